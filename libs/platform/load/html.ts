import { type ReadAudio, renderPage } from '#libs/report/page';
import { oneLine } from '#libs/report/plain-text';
import type { LoadReport } from '#libs/load/report';

/** The report of a load test, as one HTML file. `audio` reads the recording of a failed call. */
export function renderLoadReport(load: LoadReport, audio: ReadAudio): Promise<string> {
  const { target, capacity, notices, stoppedBy, failedCalls } = load;
  const advice = 'Open this file in a browser that runs its script to see the charts and hear the recordings.';
  const fallback = [target, advice, capacity.sentence, stoppedBy ?? [], notices].flat().map(oneLine).join('\n\n');
  const audioPaths = failedCalls.flatMap((call) => call.audio ?? []);
  return renderPage({ subject: { load }, title: target, fallback, audioPaths }, audio);
}

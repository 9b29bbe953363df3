import type { SuiteResult } from '#libs/script/result';
import { renderPage, type ReadAudio } from './page.js';
import { oneLine } from './plain-text.js';
import { resultText, tallyOf } from './script-text.js';

/** The report of a run of scripts, as one HTML file. `audio` reads the recording of an attempt. */
export function renderSuiteReport(suite: SuiteResult, audio: ReadAudio): Promise<string> {
  const attempts = suite.scripts.flatMap((script) => script.attempts);
  const failed = attempts.filter(({ problem }) => problem?.is === 'failed');
  const fallback = [
    oneLine(suite.target),
    'Open this file in a browser that runs its script to see every step and hear the recordings.',
    tallyOf(suite),
    ...suite.scripts.map((script) => resultText(script) || `${oneLine(script.name)}: passed`),
  ].join('\n\n');
  const audioPaths = [...failed, ...attempts].flatMap((attempt) => attempt.audio ?? []);
  return renderPage({ subject: { suite }, title: suite.target, fallback, audioPaths }, audio);
}

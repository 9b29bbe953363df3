import { SoundLibrary } from '#libs/audio/library';
import { systemClock } from '#libs/clock/clock';
import { listeningLine } from '#libs/line/listening-line';
import { checkHours } from '#libs/platform/crawl/hours';
import { openPhone } from '#libs/platform/phone';
import { AudioTranscriber } from '#libs/script/audio-transcriber';
import type { ScriptPorts } from '#libs/script/run';
import { textTranscriber, type Transcriber } from '#libs/script/transcriber';
import { unlessAborted } from '../interruption.js';
import { type CrawlRequest, settle } from '../request/crawl-request.js';
import { withEngine } from '../session.js';

export function withTranscriber<Result>(
  request: CrawlRequest,
  signal: AbortSignal,
  use: (transcriber: Transcriber, library: SoundLibrary) => Promise<Result>,
): Promise<Result> {
  // The stored calls of a VoiceXML application hold their own words, and no audio.
  if (request.document) return use(textTranscriber({ textOf: () => '' }), new SoundLibrary());
  const { languages } = settle(request).spec;
  return withEngine(request.speech, signal, async ({ recogniser, concurrency }) => {
    // No IVR waits while the model loads.
    await unlessAborted(recogniser.transcribe({ samples: new Int16Array(0), segments: [], languages }), signal);
    const library = new SoundLibrary();
    return use(new AudioTranscriber(recogniser, library, languages, concurrency), library);
  });
}

/** Opens the target's Line and the words of its segments, in this process. Every call is hung up afterwards. */
export async function withScriptPorts<Result>(
  request: CrawlRequest,
  signal: AbortSignal,
  use: (ports: ScriptPorts) => Promise<Result>,
): Promise<Result> {
  const { spec, secrets } = settle(request);
  checkHours(spec.hours);
  if (request.document) return (await import('../voicexml/ports.js')).withTextPorts(request, signal, use);
  return withTranscriber(request, signal, async (transcriber, library) => {
    const phone = await openPhone({ ...spec.phone, password: secrets.password, headers: secrets.headers }, process.env);
    try {
      const line = listeningLine(phone, library, systemClock);
      const maxCallSeconds = spec.settings.budgets.callSeconds;
      return await use({ line, transcriber, clock: systemClock, signal, maxCallSeconds });
    } finally {
      await phone.close();
    }
  });
}

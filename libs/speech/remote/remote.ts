import { checkSpeech, joinClips, windowsOf, type Clip } from '../clips.js';
import type { RecogniserSettings } from '../options.js';
import type { Recogniser, SegmentWords, Speech } from '../recogniser.js';
import { Subprocess } from '../subprocess.js';
import { firstLanguage, wordsBySegment, type ClipWords } from '../turn.js';
import { Endpoint, type Transcript } from './endpoint.js';
import { textsByTime } from './timing.js';

const ENGLISH_NAMES = new Intl.DisplayNames('en', { type: 'language' });

/** Recognition by an OpenAI-compatible server. It is sent only what the gate takes for speech. */
export class RemoteRecogniser implements Recogniser {
  private readonly gate = new Subprocess<Speech, Clip[]>({
    name: 'speech detector',
    entry: '#libs/speech/remote/entry',
  });
  private readonly endpoint: Endpoint;

  constructor(settings: RecogniserSettings & { url: string }) {
    this.endpoint = new Endpoint(settings);
  }

  async transcribe(speech: Speech): Promise<SegmentWords[]> {
    checkSpeech(speech);
    const readings: ClipWords[] = [];
    for (const window of windowsOf(await this.gate.ask(speech))) readings.push(...(await this.read(window, speech)));
    return wordsBySegment(speech, readings);
  }

  couldBe(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  async close(): Promise<void> {
    await Promise.all([this.gate.close(), this.endpoint.close()]);
  }

  /** A clip that gets no words from the whole, as all do where the server gives no times, is sent alone. */
  private async read(clips: readonly Clip[], speech: Speech): Promise<ClipWords[]> {
    const { samples, spans } = joinClips(clips);
    const whole = clips.length > 1 && this.endpoint.timed ? await this.ask(samples, speech) : undefined;
    const texts = whole && textsByTime(whole, spans);
    const readings: ClipWords[] = [];
    for (const [index, clip] of clips.entries()) {
      const timed = texts?.[index];
      const { text, language } = whole && timed ? { ...whole, text: timed } : await this.ask(clip.samples, speech);
      readings.push({ clip, text, language });
    }
    return readings;
  }

  /** The server detects among all languages. Where it finds none of ours, it is told to use the first. */
  private async ask(samples: Int16Array, speech: Speech): Promise<Transcript & { language: string }> {
    const first = firstLanguage(speech);
    if (speech.languages.length > 1) {
      const transcript = await this.endpoint.transcribe(samples, undefined);
      const found = transcript.language?.toLowerCase() ?? first;
      const language = speech.languages.find((code) => code === found || nameOf(code) === found);
      if (language) return { ...transcript, language };
    }
    return { ...(await this.endpoint.transcribe(samples, first)), language: first };
  }
}

function nameOf(code: string): string | undefined {
  return /^[a-z]{2,3}$/.test(code) ? ENGLISH_NAMES.of(code)?.toLowerCase() : undefined;
}

import { checkSpeech } from '../clips.js';
import type { Recogniser, SegmentWords, Speech } from '../recogniser.js';
import { Subprocess } from '../subprocess.js';
import type { WhisperSettings } from './whisper.js';

type Job =
  | { is: 'start' }
  | { is: 'transcribe'; speech: Speech }
  | { is: 'score'; speech: Speech; written: string; alternatives: readonly string[] };

/** Every request carries the settings, so that a restarted child needs no introduction. */
export interface Request {
  settings: WhisperSettings;
  job: Job;
}

export interface Reply {
  words?: SegmentWords[];
  verdicts?: boolean[];
}

/** Whisper on this machine, in a child process, because inference blocks the thread that it runs on. */
export class LocalRecogniser implements Recogniser {
  private readonly child = new Subprocess<Request, Reply>({
    name: 'speech recogniser',
    entry: '#libs/speech/whisper/entry',
  });

  constructor(private readonly settings: WhisperSettings) {
    // The model loads while the first call is placed. If it cannot, the first transcription says why.
    this.ask({ is: 'start' }).catch(() => undefined);
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  async transcribe(speech: Speech): Promise<SegmentWords[]> {
    checkSpeech(speech);
    return (await this.ask({ is: 'transcribe', speech })).words!;
  }

  async couldBe(speech: Speech, written: string, alternatives: readonly string[]): Promise<boolean[]> {
    checkSpeech(speech);
    return (await this.ask({ is: 'score', speech, written, alternatives })).verdicts!;
  }

  close(): Promise<void> {
    return this.child.close();
  }

  private ask(job: Job): Promise<Reply> {
    return this.child.ask({ settings: this.settings, job });
  }
}

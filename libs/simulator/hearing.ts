import { SAMPLES_PER_MS } from '#libs/audio/samples';
import type { Recogniser } from '#libs/speech/recogniser';
import type { Connection } from './switchboard.js';

/** 40 dB below full scale: above a line's noise, and below quiet speech. */
const SPEECH_RMS = 330;
/** A longer pause than any inside a phrase. */
const END_OF_SPEECH_MS = 500;
/** Kept ahead of the first loud frame, since a word can begin softly. */
const LEAD_IN_MS = 200;
/** A caller who goes on for longer is judged by this much. */
const LONGEST_SPEECH_MS = 10_000;

export function isLoud(samples: Int16Array): boolean {
  return samples.reduce((sum, sample) => sum + sample ** 2, 0) / samples.length > SPEECH_RMS ** 2;
}

/** Finds what one caller says in their audio, and tells the IVR the words. */
export class Hearing {
  private frames: Int16Array[] = [];
  private keptMs = 0;
  private quietMs = 0;
  private state: 'waiting' | 'hearing' | 'reading' = 'waiting';

  constructor(
    private readonly recogniser: Pick<Recogniser, 'transcribe'>,
    private readonly connection: Connection,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  hear(samples: Int16Array): void {
    // One reading at a time for each call, so that a caller cannot pile up work.
    if (this.state === 'reading' || samples.length === 0) return;
    const frameMs = samples.length / SAMPLES_PER_MS;
    const loud = isLoud(samples);
    this.frames.push(samples.slice());
    this.keptMs += frameMs;
    this.quietMs = loud ? 0 : this.quietMs + frameMs;
    if (this.state === 'waiting' && loud && this.connection.beginSpeaking()) this.state = 'hearing';
    if (this.state === 'waiting') {
      if (this.keptMs > LEAD_IN_MS) this.keptMs -= (this.frames.shift()?.length ?? 0) / SAMPLES_PER_MS;
    } else if (this.quietMs >= END_OF_SPEECH_MS || this.keptMs >= LONGEST_SPEECH_MS) void this.read();
  }

  private async read(): Promise<void> {
    this.state = 'reading';
    const samples = Int16Array.from(this.frames.flatMap((frame) => [...frame]));
    const segments = [{ startMs: 0, endMs: this.keptMs }];
    const read = await this.recogniser.transcribe({ samples, segments, languages: ['en'] }).catch(this.onFailure);
    this.frames = [];
    this.keptMs = 0;
    this.state = 'waiting';
    this.connection.say(read?.[0]?.text ?? '');
  }
}

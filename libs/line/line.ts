import type { Ending, NetworkReport } from './ending.js';

export type SoundKind = 'speech' | 'ringing' | 'music' | 'beep' | 'busy-tone';

/** How well a segment of speech played. Stretches that the network lost are left out of every figure. */
export interface Playback {
  /** Active speech level, in dB below full scale. */
  levelDb: number;
  /** The share of samples at a flattened peak. */
  clipped: number;
  /** Holes of digital silence inside words, in packets that did arrive. */
  dropouts: number;
  /** It stopped at full voice, with no decay. */
  endsAbruptly: boolean;
  lostMs: number;
}

/** A stretch of sound between pauses. Times are milliseconds into the call's recording. */
export interface Segment {
  kind: SoundKind;
  startMs: number;
  endMs: number;
  /**
   * The sounds that this speech is, by id, best first. A sound is one recording, and keeps its id on every call.
   * Speech never heard before becomes a new sound. Other kinds have none.
   */
  sounds: string[];
  /** Only the opening of `sounds` was heard: a key or a hang-up cut it short, or it is still playing. */
  partial?: boolean;
  playback?: Playback;
}

/** One call, as it is heard. */
export interface LineCall {
  /** Milliseconds since the media began, which may be before the answer; 0 until then. */
  nowMs(): number;
  /** When the call was answered, if it has been. */
  readonly answeredMs: number | undefined;
  /** The segments that are over, in order. Entries are only ever appended. */
  readonly segments: readonly Segment[];
  /**
   * The segment under way, up to `endMs`. Its `sounds` are the known sounds that open exactly like it so far:
   * none while it is too short to tell, and none once it has proved to be new.
   */
  readonly playing: Segment | undefined;
  /** Set once the last segment is in `segments`. */
  readonly ending: Ending | undefined;
  /** Resolves when a segment begins, ends or changes its kind or sounds, when the call ends, or after `atMostMs`. */
  listen(atMostMs: number): Promise<void>;
  /**
   * Sends keys, and resolves when the last has gone. A segment that they cut short ends there, as `partial`, and what
   * follows is a new segment even with no pause between. A segment that plays on regardless stays one segment.
   */
  press(keys: string): Promise<void>;
  /**
   * Speaks English words, and resolves when they have been said or the call has ended. They cut a segment short as keys
   * do. A line with audio uses the built-in voice, and rejects if that fails; one without passes the words on as text.
   */
  say(words: string): Promise<void>;
  /** As `say`, with a recording at 8 kHz. A line without audio only lets its time pass. */
  play(samples: Int16Array): Promise<void>;
  hangUp(): Promise<void>;
  network(): NetworkReport | undefined;
  /** Everything heard so far at 8 kHz, gaps included. A line without audio has none. */
  recording(): Int16Array | undefined;
}

/** Everything that talks to an IVR does so through a Line. */
export interface Line {
  /** Never throws: a call that cannot be placed ends with a failure. */
  dial(target: string): LineCall;
}

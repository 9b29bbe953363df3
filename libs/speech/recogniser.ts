/** One turn of an IVR: 8 kHz audio, and where its segments lie. */
export interface Speech {
  samples: Int16Array;
  segments: readonly { startMs: number; endMs: number }[];
  /** ISO 639-1 codes of the languages that it may be in, likeliest first. One turn can mix them. */
  languages: readonly string[];
}

export interface SegmentWords {
  /** Empty where there is no speech. */
  text: string;
  language: string;
}

export interface Recogniser {
  /** Reads the turn as a whole, and gives each segment its words. */
  transcribe(speech: Speech): Promise<SegmentWords[]>;
  /**
   * Says of each alternative whether the audio could well be that, in place of what was `written`.
   * Each is a text of the whole turn. An engine that cannot score texts resolves to undefined.
   */
  couldBe(speech: Speech, written: string, alternatives: readonly string[]): Promise<boolean[] | undefined>;
  close(): Promise<void>;
}

import type { Segment } from '#libs/line/line';

/** Segments of speech that follow one another in a call. */
export interface Excerpt {
  segments: readonly Segment[];
  /** The whole call so far, where the line has audio. */
  recording(): Int16Array | undefined;
}

/** Gives the words of a line's segments. With a Line and a clock, it is all that a script needs to run. */
export interface Transcriber {
  /** One text for each segment. With `afresh`, here and below, nothing remembered from other calls is used. */
  read(excerpt: Excerpt, afresh?: boolean): Promise<string[]>;
  /** Whether the excerpt could well say each alternative, in place of what was `written`. Undefined if it cannot tell. */
  couldBe(
    excerpt: Excerpt,
    written: string,
    alternatives: readonly string[],
    afresh?: boolean,
  ): Promise<boolean[] | undefined>;
  /** The words of a reference recording. A line without audio has no way to compare one. */
  readRecording?(samples: Int16Array): Promise<string>;
}

/** What a line without audio knows of its sounds, as the `recogniser` of `virtualIvr` does. */
export interface SoundTexts {
  textOf(soundId: string): string;
  couldBe?(soundIds: readonly string[], alternative: string): boolean;
}

export function textTranscriber(sounds: SoundTexts): Transcriber {
  const textOf = ({ sounds: [id], partial }: Segment): string => {
    const text = id === undefined ? '' : sounds.textOf(id);
    // How much of a known sound was played is not known, but it was not all of it.
    return partial ? text.replace(/\S+\s*$/, '') : text;
  };
  return {
    read: ({ segments }) => Promise.resolve(segments.map(textOf)),
    couldBe({ segments }, _written, alternatives) {
      if (!sounds.couldBe || segments.some(({ partial }) => partial)) return Promise.resolve(undefined);
      const ids = segments.flatMap((segment) => segment.sounds.slice(0, 1));
      return Promise.resolve(alternatives.map((alternative) => sounds.couldBe?.(ids, alternative) ?? false));
    },
  };
}

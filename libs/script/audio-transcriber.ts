import { Ear } from '#libs/audio/ear';
import type { SoundLibrary } from '#libs/audio/library';
import { FRAME_SAMPLES, joinSamples, SAMPLES_PER_MS } from '#libs/audio/samples';
import type { Segment } from '#libs/line/line';
import type { Recogniser, Speech } from '#libs/speech/recogniser';
import type { Excerpt, Transcriber } from './transcriber.js';

/** Known segments given to the recogniser on each side of new ones. */
const CONTEXT_SEGMENTS = 2;
const MARGIN_MS = 200;
/** The ear needs silence before a recording to find the noise floor, and after it to end the last segment. */
const SILENCE = new Int16Array(600 * SAMPLES_PER_MS);

/** Speech that was cut short is not the sound that it opens like. */
const soundOf = ({ partial, sounds }: Segment): string | undefined => (partial ? undefined : sounds[0]);

function keyOf({ segments }: Excerpt): string | undefined {
  const sounds = segments.map(soundOf);
  return sounds.includes(undefined) ? undefined : sounds.join();
}

/** A recording as a call would hear it. Its sounds join `library`. */
export function excerptOf(samples: Int16Array, library: SoundLibrary): Excerpt {
  const padded = joinSamples([SILENCE, samples, SILENCE]);
  const ear = new Ear(library);
  for (let at = 0; at + FRAME_SAMPLES <= padded.length; at += FRAME_SAMPLES) {
    ear.hear(padded.subarray(at, at + FRAME_SAMPLES));
  }
  ear.finish();
  return { segments: ear.segments.filter(({ kind }) => kind === 'speech'), recording: () => padded };
}

/** Reads each distinct sound once, for all the calls that share it and `library`, which has to be their Line's. */
export class AudioTranscriber implements Transcriber {
  private readonly texts = new Map<string, string>();
  private readonly wholeReadings = new Map<string, string[]>();
  private readonly secondReadings = new Map<string, boolean[] | undefined>();
  private readonly references = new WeakMap<Int16Array, Promise<string>>();
  private readonly lanes: Promise<unknown>[];

  /** `concurrency` is how many turns the recogniser can work on at once. */
  constructor(
    private readonly recogniser: Pick<Recogniser, 'transcribe' | 'couldBe'>,
    private readonly library: SoundLibrary,
    private readonly languages: readonly string[],
    concurrency = 1,
  ) {
    this.lanes = Array.from({ length: concurrency }, () => Promise.resolve());
  }

  read(excerpt: Excerpt, afresh = false): Promise<string[]> {
    const key = keyOf(excerpt);
    const known = (): (string | undefined)[] =>
      this.wholeReadings.get(key ?? '') ??
      excerpt.segments.map((segment) => (afresh ? undefined : this.texts.get(soundOf(segment) ?? '')));
    const complete = async (): Promise<string[]> => {
      const texts = [...known()];
      if (texts.includes(undefined)) await this.fillIn(texts, excerpt);
      return texts.map((text) => text ?? '');
    };
    // By the time that its turn comes, another call may have had the same sounds read.
    return known().includes(undefined) ? this.inTurn(complete) : complete();
  }

  couldBe(excerpt: Excerpt, written: string, alternatives: readonly string[]): Promise<boolean[] | undefined> {
    const key = keyOf(excerpt) && JSON.stringify([keyOf(excerpt), written, alternatives]);
    const isKnown = (): boolean => key !== undefined && this.secondReadings.has(key);
    const answer = async (): Promise<boolean[] | undefined> => {
      if (isKnown()) return this.secondReadings.get(key ?? '');
      const answers = await this.recogniser.couldBe(this.speechOf(excerpt), written, alternatives);
      if (key) this.secondReadings.set(key, answers);
      return answers;
    };
    return isKnown() ? answer() : this.inTurn(answer);
  }

  /** A call that plays this very recording gets these very words, by ear, however well they were made out. */
  readRecording(samples: Int16Array): Promise<string> {
    const words =
      this.references.get(samples) ??
      this.read(excerptOf(samples, this.library)).then((texts) => texts.join(' ').trim());
    this.references.set(samples, words);
    return words;
  }

  private async fillIn(texts: (string | undefined)[], excerpt: Excerpt): Promise<void> {
    const from = Math.max(0, texts.indexOf(undefined) - CONTEXT_SEGMENTS);
    const segments = excerpt.segments.slice(from, texts.lastIndexOf(undefined) + 1 + CONTEXT_SEGMENTS);
    const part = { ...excerpt, segments };
    const words = await this.recogniser.transcribe(this.speechOf(part));
    const read = segments.map((_, index) => words[index]?.text.replaceAll(/[\p{Cc}\p{Cs}]/gu, ' ') ?? '');
    texts.splice(from, read.length, ...read);
    segments.forEach((segment, index) => {
      const sound = soundOf(segment);
      if (sound !== undefined) this.texts.set(sound, read[index] ?? '');
    });
    const key = keyOf(part);
    if (key) this.wholeReadings.set(key, read);
  }

  private speechOf(excerpt: Excerpt): Speech {
    const { segments } = excerpt;
    const fromMs = Math.max(0, (segments[0]?.startMs ?? 0) - MARGIN_MS);
    const toMs = (segments.at(-1)?.endMs ?? 0) + MARGIN_MS;
    return {
      samples: excerpt.recording()?.slice(fromMs * SAMPLES_PER_MS, toMs * SAMPLES_PER_MS) ?? new Int16Array(0),
      segments: segments.map(({ startMs, endMs }) => ({ startMs: startMs - fromMs, endMs: endMs - fromMs })),
      languages: this.languages,
    };
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = (this.lanes.shift() ?? Promise.resolve()).then(work);
    this.lanes.push(result.catch(() => undefined));
    return result;
  }
}

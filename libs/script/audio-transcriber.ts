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

function runOf(segments: readonly Segment[]): string | undefined {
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
  private readonly runs = new Map<string, string[]>();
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
    const known = (): (string | undefined)[] => (afresh ? excerpt.segments.map(() => undefined) : this.recall(excerpt));
    const complete = async (): Promise<string[]> => {
      const texts = known();
      if (texts.includes(undefined)) await this.fillIn(texts, excerpt, afresh);
      return texts.map((text) => text ?? '');
    };
    // By the time that its turn comes, another call may have had the same sounds read.
    return known().includes(undefined) ? this.inTurn(complete) : complete();
  }

  couldBe(
    excerpt: Excerpt,
    written: string,
    alternatives: readonly string[],
    afresh = false,
  ): Promise<boolean[] | undefined> {
    const run = runOf(excerpt.segments);
    const key = JSON.stringify([run, written, alternatives]);
    const isKnown = (): boolean => !afresh && this.secondReadings.has(key);
    const answer = async (): Promise<boolean[] | undefined> => {
      if (isKnown()) return this.secondReadings.get(key);
      const answers = await this.recogniser.couldBe(this.speechOf(excerpt), written, alternatives);
      if (run !== undefined) this.secondReadings.set(key, answers);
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

  /** A word near a pause may be given to either side, so sounds that were read together are recalled together. */
  private recall({ segments }: Excerpt): (string | undefined)[] {
    let together: string[] | undefined;
    for (let count = segments.length; count > 0 && !together; count--) {
      together = this.runs.get(runOf(segments.slice(0, count)) ?? '');
    }
    return segments.map((segment, index) => together?.[index] ?? this.texts.get(soundOf(segment) ?? ''));
  }

  private async fillIn(texts: (string | undefined)[], excerpt: Excerpt, afresh: boolean): Promise<void> {
    const from = Math.max(0, texts.indexOf(undefined) - CONTEXT_SEGMENTS);
    const segments = excerpt.segments.slice(from, texts.lastIndexOf(undefined) + 1 + CONTEXT_SEGMENTS);
    const words = await this.recogniser.transcribe(this.speechOf({ ...excerpt, segments }));
    segments.forEach((segment, index) => {
      const [sound, text = ''] = [soundOf(segment), words[index]?.text.replaceAll(/[\p{Cc}\p{Cs}]/gu, ' ')];
      texts[from + index] = text;
      if (sound !== undefined && (afresh || !this.texts.has(sound))) this.texts.set(sound, text);
    });
    const run = runOf(excerpt.segments);
    if (run !== undefined)
      this.runs.set(
        run,
        texts.map((text) => text ?? ''),
      );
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

import type { Segment } from '#libs/line/line';
import { SILENCE, utter, type Spoken, type Utterance } from './utterance.js';

export interface Entry {
  text: string;
  language: string;
  words: readonly string[];
  imprint: string | undefined;
  /** The sound on its own. */
  said: Utterance;
}

/** What each sound says. */
export class Lexicon {
  /** The user has given phrases, so "how can I help you?" need not be a person's. */
  expectsBot = false;
  private readonly entries = new Map<string, Entry>();
  private readonly durations = new Map<string, number>();
  private readonly hearings = new Map<string, number>();
  /** By last segment and number of segments. */
  private readonly turns = new WeakMap<Segment, Map<number, Utterance>>();

  /** The first words for a sound stand, since conclusions already rest on them. */
  learn(sound: string, text: string, language: string, imprint?: string): void {
    if (this.entries.has(sound)) return;
    const words = text.split(/\s+/).filter(Boolean);
    this.entries.set(sound, { text, language, words, imprint, said: utter([{ sound, startMs: 0, endMs: 0, words }]) });
  }

  entry(sound: string): Entry | undefined {
    return this.entries.get(sound);
  }

  /** The sound that stands for a segment: the best match that has been transcribed. */
  soundOf(segment: Segment): string | undefined {
    return segment.sounds.find((sound) => this.entries.has(sound));
  }

  isUnread(segment: Segment): boolean {
    return !segment.partial && segment.sounds.length > 0 && this.soundOf(segment) === undefined;
  }

  /** A walker looks at the same segments ten times a second, so what is final is kept. */
  saidIn(segments: readonly Segment[]): Utterance {
    const last = segments.at(-1);
    if (!last) return SILENCE;
    const kept = this.turns.get(last) ?? new Map<number, Utterance>();
    const said = kept.get(segments.length) ?? utter(segments.flatMap((segment) => this.wordsIn(segment)));
    if (segments.every((segment) => !segment.partial && !this.isUnread(segment)))
      this.turns.set(last, kept.set(segments.length, said));
    return said;
  }

  private wordsIn(segment: Segment): Spoken[] {
    const sound = this.soundOf(segment);
    if (sound === undefined) return [];
    const all = this.entry(sound)?.words ?? [];
    const words = segment.partial ? all.slice(0, Math.round(all.length * this.shareHeard(sound, segment))) : all;
    return words.length > 0 ? [{ sound, startMs: segment.startMs, endMs: segment.endMs, words }] : [];
  }

  note(segments: readonly Segment[]): void {
    for (const segment of segments) {
      const sound = segment.partial ? undefined : this.soundOf(segment);
      if (sound === undefined) continue;
      this.durations.set(sound, segment.endMs - segment.startMs);
      this.hearings.set(sound, this.timesHeard(sound) + 1);
    }
  }

  timesHeard(sound: string): number {
    return this.hearings.get(sound) ?? 0;
  }

  /** How much of a sound a segment that was cut short had played, from 0 to 1. */
  shareHeard(sound: string, segment: Segment): number {
    const wholeMs = this.durations.get(sound) ?? (this.entry(sound)?.words.length ?? 1) * WORD_MS;
    return Math.min(1, (segment.endMs - segment.startMs) / Math.max(1, wholeMs));
  }

  /** Whether it reads an answer back. The asr stage has put `{name}` in place of the value. */
  speaksAnswer(sound: string): boolean {
    return /\{[^}]+\}/.test(this.entry(sound)?.text ?? '');
  }
}

/** A word of a recorded prompt, on average. */
export const WORD_MS = 330;

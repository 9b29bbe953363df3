import { createHash } from 'node:crypto';
import { Chance } from './chance.js';

export interface VirtualRecogniser {
  /** What a recogniser writes for the sound, right or wrong. It never changes. */
  textOf(soundId: string): string;
  /** Whether `alternative` is what those sounds truly say, one after another. */
  couldBe(soundIds: readonly string[], alternative: string): boolean;
}

export interface Hearing {
  seed: number;
  /** The chance that an announced key is written wrongly. */
  mishear: number;
  /** No two playings sound alike, as with speech that is synthesised on each call. */
  freshSpeech: boolean;
}

/** The known sounds that open with the same words. */
interface Opening {
  sounds: string[];
  /** A copy of `sounds` that is safe to hand out, until another is added. */
  shared?: string[];
  longer: Map<string, Opening>;
}

const DIGIT_NAMES = ['zero', 'one', 'two', 'three', 'four', 'five', 'six', 'seven', 'eight', 'nine'];
const KEY_WORDS = ['1', '2', '3', '4', '5', '6', '7', '8', '9', '0', 'star', 'pound'];
const NON_KEY_WORDS = ['you', 'free', 'start', 'form', 'sticks', 'line'];
const ANNOUNCED_KEY = /(?<=\b(?:press|dial) )(?:\d+|star|pound)\b/gi;

/** Words as they sound: no case or punctuation, and one spelling for each key. */
export function spokenWords(text: string): string[] {
  const spelt = text.toLowerCase().replaceAll('*', ' star ').replaceAll('#', ' pound ').replace(/['’]/g, '');
  return (spelt.match(/\p{L}+|\d/gu) ?? []).map((word) => DIGIT_NAMES[Number(word)] ?? word);
}

/** Stands in for fingerprints and speech recognition on a line without audio. */
export class VirtualSounds implements VirtualRecogniser {
  private readonly texts = new Map<string, string>();
  private readonly wholeSounds = new Map<string, string>();
  private readonly openings: Opening = { sounds: [], longer: new Map() };

  constructor(private readonly hearing: Hearing) {}

  /** The sound of a phrase that was heard to its end. From now on it is known by its opening. */
  heardWhole(text: string): string {
    if (this.hearing.freshSpeech) return this.name('fresh', text);
    const known = this.wholeSounds.get(text);
    if (known) return known;
    const id = this.name('whole', text);
    this.wholeSounds.set(text, id);
    let opening = this.openings;
    for (const word of spokenWords(text)) {
      const longer: Opening = opening.longer.get(word) ?? { sounds: [], longer: new Map() };
      opening.longer.set(word, longer);
      longer.sounds.push(id);
      longer.shared = undefined;
      opening = longer;
    }
    return id;
  }

  /** The sound of new speech that broke off after these words. Nothing is ever recognised as it. */
  heardCut(text: string): string {
    return this.name('cut', text);
  }

  /** The known sounds that open with the first `count` words, in the order in which they were first heard. */
  openingLike(words: readonly string[], count: number): string[] {
    let opening: Opening | undefined = this.openings;
    for (const word of words.slice(0, count)) opening = opening?.longer.get(word);
    return opening ? (opening.shared ??= [...opening.sounds]) : [];
  }

  textOf(soundId: string): string {
    const text = this.trueText(soundId);
    if (this.hearing.mishear === 0) return text;
    const chance = new Chance(`mishear ${this.hearing.seed} ${soundId}`);
    return text.replace(ANNOUNCED_KEY, (key) => {
      if (!chance.happens(this.hearing.mishear)) return key;
      return chance.pick(chance.happens(0.5) ? NON_KEY_WORDS : KEY_WORDS.filter((other) => other !== key));
    });
  }

  couldBe(soundIds: readonly string[], alternative: string): boolean {
    const truth = soundIds.flatMap((id) => spokenWords(this.trueText(id)));
    const words = spokenWords(alternative);
    if (truth.join(' ') === words.join(' ')) return true;
    // A real decoder also prefers a text that puts one of two misheard words right.
    const written = soundIds.flatMap((id) => spokenWords(this.textOf(id)));
    const changed = words.flatMap((word, at) => (word === written[at] ? [] : at));
    const lineUp = words.length === truth.length && written.length === truth.length;
    return lineUp && changed.length > 0 && changed.every((at) => words[at] === truth[at]);
  }

  private trueText(soundId: string): string {
    const text = this.texts.get(soundId);
    if (text === undefined) throw new Error(`The sound "${soundId}" was never heard on this virtual line.`);
    return text;
  }

  private name(origin: string, text: string): string {
    const playing = this.hearing.freshSpeech ? `${this.hearing.seed} ${this.texts.size}` : '';
    const id = createHash('sha256').update(`${origin} ${playing} ${text}`).digest('hex').slice(0, 12);
    this.texts.set(id, text);
    return id;
  }
}

import { createHash } from 'node:crypto';
import type { Query } from './facts.js';
import type { Lexicon } from './lexicon.js';
import type { Option } from './reading/reading.js';
import { runOf, type Part, type Utterance } from './utterance.js';

/** An option as one prompt announces it. */
export interface Mention {
  said: Utterance;
  option: Option;
}

const KEY_NAMES: Record<string, string> = { '*': 'star', '#': 'pound' };

/** What the audio says of keys that the recogniser may have written wrong. */
export class SecondReadings {
  version = 0;
  /** For each mention: whether its key could be another one, or null from an engine that cannot tell. */
  private readonly verdicts = new Map<string, Map<string, boolean | null>>();

  note(query: string, plausible: readonly boolean[] | null): void {
    const [mention = '', keys = ''] = query.split('/');
    const verdicts = this.verdicts.get(mention) ?? new Map<string, boolean | null>();
    keys.split(',').forEach((key, index) => verdicts.set(key, plausible?.[index] ?? null));
    this.verdicts.set(mention, verdicts);
    this.version++;
  }

  /** Undefined until it has been asked. */
  couldBe(mention: Mention, key: string): boolean | null | undefined {
    return this.verdicts.get(idOf(mention))?.get(key);
  }

  plausibleKeys(mention: Mention): string[] {
    if (this.verdicts.size === 0) return [];
    return [...(this.verdicts.get(idOf(mention)) ?? [])].flatMap(([key, plausible]) => (plausible ? key : []));
  }
}

/** The segments that hold an option, and the words that they span. */
function spanOf({ said, option }: Mention): { parts: Part[]; from: number; to: number } {
  const endOf = (index: number): number => said.parts[index + 1]?.word ?? said.words.length;
  const parts = said.parts.filter((part, index) => part.word < option.to && endOf(index) > option.from);
  const last = parts.at(-1);
  return { parts, from: parts[0]?.word ?? 0, to: last ? endOf(said.parts.indexOf(last)) : 0 };
}

const ids = new WeakMap<Option, string>();

function idOf(mention: Mention): string {
  const known = ids.get(mention.option);
  if (known) return known;
  const { parts, from } = spanOf(mention);
  const content = [...parts.map(({ sound }) => sound), mention.option.keyFrom - from, mention.option.key];
  const id = createHash('sha256').update(content.join(' ')).digest('hex').slice(0, 16);
  ids.set(mention.option, id);
  return id;
}

/** Asks whether a mention's key could be any of `keys`. */
export function queryFor(mention: Mention, keys: readonly string[], lexicon: Lexicon): Query {
  const { parts, from, to } = spanOf(mention);
  const { keyFrom, keyTo } = mention.option;
  const words = mention.said.words.map((word) => word.text);
  const punctuation = /[.,;:!?]*$/.exec(words[keyTo - 1] ?? '')?.[0] ?? '';
  const withKey = (key: string): string =>
    [...words.slice(from, keyFrom), (KEY_NAMES[key] ?? key) + punctuation, ...words.slice(keyTo, to)].join(' ');
  return {
    id: `${idOf(mention)}/${keys.join(',')}`,
    run: runOf(parts),
    language: lexicon.entry(parts[0]?.sound ?? '')?.language ?? 'en',
    written: words.slice(from, to).join(' '),
    alternatives: keys.map(withKey),
  };
}

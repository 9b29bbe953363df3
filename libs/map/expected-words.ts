import { saidIn } from './baseline.js';
import type { IvrMap } from './format.js';
import { matchBeginning, sliceHeard } from './script.js';
import { excerpt, scriptOf, textOf, type Utterance } from './utterance.js';

/** A recogniser gets fewer words wrong than this. With more, the prompt is another. */
const MOST_MISHEARD = 0.3;
const MOST_CANDIDATES = 2;

const prompts = new WeakMap<IvrMap, Utterance[]>();

function promptsOf(map: IvrMap): Utterance[] {
  const kept = prompts.get(map);
  if (kept) return kept;
  const texts = map.nodes.flatMap(({ transcript, otherWordings = [] }) => [transcript ?? '', ...otherWordings]);
  const said = [...new Set(texts)].map((text) => saidIn(text));
  prompts.set(map, said);
  return said;
}

/** The stretches of a map's prompts that are nearly these words, nearest first. None if one is just these words. */
export function expectedWords(map: IvrMap, text: string): string[] {
  const script = scriptOf(saidIn(text));
  const mostErrors = Math.floor(script.tokens.length * MOST_MISHEARD + 0.5);
  const near = promptsOf(map).flatMap((said) =>
    said.tokens.flatMap((_, from) => {
      const match = matchBeginning(sliceHeard(said, from), script, mostErrors);
      return match ? { said, from, ...match } : [];
    }),
  );
  if (near.some(({ errors }) => errors === 0)) return [];
  const oddness = ({ errors, length }: (typeof near)[number]): number =>
    errors + Math.abs(length - script.tokens.length) / 2;
  const texts = near
    .sort((a, b) => oddness(a) - oddness(b))
    .map(({ said, from, length }) => textOf(excerpt(said, from, from + length)));
  // A masked answer is not what the audio says.
  return [...new Set(texts)].filter((other) => other !== '' && !other.includes('{')).slice(0, MOST_CANDIDATES);
}

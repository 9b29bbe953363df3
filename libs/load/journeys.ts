import type { IvrMap } from '#libs/map/format';
import { isAnswer, isKeys, isSpoken, phraseOf, TIMEOUT } from '#libs/map/inputs';
import { changesSomething } from '#libs/map/reading/intent';
import { asWords, fill, keysOf, placeholdersIn, type Values } from '#libs/script/placeholders';
import { NO_EMERGENCY, saysEmergencyNumber } from '#libs/script/running/live-caller';
import type { HearStep, LoadedScript, Step } from '#libs/script/script';
import { type Journey, journeySchema, LoadError, MOST_CLIPS, type Move, PLAY } from './plan.js';
import { packClip } from './reference.js';

/** Keys of a menu and extensions are shorter. Account numbers and PINs are not. */
const ENTRY = /\d{4}/;
const USUAL_SECONDS = 15;
/** A caller who stays silent is waiting for the IVR's timeout. */
const TIMEOUT_SECONDS = 45;
/** Each costs a few calls of the quiet pass. */
const MOST_MAP_PATHS = 12;

export type Speak = (words: string) => Promise<Int16Array>;

/** Words that are sure to be said: not those of a choice, a wildcard or a value. */
function wordsIn({ anyOf, optional }: HearStep): number {
  const count = (text: string): number => text.replaceAll(/\(.*?\)|\{.*?\}/g, ' ').match(/\p{L}+/gu)?.length ?? 0;
  return optional ? 0 : Math.min(...anyOf.map((wording) => ('text' in wording ? count(wording.text) : 0)));
}

function movesOf(steps: readonly Step[]): Move[] {
  const moves: Move[] = [];
  for (const [index, step] of steps.entries()) {
    const last = moves.at(-1);
    if (step.kind === 'hear') {
      const hear = last?.kind === 'hear' && steps[index - 1]?.kind === 'hear' ? last : undefined;
      const usual = steps[index - 1]?.kind === 'wait' ? TIMEOUT_SECONDS : USUAL_SECONDS;
      if (hear) hear.words += wordsIn(step);
      else moves.push({ kind: 'hear', words: wordsIn(step), withinSeconds: Math.max(usual, step.withinSeconds ?? 0) });
    } else if (step.kind === 'wait' && step.seconds) moves.push({ kind: 'pause', seconds: step.seconds });
    else if (step.kind === 'press')
      moves.push({ kind: 'send', secret: step.keys.includes('{') || ENTRY.test(step.keys.replaceAll(/[\s-]/g, '')) });
    else if (step.kind === 'say')
      moves.push({ kind: 'send', secret: !('text' in step.wording) || /[{\d]/.test(step.wording.text) });
  }
  return moves;
}

/** A script, loaded once for each of its rows, as callers under load walk it. */
export async function journeyOfScript(
  name: string,
  weight: number,
  rows: readonly LoadedScript[],
  speak: Speak,
): Promise<Journey> {
  const clips = new Map<string, { id: string; clip: string }>();
  const inputOf = async (
    step: Extract<Step, { kind: 'press' | 'say' }>,
    values: Values,
    { recordings }: LoadedScript,
  ): Promise<string> => {
    const written =
      step.kind === 'press'
        ? keysOf(step.keys, values)
        : 'text' in step.wording
          ? fill(step.wording.text, values, asWords)
          : step.wording.recording;
    if (placeholdersIn(written).length > 0) {
      throw new LoadError(
        `${step.where}: callers under load have no recogniser, so they cannot send a value that was heard.`,
      );
    }
    if (step.kind === 'press') return written;
    if (!clips.has(written)) {
      if (clips.size === MOST_CLIPS)
        throw new LoadError(`${step.where}: expected at most ${MOST_CLIPS} different things to say.`);
      const recording = 'text' in step.wording ? undefined : recordings?.get(written);
      if (!recording && saysEmergencyNumber(written)) throw new LoadError(`${step.where}: ${NO_EMERGENCY}`);
      clips.set(written, { id: String(clips.size), clip: packClip(recording ?? (await speak(written))) });
    }
    return PLAY + clips.get(written)!.id;
  };
  const inputs: string[][] = [];
  for (const loaded of rows) {
    const values = { plain: loaded.script.values ?? {}, secrets: loaded.secrets ?? {} };
    const row: string[] = [];
    for (const step of loaded.script.steps)
      if (step.kind === 'press' || step.kind === 'say') row.push(await inputOf(step, values, loaded));
    inputs.push(row);
  }
  const moves = movesOf(rows[0]?.script.steps ?? []);
  const given = {
    name: name.slice(0, 200),
    weight,
    moves,
    rows: inputs,
    clips: Object.fromEntries([...clips.values()].map(({ id, clip }) => [id, clip])),
  };
  const journey = journeySchema.safeParse(given);
  if (journey.success) return journey.data;
  throw new LoadError(`${name}: ${journey.error.issues[0]?.message}.`);
}

/** A path of a map, as a script that expects some prompt before and after each input. */
export function scriptOfPath(path: readonly string[], answers: Readonly<Record<string, string>>): LoadedScript {
  const name =
    path.length === 0
      ? 'the first prompt'
      : `path ${path.map((input) => (ENTRY.test(input) ? '{entry}' : input)).join(', ')}`;
  const hear: Step = { kind: 'hear', where: name, anyOf: [{ text: '...' }] };
  const stepOf = (input: string): Step => {
    if (input === TIMEOUT) return { kind: 'wait', where: name };
    if (isSpoken(input)) return { kind: 'say', where: name, wording: { text: phraseOf(input) } };
    if (isKeys(input) || (isAnswer(input) && !keysOf(input, { plain: {}, secrets: answers }).includes('{')))
      return { kind: 'press', where: name, keys: input };
    throw new LoadError(
      'A path is made of keys, {the name of an --answer}, say:words and timeout, with commas between them.',
    );
  };
  const steps = [hear, ...path.flatMap((input) => [stepOf(input), hear])];
  return { script: { name, file: name, tags: [], steps }, secrets: answers };
}

/** Shortest paths that between them pass through the nearest menus. None leads to a person, or changes an account. */
export function pathsOfMap(
  { root, nodes, edges }: IvrMap,
  mayTake: (input: string, label: string) => boolean,
): string[][] {
  const kinds = new Map(nodes.map(({ id, kind }) => [id, kind]));
  const reached = new Map<string, string[]>([[root, []]]);
  const paths: string[][] = [];
  for (const [id, path] of reached) {
    if (kinds.get(id) === 'menu') {
      const shorter = paths.findIndex((other) => other.every((input, at) => input === path[at]));
      if (shorter >= 0) paths.splice(shorter, 1);
      if (paths.push(path) === MOST_MAP_PATHS) break;
    }
    for (const { input, to, label = '' } of edges.filter(({ from }) => from === id)) {
      const isInside = path.some(isAnswer);
      const isSafe =
        isAnswer(input) ||
        ((isKeys(input) || isSpoken(input)) && (!isInside || (label !== '' && !changesSomething(label))));
      if (reached.has(to) || (input !== 'auto' && !(isSafe && mayTake(input, label)))) continue;
      reached.set(to, input === 'auto' ? path : [...path, input]);
    }
  }
  return paths.length > 0 ? paths : [[]];
}

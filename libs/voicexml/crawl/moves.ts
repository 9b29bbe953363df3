import { answerInput, isKeys, isSpoken, KEYS, phraseOf, SAY, TIMEOUT } from '#libs/map/inputs';
import { answerFor } from '#libs/map/reading/labels';
import type { Option, Request } from '#libs/map/reading/reading';
import { tokensOf } from '#libs/map/reading/tokens';
import type { Settings } from '#libs/map/settings';
import type { ActiveGrammar } from '../device.js';
import { GrammarError, type Grammar } from '../grammar.js';
import { recordingOf } from '../recording.js';
import { ScriptError, type Evaluator } from '../script/value.js';
import type { CallerReply } from '../session.js';
import { isYesOrNo, readingOf, type Scene } from './scene.js';

export const INVALID = 'invalid';
export const RECORDING = answerInput('recording');
/** Enough to list a menu whole. Of a larger grammar, so many show how the application takes its kind of input. */
export const MOST_SAMPLES = 24;

export type Answers = Readonly<Record<string, string>>;

/** Something that a caller can do at a stop. */
export interface Move {
  /** As on an edge. */
  input: string;
  reply: CallerReply;
  /** What the prompt says of it, if it is announced. */
  option?: Option;
  /** The first active grammar that takes it. */
  taker?: ActiveGrammar;
}

export interface Question {
  name: string;
  secret: boolean;
  terminator: string;
  /** The name of the user's answer to it. */
  answer: string | undefined;
}

/** All that a stop offers. */
export interface Offer {
  moves: Move[];
  question?: Question;
  /** The keys and phrases that its prompt announces. */
  options: Option[];
  /** A grammar takes more than was listed. */
  isSampled: boolean;
}

const TRANSFER_OUTCOMES: Move[] = [
  { input: 'busy', reply: { kind: 'busy' } },
  { input: 'not answered', reply: { kind: 'noanswer' } },
  { input: 'answered', reply: { kind: 'answered', durationMs: 60_000 } },
];

export const isFallback = (input: string): boolean => input === TIMEOUT || input === INVALID;
const fills = ({ role }: ActiveGrammar): boolean => role === 'field' || role === 'form';
const plain = (name: string): string => name.toLowerCase().replaceAll(/[^\p{L}\d]/gu, '');

export function offerAt(scene: Scene, settings: Settings, answers: Answers, evaluator: Evaluator): Offer {
  const nothing = { options: [], isSampled: false };
  if (scene.kind === 'record') {
    return { ...nothing, moves: [{ input: RECORDING, reply: { kind: 'recording', recording: recordingOf() } }] };
  }
  if (!scene.request) return { ...nothing, moves: scene.transfer?.comesBack ? TRANSFER_OUTCOMES : [] };

  const { grammars } = scene.request;
  const { options: read, request } = readingOf(scene.ownWords || scene.lead);
  const options = read.filter((option) => option.key && (!isYesOrNo(option) || takerOf(grammars, option.key)));
  const question = questionAt(scene, options, request, answers);
  const listed = inputsOf(question ? grammars.filter((each) => !fills(each)) : grammars, options, evaluator);
  const inputs = [
    ...options.flatMap(({ key = '' }) => (isKeys(key) || takerOf(grammars, key) ? key : [])),
    ...listed.inputs.filter((input) => !question || !grammars.some((each) => fills(each) && takerOf([each], input))),
    ...settings.phrases.map((phrase) => SAY + phrase).filter((input) => takerOf(grammars, input)),
  ];
  if (question?.answer !== undefined) inputs.push(answerInput(question.answer));
  else if (question && !question.secret && settings.allowChanges) inputs.push(...exampleOf(grammars));
  const moves = [...new Set([...inputs, TIMEOUT])].map((input) => moveOf(scene, input, options, answers));

  // A wrong key at a request for a value could count as a failed login.
  const wrongKey = KEYS.findLast((key) => !takerOf(grammars, key) && !inputs.includes(key));
  if (!question && wrongKey && grammars.length > 0)
    moves.push({ input: INVALID, reply: { kind: 'keys', keys: wrongKey } });
  return { moves, question, options, isSampled: listed.isSampled };
}

export function moveOf(scene: Scene, input: string, options: readonly Option[], answers: Answers): Move {
  const grammars = scene.request?.grammars ?? [];
  const option = options.find(({ key }) => key === input);
  if (input === TIMEOUT) return { input, option, reply: { kind: 'noinput' } };
  const taker = takerOf(grammars, input);
  if (isSpoken(input)) return { input, option, taker, reply: { kind: 'speech', text: phraseOf(input) } };
  const keys = isKeys(input) ? input : Object.entries(answers).find(([name]) => answerInput(name) === input)?.[1];
  if (keys === undefined) return { input, reply: { kind: 'nomatch' } };
  const takesKeys = isKeys(input) || grammars.some((each) => fills(each) && each.grammar.mode === 'dtmf');
  const text = keys.replaceAll(/\D/g, '').split('').join(' ');
  return { input, option, taker, reply: takesKeys ? { kind: 'keys', keys } : { kind: 'speech', text } };
}

export function takerOf(grammars: readonly ActiveGrammar[], input: string): ActiveGrammar | undefined {
  const [mode, text] = isSpoken(input) ? ['voice', phraseOf(input)] : ['dtmf', input];
  return grammars.find(({ grammar }) => {
    try {
      return grammar.mode === mode && grammar.match(text).full;
    } catch (error) {
      // The match is over a limit. The input is tried, so that the interpreter reports that.
      if (error instanceof GrammarError) return true;
      throw error;
    }
  });
}

function listing(grammar: Grammar): ReturnType<Grammar['samples']> {
  try {
    return grammar.samples(MOST_SAMPLES);
  } catch (error) {
    if (error instanceof GrammarError) return { inputs: [], complete: false };
    throw error;
  }
}

function samplesOf({ grammar }: ActiveGrammar): { inputs: string[]; complete: boolean } {
  const { inputs, complete } = listing(grammar);
  return { inputs: grammar.mode === 'dtmf' ? inputs : inputs.map((words) => SAY + words.toLowerCase()), complete };
}

/** One input for each choice, option or link, its key if it has one, and the samples of the fields' grammars. */
function inputsOf(
  grammars: readonly ActiveGrammar[],
  options: readonly Option[],
  evaluator: Evaluator,
): { inputs: string[]; isSampled: boolean } {
  const inputs = KEYS.filter((key) => takerOf(grammars, key));
  const announced = options.map(({ key = '' }) => key);
  const served = new Set([...inputs, ...announced].map((input) => takerOf(grammars, input)?.owner));
  let isSampled = false;
  for (const active of grammars.toSorted((a, b) => a.grammar.mode.localeCompare(b.grammar.mode))) {
    if (!fills(active) && served.has(active.owner)) continue;
    const { inputs: samples, complete } = samplesOf(active);
    if (!fills(active)) {
      const label = SAY + active.label?.toLowerCase().replace(/[.,;:!?]+$/, '');
      const input = [...(active.label ? [label] : []), ...samples].find((each) => takerOf(grammars, each) === active);
      if (input === undefined) continue;
      inputs.push(input);
      served.add(active.owner);
    } else if (active.grammar.mode === 'dtmf') {
      // An endless grammar behind a menu takes extensions or the like, and those are not guessed.
      if (complete) inputs.push(...samples);
    } else if (active.builtin === undefined) {
      inputs.push(...distinct(active, samples, announced, evaluator));
      isSampled ||= !complete;
    } else if (active.builtin.startsWith('boolean') && !announced.some(isKeys)) {
      inputs.push(`${SAY}yes`, `${SAY}no`);
    }
  }
  return { inputs: inputs.filter((input) => isKeys(input) || isSpoken(input)), isSampled };
}

/** One phrase for each meaning that no announced phrase has: the shortest. */
function distinct(
  { grammar }: ActiveGrammar,
  samples: readonly string[],
  announced: readonly string[],
  evaluator: Evaluator,
): string[] {
  const meaningOf = (input: string): string => {
    try {
      return JSON.stringify(grammar.interpret(phraseOf(input), evaluator)?.interpretation ?? input);
    } catch (error) {
      // A call with this phrase will meet the same fault, and say where it is.
      if (error instanceof ScriptError || error instanceof GrammarError) return input;
      throw error;
    }
  };
  const meanings = new Set(announced.filter((input) => isSpoken(input)).map(meaningOf));
  const shortestFirst = samples.toSorted((a, b) => a.length - b.length);
  return shortestFirst.filter((input) => meanings.size < meanings.add(meaningOf(input)).size).sort();
}

function takesValue(active: ActiveGrammar, request: Request | undefined): boolean {
  if (active.builtin?.startsWith('boolean')) return false;
  const { inputs, complete } = listing(active.grammar);
  if (active.grammar.mode === 'dtmf') return !complete || (!!request && inputs.some((keys) => keys.length > 2));
  const isNumber = (words: string): boolean => /^\d{3,}$/.test(words.split(' ').flatMap(tokensOf).join(''));
  return (active.builtin !== undefined && !complete) || !!request?.secret || (!complete && inputs.some(isNumber));
}

/** The value that a field asks for. An answer is known by the prompt's words, or by the name of the field. */
function questionAt(
  scene: Scene,
  options: readonly Option[],
  request: Request | undefined,
  answers: Answers,
): Question | undefined {
  const fields = scene.request?.grammars.filter(fills) ?? [];
  if (fields.length === 0) return undefined;
  const names = Object.keys(answers);
  const field = scene.place.item?.startsWith('(') ? undefined : scene.place.item;
  const answer =
    (request && answerFor(request, scene.ownWords, names)) ??
    names.find((name) => field && plain(name) === plain(field));
  // Where only the field's name tells what it is for, it is read as if the prompt had said it.
  const fieldWords = field?.replaceAll(/(?<=\p{Ll})(?=\p{Lu})|[_$]/gu, ' ');
  const secret = !!(request?.secret || (fieldWords && readingOf(`Enter your ${fieldWords}.`).request?.secret));
  const offersChoices = options.some(({ intent }) => intent === 'other' || intent === 'language');
  const keyed = fields.filter(({ grammar }) => grammar.mode === 'dtmf');
  const isValue = (keyed.length > 0 ? keyed : fields).some((active) => takesValue(active, request));
  if (answer === undefined && (!isValue || (offersChoices && !request?.secret))) return undefined;
  if (answer === undefined && !request && options.length > 0) return undefined;
  return { name: request?.name ?? field ?? 'value', secret, terminator: request?.terminator ?? '', answer };
}

function exampleOf(grammars: readonly ActiveGrammar[]): string[] {
  const fields = grammars.filter(fills);
  const active = fields.find(({ grammar }) => grammar.mode === 'dtmf') ?? fields[0];
  return active ? samplesOf(active).inputs.slice(0, 1) : [];
}

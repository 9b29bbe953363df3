import { isSpoken } from './inputs.js';
import type { Outcome, Place, Wording } from './place.js';
import { labelLikeness } from './reading/labels.js';
import type { Option } from './reading/reading.js';
import { joinScripts, matchEnding, sliceScript } from './script.js';
import { asks, excerpt, readingOf, scriptOf, tokenAt, utter, type Utterance } from './utterance.js';

/** Labels at least this alike name the same option. */
export const SAME_LABEL = 0.5;

/** The token at which the first option or request begins; 0 for a prompt that has neither. */
export function coreOf(said: Utterance): number {
  if (!asks(said)) return 0;
  const { options, request, open } = readingOf(said);
  return tokenAt(said, Math.min(...[options[0], request, open].map((part) => part?.from ?? Infinity)));
}

/** The token after the first option; for a prompt that has none, its core. */
export function firstOptionEnd({ said, coreFrom }: Wording): number {
  const [first] = readingOf(said).options;
  return first ? tokenAt(said, first.to) : coreFrom;
}

export function newWording(said: Utterance, after: Wording['after']): Wording {
  const coreFrom = coreOf(said);
  return { said, coreFrom, fixedFrom: coreFrom, shownFrom: coreFrom, replayed: false, hearings: [], after };
}

export function newOutcome(to: Outcome['to'], lead: Utterance, wording?: Wording, from = 0): Outcome {
  const script = wording ? joinScripts(scriptOf(lead), sliceScript(scriptOf(wording.said), from)) : scriptOf(lead);
  return { to, lead, wording, from, script };
}

/** The tokens at which a replay can begin, earliest first: segments and sentences up to the fixed part. */
export function openingsOf({ said, fixedFrom, shownFrom }: Wording): number[] {
  if (fixedFrom === 0) return [0];
  const all = new Set([...startsIn(said), shownFrom, fixedFrom]);
  return [...all].filter((token) => token <= fixedFrom).sort((a, b) => a - b);
}

const starts = new WeakMap<Utterance, number[]>();

function startsIn(said: Utterance): number[] {
  const kept = starts.get(said);
  if (kept) return kept;
  const sentences = said.wordAt.flatMap((word, token) =>
    /[.?!]$/.test(said.words[word - 1]?.text ?? '') ? token : [],
  );
  const found = [...said.parts.map((part) => part.token), ...sentences];
  starts.set(said, found);
  return found;
}

export interface Replay {
  wording: Wording;
  from: number;
  /** What was said before it. */
  lead: Utterance;
  errors: number;
}

/** Finds the wording of a place that a whole turn ends with. `slack` is the share of words that may differ. */
export function findReplay(said: Utterance, place: Place, slack: number): Replay | undefined {
  let best: Replay | undefined;
  for (const wording of place.wordings) {
    const script = scriptOf(wording.said);
    const size = script.tokens.length - wording.fixedFrom;
    const fixed = size > 0 && matchEnding(said, sliceScript(script, wording.fixedFrom), Math.floor(slack * size));
    if (!fixed || fixed.errors >= (best?.errors ?? Infinity)) continue;
    for (const from of openingsOf(wording)) {
      const spare = Math.floor((slack / 2) * (wording.fixedFrom - from));
      const match = matchEnding(said, sliceScript(script, from), fixed.errors + spare);
      if (!match) continue;
      const lead = excerpt(said, 0, said.tokens.length - match.length);
      if (lead.words.length === 0 || readingOf(lead).options.length === 0) {
        best = { wording, from, lead, errors: fixed.errors };
      }
      break;
    }
  }
  return best;
}

export function isWayBack({ intent }: Option): boolean {
  return intent === 'back' || intent === 'main' || intent === 'repeat' || intent === 'help';
}

/** The share of a turn's options that the place offers too, in whatever words and on whatever keys. */
export function optionsShared(said: Utterance, place: Place): number {
  const { options, request, open } = readingOf(said);
  const known = place.wordings.map((wording) => readingOf(wording.said));
  if (open && known.some((other) => other.open)) return 1;
  if (options.length === 0) {
    const same = known.some((other) => other.request && request && labelLikeness(other.request.name, request.name) > 0);
    return same ? 1 : 0;
  }
  // Nearly every menu offers a way back, so those count only where there is nothing else.
  const telling = options.every(isWayBack) ? options : options.filter((option) => !isWayBack(option));
  const offered = known.flatMap((reading) => reading.options);
  // A spoken option is known by its phrase: a question on a like subject is not the same menu.
  const matches = telling.map(({ key, label }) =>
    offered.filter((other) => (isSpoken(key) ? key === other.key : labelLikeness(label, other.label) >= SAME_LABEL)),
  );
  // "To pay by card" and "to pay by mail" are not both "for ways to pay".
  const matched = new Set(matches.flat().map(({ key, label }) => key ?? label));
  return Math.min(matches.filter((each) => each.length > 0).length, matched.size) / telling.length;
}

/** The prompt proper, without the greeting or message that came before it. */
export function bodyOf(wording: Wording): Utterance {
  return excerpt(wording.said, wording.shownFrom);
}

/** Everything that an outcome says before the prompt proper. */
export function messageOf({ lead, wording, from }: Outcome): Utterance {
  if (!wording || from >= wording.shownFrom) return lead;
  const rest = excerpt(wording.said, from, wording.shownFrom);
  if (lead.words.length === 0) return rest;
  return utter(
    [lead, rest].flatMap(({ parts, words }) =>
      parts.map((part, index) => ({
        ...part,
        words: words.slice(part.word, parts[index + 1]?.word).map((w) => w.text),
      })),
    ),
  );
}

/** The token of an outcome's script at which the prompt proper begins. */
export function bodyStart({ lead, wording, from }: Outcome): number {
  return lead.tokens.length + (wording ? Math.max(0, wording.shownFrom - from) : 0);
}

/** A place that offers and asks for nothing that could be read. */
export function isMute(place: Place): boolean {
  return !place.wordings.some((wording) => asks(wording.said));
}

/** Whether a turn offers just the options of a place, on the same keys, in fewer words. */
export function isShortened(said: Utterance, place: Place): boolean {
  const { options } = readingOf(said);
  const [wording] = place.wordings;
  if (!wording || options.length < 2) return false;
  const long = readingOf(wording.said).options;
  const same = options.every(
    ({ key, label }, at) => key === long[at]?.key && labelLikeness(label, long[at]?.label ?? '') > SAME_LABEL,
  );
  return (
    same &&
    options.length === long.length &&
    said.tokens.length - coreOf(said) < wording.said.tokens.length - wording.coreFrom
  );
}

import { priorOf } from './baseline.js';
import { DIAL, isKeys, isSpoken, TIMEOUT } from './inputs.js';
import type { Knowledge } from './knowledge.js';
import { WORD_MS } from './lexicon.js';
import { RECOGNISER_SLACK } from './manners.js';
import { namedInputs, offersAt } from './offers.js';
import { lineage, newPlace, type End, type Outcome, type Place, type Wording } from './place.js';
import { refusesInWords, saysWrong } from './refusals.js';
import { matchOpening, sliceHeard, sliceScript, type Heard } from './script.js';
import { isTelling, endOf, type EndKind, type Guess, type Turn } from './turn.js';
import { asks, excerpt, readingOf, sameWords, scriptOf, SILENCE, type Utterance } from './utterance.js';
import {
  firstOptionEnd,
  coreOf,
  findReplay,
  isMute,
  isShortened,
  isWayBack,
  newOutcome,
  newWording,
  openingsOf,
  optionsShared,
} from './wording.js';

/** An input, and where it has led before. */
export interface Move {
  place: Place;
  input: string;
  before: readonly Outcome[];
}

/** A place that is not in the survey yet. */
export const UNNUMBERED = -1;
/** Enough of a known prompt to be sure of it, where it is the one to be expected. */
const OPENING_MS = 900;
/** The same after a message that a way on brought. A twin that opens alike for longer is caught by the echo's check. */
const ECHO_MS = 2000;
/** A menu that offers this share of the same options after a wrong key is the same menu in other words. */
const REWORDED = 0.5;
/** Two farewells that differ in more than this share of their words are two places. */
const FAREWELL_SLACK = 0.5;
/** An IVR that hangs up sooner than this after offering a choice never waited for one. */
const NO_TIME_TO_CHOOSE_MS = 1500;

/** How an input relates to the menu: not offered, a way back, a way on, or a value. */
function purposeOf(known: Knowledge, { place, input }: Move): 'wrong' | 'back' | 'on' | 'value' {
  if (input === TIMEOUT) return 'wrong';
  if (!isKeys(input) && !isSpoken(input)) return input === DIAL ? 'on' : 'value';
  const option = namedInputs(known, place).get(input);
  return !option ? 'wrong' : isWayBack(option) ? 'back' : 'on';
}

function soundsRefused(known: Knowledge, said: Utterance): boolean {
  return known.house.isRefusal(said) || saysWrong(said);
}

function placesOf(outcomes: readonly Outcome[]): Place[] {
  return [...new Set(outcomes.flatMap(({ to }) => (to.kind === 'place' ? to : [])))];
}

/** Works out where a reply leaves the caller when it is none that was heard here before. It changes nothing. */
export function arrival(known: Knowledge, move: Move, turn: Turn): Outcome | undefined {
  const end = endOf(turn, move.input === DIAL) ?? answeredByPerson(move, turn);
  if (end) return ending(move, turn, end);
  const returned = turn.speaking ? undefined : replayed(known, move, turn.said, known.house.slack);
  if (returned) return returned;
  if (turn.close !== 'waiting') return opening(known, move, turn);
  return varied(known, move, turn.said) ?? discovered(move, turn.said);
}

/** "Please hold", a long silence, and then a voice that offers nothing. */
function answeredByPerson({ place, input }: Move, turn: Turn): EndKind | undefined {
  const held = input === TIMEOUT && isMute(place) && place.wordings.some(({ said }) => readingOf(said).transfers);
  return held && turn.close === 'waiting' && turn.said.tokens[0] && !asks(turn.said) ? 'transfer' : undefined;
}

function ending({ before }: Move, turn: Turn, kind: EndKind): Outcome {
  const { said } = turn;
  const last = turn.segments.at(-1);
  const sinceMs = turn.untilMs - (last?.endMs ?? 0);
  const cutOff = last?.kind === 'speech' && (last.partial === true || last.playback?.endsAbruptly === true);
  const broken = (cutOff || asks(said)) && sinceMs < NO_TIME_TO_CHOOSE_MS;
  const midPrompt = kind === 'hangup' && broken && !readingOf(said).closes;
  const same = before.find(({ to, lead }) => {
    if (to.kind !== kind || to.midPrompt !== midPrompt) return false;
    if (kind !== 'hangup' || midPrompt) return true;
    return !lead.tokens[0] === !said.tokens[0] && sameWords(said, lead, FAREWELL_SLACK);
  });
  const end: End = { kind, midPrompt };
  return newOutcome(same?.to ?? end, said);
}

/** A turn that ends with the whole prompt of a place where this input led before, or of one on the way here. */
function replayed(known: Knowledge, move: Move, said: Utterance, slack: number): Outcome | undefined {
  const purpose = purposeOf(known, move);
  const expected = placesOf(move.before);
  const above = lineage(move.place);
  if (namedInputs(known, move.place).get(move.input)?.intent === 'main') above.reverse();
  for (const target of [...expected, ...above]) {
    const replay = findReplay(said, target, slack);
    if (!replay) continue;
    const stays = target === move.place && (!replay.lead.tokens[0] || soundsRefused(known, replay.lead));
    // A way on that sounds like a place already passed may be a twin of it, and has to prove otherwise.
    const leadsOn = purpose === 'on' || (purpose === 'value' && target !== move.place);
    if (leadsOn && !stays && !expected.includes(target))
      return echo(move, excerpt(said, replay.lead.tokens.length), replay.lead, target);
    return newOutcome(target, replay.lead, replay.wording, replay.from);
  }
  return undefined;
}

/** A turn that is under way, and opens the prompt of a place to which this input can be expected to return. */
function opening(known: Knowledge, move: Move, turn: Turn): Outcome | undefined {
  const purpose = purposeOf(known, move);
  const expected = placesOf(move.before);
  const targets = new Set([...expected, ...(purpose === 'value' ? [] : lineage(move.place))]);
  if (targets.size === 0) return undefined;
  for (const leadLength of new Set([...turn.said.parts.map((part) => part.token), turn.said.tokens.length])) {
    const found = new Map<Place, { wording: Wording; from: number; heardMs: number; guess: Guess }>();
    for (const guess of turn.guesses) {
      const heardMs = (guess.tokens.length - guess.unspoken - leadLength) * WORD_MS;
      if (heardMs < OPENING_MS) continue;
      const heard = sliceHeard(guess, leadLength);
      const errors = Math.floor((known.house.slack * heardMs) / WORD_MS);
      for (const target of targets) {
        const start = found.has(target) ? undefined : startOf(heard, target, errors);
        if (start) found.set(target, { ...start, heardMs, guess });
      }
    }
    const [first] = found;
    if (!first) continue;
    const [target, { wording, from, heardMs, guess: opener }] = first;
    const lead = excerpt(turn.said, 0, leadLength);
    if (found.size > 1 || asks(lead)) return undefined;
    const silent = lead.tokens.length === 0;
    const refused = silent ? known.house.refusesSilently && target === move.place : soundsRefused(known, lead);
    const rivalled = (): boolean =>
      turn.guesses.some((guess) => hasRival(known, sliceHeard(guess, leadLength), target));
    const leadsOn = purpose === 'on' && !expected.includes(target) && !(refused && !silent && target === move.place);
    // Prompts that have not been heard yet may share a heading, so the first option has to be over.
    const pastHeading = heardMs >= Math.max(ECHO_MS, (firstOptionEnd(wording) - from) * WORD_MS);
    if (!leadsOn) {
      const goesBack = purpose === 'back' && silent && isTelling(opener) && !rivalled();
      const asBefore = expected.includes(target) && (purpose !== 'wrong' || silent || pastHeading);
      const asksAgain = move.input === TIMEOUT && target === move.place && priorOf(known, target) && isTelling(opener);
      const likely = asBefore || refused || goesBack || asksAgain;
      return likely ? newOutcome(target, lead, wording, from) : undefined;
    }

    const returns = !silent && !refused && wording.replayed && pastHeading && !rivalled();
    return returns ? echo(move, excerpt(wording.said, from), lead, target) : undefined;
  }
  return undefined;
}

function startOf(heard: Heard, place: Place, errors: number): { wording: Wording; from: number } | undefined {
  for (const wording of place.wordings) {
    const script = scriptOf(wording.said);

    const from = openingsOf(wording).find((token) => matchOpening(heard, sliceScript(script, token), errors));
    if (from !== undefined) return { wording, from };
  }
  return undefined;
}

/** Whether a menu with another prompt opens the same way. A shared opening decides nothing until the two part. */
function hasRival(known: Knowledge, heard: Heard, target: Place): boolean {
  return known.index.openingLike(heard).some(({ place, wording, from }) => {
    if (place === target || from > wording.fixedFrom || target.lookalikes.includes(place)) return false;
    return matchOpening(heard, sliceScript(scriptOf(wording.said), from)) !== undefined;
  });
}

/** A whole turn that is an expected place again, but misheard, in other words, or without its prompt. */
function varied(known: Knowledge, move: Move, said: Utterance): Outcome | undefined {
  const { place, input } = move;
  const purpose = purposeOf(known, move);
  if (!asks(said)) {
    const mute = move.before.find(({ to }) => to.kind === 'place' && isMute(to));
    if (mute?.wording && sameWords(said, mute.wording.said, FAREWELL_SLACK)) return mute;
    const { rejects, missesInput, closes } = readingOf(said);
    const scolds =
      known.house.isRefusal(said) || ((purpose !== 'on' || isSpoken(input)) && (rejects || missesInput) && !closes);
    return scolds ? newOutcome(place, said) : undefined;
  }
  const preamble = excerpt(said, 0, coreOf(said));
  const intent = namedInputs(known, place).get(input)?.intent;
  const shortened = purpose === 'on' && preamble.tokens.length > 0 && isShortened(said, place);
  const unheard = isSpoken(input) && readingOf(preamble).missesInput;
  const stays = purpose === 'wrong' || intent === 'repeat' || shortened || unheard || soundsRefused(known, preamble);
  // A key that is not scolded may be hidden, or be that of an option whose key could not be read.
  const mayLeadOn =
    isKeys(input) &&
    purpose === 'wrong' &&
    preamble.tokens.length === 0 &&
    (refusesInWords(known, place) || offersAt(place).some(({ option }) => option.key === undefined));
  // A turn that is exactly some other menu is that menu, however close it comes to the expected one.
  const isOther = (target: Place): boolean =>
    [...known.index.candidates(said)].some((other) => other !== target && findReplay(said, other, 0)?.wording.replayed);
  const targets = [...(stays ? [place] : []), ...placesOf(move.before).filter((target) => !isOther(target))];
  for (const target of targets) {
    const replay = findReplay(said, target, RECOGNISER_SLACK);
    if (!replay && optionsShared(said, target) < (target === place && !mayLeadOn ? REWORDED : 1)) continue;
    const lead = replay?.lead ?? errorIn(known, preamble);
    const wording = newWording(excerpt(said, lead.tokens.length), { place, input });
    return newOutcome(target, lead, { ...wording, fixedFrom: replay ? 0 : wording.fixedFrom, shownFrom: 0 });
  }
  return undefined;
}

/** The error message at the start of a preamble, without the menu's own first sentences. */
function errorIn(known: Knowledge, preamble: Utterance): Utterance {
  const ends = [...preamble.parts.slice(1).map((part) => part.token), preamble.tokens.length];
  return ends.map((end) => excerpt(preamble, 0, end)).find((said) => known.house.isRefusal(said)) ?? preamble;
}

function discovered({ place, input }: Move, said: Utterance): Outcome {
  const wording = newWording(said, { place, input });
  return newOutcome({ ...newPlace(UNNUMBERED, { from: place, input }), wordings: [wording] }, SILENCE, wording);
}

function echo({ place, input }: Move, body: Utterance, lead: Utterance, echoOf: Place): Outcome {
  const wording = { ...newWording(body, { place, input }), shownFrom: 0 };
  return newOutcome({ ...newPlace(UNNUMBERED, { from: place, input }), wordings: [wording], echoOf }, lead, wording);
}

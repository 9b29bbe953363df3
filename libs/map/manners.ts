import { KEYS, TIMEOUT } from './inputs.js';
import { outcomeOf, sightingsOf, type GiveUp, type Place, type Sighting, type Tally } from './place.js';
import type { Position } from './position.js';
import { sameWords, type Utterance } from './utterance.js';
import { messageOf } from './wording.js';

/** The share of words that two transcripts of one prompt may differ in, when other evidence says that it is one. */
export const RECOGNISER_SLACK = 0.2;
/** The same, with no other evidence, on an IVR whose speech is synthesised anew each time. */
const FRESH_SPEECH_SLACK = 0.1;
/** An IVR has a handful of error messages and farewells. More would only slow every comparison down. */
const MOST_REMEMBERED = 32;
/** A reply this late was held back for another digit. */
const DIGIT_WAIT_MS = 1000;

export interface SuspectedGiveUp {
  place: Place;
  sighting: Sighting;
  giveUp: GiveUp;
}

/** What holds for an IVR as a whole, learnt at one place and assumed at the next. */
export class HouseManners {
  /** The most wrong inputs in a row after which any menu was heard to ask again. */
  survived = 0;
  tries: number | undefined;
  timeoutMs: number | undefined;
  /** Changes whenever something is learnt that decides what counts as a refusal. */
  version = 0;
  /** It answers a wrong key by starting the menu again, without a word. */
  refusesSilently = false;
  /** A key that followed a prompt without barge-in was lost. */
  staysDeaf = false;
  readonly giveUps: GiveUp[] = [];
  /** Replies to a wrong key, late in a run of them, that may be the IVR giving up or may be a hidden option. */
  readonly suspects: SuspectedGiveUp[] = [];
  private readonly refusals: Utterance[] = [];
  private readonly leads = new Map<string, Tally>();
  private readonly fresh: Tally = { yes: 0, no: 0 };

  /** The share of words in which two prompts may differ and still sound alike. */
  get slack(): number {
    return this.fresh.yes > this.fresh.no ? FRESH_SPEECH_SLACK : 0;
  }

  noteReplay(newAudio: boolean): void {
    const before = this.slack;
    this.fresh[newAudio ? 'yes' : 'no']++;
    if (this.slack !== before) this.version++;
  }

  get hasRefusals(): boolean {
    return this.refusesSilently || this.refusals.length > 0;
  }

  isRefusal(said: Utterance): boolean {
    return said.tokens.length > 0 && this.refusals.some((known) => sameWords(said, known, this.slack * 2));
  }

  noteRefusal(said: Utterance): void {
    const silent = said.tokens.length === 0;
    if (silent ? this.refusesSilently : this.isRefusal(said) || this.refusals.length >= MOST_REMEMBERED) return;
    if (silent) this.refusesSilently = true;
    else this.refusals.push(said);
    this.version++;
  }

  noteGiveUp(place: Place, giveUp: GiveUp): void {
    if (giveUp.tries < (place.giveUp?.tries ?? Infinity)) place.giveUp = giveUp;
    this.tries ??= giveUp.tries;
    const known = this.giveUps.some(({ said, to }) => to === giveUp.to && sameWords(giveUp.said, said));
    if (!known && this.giveUps.length < MOST_REMEMBERED) this.giveUps.push(giveUp);
  }

  /**
   * Whether keys work during the message that opens a reply, once these segments of it are over. The same message
   * behaves alike everywhere. Its last part is tallied apart, since that may be the heading of the menu.
   */
  bargeInDuring({ outcome, heard }: Playing): Tally {
    const key = `${isInLastPart({ outcome, heard })} ${messageOf(outcome).tokens.join(' ')}`;
    const tally = this.leads.get(key) ?? { yes: 0, no: 0 };
    this.leads.set(key, tally);
    return tally;
  }

  /** How many wrong inputs a place is expected to take, the last included. */
  triesAt(place: Place): number | undefined {
    if (place.giveUp) return place.giveUp.tries;
    return this.tries !== undefined && this.tries > place.survived ? this.tries : undefined;
  }

  /** Whether one more wrong input is known to leave the caller at this place. */
  canSpare(place: Place, strikes: number): boolean {
    const tries = this.triesAt(place);
    return tries === undefined ? strikes < Math.max(place.survived, this.survived) : strikes + 1 < tries;
  }
}

type Playing = Pick<NonNullable<Position['reply']>, 'outcome' | 'heard'>;

/** Whether all but the last of a message's several segments are over. */
export function isInLastPart({ outcome, heard }: Playing): boolean {
  const { length } = messageOf(outcome).parts;
  return length > 1 && heard.length >= length - 1;
}

/** One miss may be a lost key press. */
export function isDeaf({ yes, no }: Tally): boolean {
  return no >= 2 && no > yes;
}

/** How long a place waits for an input: Infinity if it never moved on, undefined until someone has sat it out. */
export function timeoutOf(place: Place): number | undefined {
  const sighting = sightingsOf(place, TIMEOUT).find(({ result }) => result !== 'surprise');
  return sighting && (sighting.result === 'unanswered' ? Infinity : sighting.latencyMs);
}

function latencies(place: Place, keys: readonly string[], pound: boolean): number[] {
  return keys.flatMap((key) => {
    const answered = sightingsOf(place, key).filter((sighting) => outcomeOf(sighting) && sighting.pound === pound);
    return answered.length > 0 ? Math.min(...answered.map(({ latencyMs }) => latencyMs)) : [];
  });
}

const DIGITS = KEYS.filter((key) => /\d/.test(key));

/** How long a place waits for another digit after every key; 0 if some key acts at once. */
export function digitWaitOf(place: Place): number {
  const waits = latencies(place, DIGITS, false);
  const shortest = Math.min(...waits);
  return waits.length >= 2 && shortest >= DIGIT_WAIT_MS ? shortest : 0;
}

/** Whether `#` ends that wait: `likely` when `#` alone is answered at once, but it has not followed a key yet. */
export function poundEndsEntry(place: Place): 'yes' | 'likely' | 'no' {
  const quickMs = digitWaitOf(place) - DIGIT_WAIT_MS / 2;
  const [alone] = latencies(place, ['#'], false);
  if (alone === undefined || alone >= quickMs) return 'no';
  const tried = DIGITS.flatMap((key) => sightingsOf(place, key).filter(({ pound }) => pound));
  if (tried.length === 0) return 'likely';
  return Math.min(...latencies(place, DIGITS, true)) < quickMs ? 'yes' : 'no';
}

import type { Segment } from '#libs/line/line';
import type { Step } from './facts.js';
import type { Lexicon } from './lexicon.js';
import type { Heard } from './script.js';
import { asks, readingOf, type Utterance } from './utterance.js';

/** One way to read a turn whose last sound is still playing, and known only by its opening. */
export interface Guess extends Heard {
  /** How many of its last tokens have not been spoken yet. */
  unspoken: number;
}

/** What the IVR did in reply to one input. */
export interface Turn {
  segments: readonly Segment[];
  /** The speech that is over. */
  said: Utterance;
  /** None while unknown speech is playing. */
  guesses: readonly Guess[];
  /** Speech was under way when the turn closed. */
  speaking: boolean;
  speechMs: number;
  close: Step['close'];
  untilMs: number;
  /** The user expects a voice bot, and whether the last words are a recording that was heard before. */
  bot?: 'expected' | 'recognised';
}

export type EndKind = 'hangup' | 'transfer' | 'voicemail';

/** Until then the ear cannot tell a known sound from a new one. */
const TOO_SHORT_TO_TELL_MS = 450;
/** An opening that this many sounds share says nothing yet. */
export const MOST_GUESSES = 16;
/** Longer than a jingle before a menu. */
const QUEUE_MUSIC_MS = 8000;
/** Enough when the IVR has said that it is putting the call through. */
const ANNOUNCED_MUSIC_MS = 2500;
/** Ringing after the answer, with no word yet, is usually the IVR itself being reached. */
const OPENING_RINGS_MS = 30_000;
/** After "please hold" and a pause this long, whoever speaks is no longer the menu. */
const HANDOVER_MS = 2500;

const lengthOf = ({ startMs, endMs }: Pick<Segment, 'startMs' | 'endMs'>): number => endMs - startMs;
const finished = ({ tokens, variable }: Utterance): Guess => ({ tokens, variable, unspoken: 0 });

export function turnOf(segments: readonly Segment[], step: Pick<Step, 'close' | 'untilMs'>, lexicon: Lexicon): Turn {
  const last = segments.at(-1);
  const open = step.close === 'cut' && last?.kind === 'speech' && last.partial ? last : undefined;
  const said = lexicon.saidIn(open ? segments.slice(0, -1) : segments);
  const guesses = open ? guessesFor(said, open, lexicon) : [finished(said)];
  const speechMs = said.parts.reduce((sum, part) => sum + lengthOf(part), open?.sounds[0] ? lengthOf(open) : 0);
  const turn = {
    segments,
    said,
    guesses,
    speaking: open !== undefined,
    speechMs,
    close: step.close,
    untilMs: step.untilMs,
  };
  if (!lexicon.expectsBot) return turn;
  return { ...turn, bot: lexicon.timesHeard(said.parts.at(-1)?.sound ?? '') > 0 ? 'recognised' : 'expected' };
}

function guessesFor(said: Utterance, open: Segment, lexicon: Lexicon): Guess[] {
  if (open.sounds.length === 0) return lengthOf(open) < TOO_SHORT_TO_TELL_MS ? [finished(said)] : [];
  if (open.sounds.length > MOST_GUESSES) return [];
  return open.sounds.flatMap((sound) => {
    const rest = lexicon.entry(sound)?.said;
    if (!rest) return [];
    return {
      tokens: [...said.tokens, ...rest.tokens],
      variable: [...said.variable, ...rest.variable],
      unspoken: rest.tokens.length * (1 - lexicon.shareHeard(sound, open)),
    };
  });
}

/** Whether the line rings on to somebody. It needs no transcript, so that a walker can hang up at once. */
export function isRingingOn(segments: readonly Segment[], opening: boolean): boolean {
  const ring = segments.findLastIndex((segment) => segment.kind === 'ringing');
  if (ring < 0) return false;
  if (!opening || segments.slice(0, ring).some((segment) => segment.kind === 'speech')) return true;
  return (segments[ring]?.endMs ?? 0) > OPENING_RINGS_MS;
}

/** How the turn takes the caller out of the menus, if it does. */
export function endOf(turn: Turn, opening: boolean): EndKind | undefined {
  if (turn.close === 'transfer' || isRingingOn(turn.segments, opening)) return 'transfer';
  const last = turn.segments.at(-1);
  if (turn.close === 'hangup' || last?.kind === 'busy-tone') return 'hangup';
  const { said } = turn;
  const quietFromMs = said.parts.at(-1)?.endMs ?? 0;
  // Music that the ear took for speech has no words.
  const musicMs = turn.segments
    .filter((segment) => segment.startMs >= quietFromMs && segment.kind !== 'ringing')
    .filter((segment) => segment.kind === 'music' || (segment.kind === 'speech' && !segment.partial))
    .reduce((sum, segment) => sum + lengthOf(segment), 0);
  const waiting = turn.close === 'waiting';
  const resting = !turn.speaking && turn.untilMs - quietFromMs >= 1000;
  if (!waiting && !resting && last?.kind !== 'beep') return undefined;
  const reading = readingOf(said);
  if (reading.records && (waiting || last?.kind === 'beep')) return 'voicemail';
  // Whoever answers the number is the bot. Later on, only its recording tells it from a person with the same question.
  const isBot = reading.open && (turn.bot === 'recognised' || (turn.bot === 'expected' && opening));
  if (reading.person && !isBot && reading.options.length === 0 && resting) return 'transfer';
  if (asks(said)) return undefined;
  if (musicMs >= (reading.transfers ? ANNOUNCED_MUSIC_MS : QUEUE_MUSIC_MS)) return 'transfer';
  if (reading.transfers && !reading.closes && waiting && isHandedOver(said)) return 'transfer';
  return waiting && last?.kind === 'beep' ? 'voicemail' : undefined;
}

function isHandedOver({ parts }: Utterance): boolean {
  return parts.some((part, index) => index > 0 && part.startMs - (parts[index - 1]?.endMs ?? 0) >= HANDOVER_MS);
}

/** Whether more than a stock opening such as "Press 1 for" has been spoken. */
export function isTelling({ tokens, unspoken }: Guess): boolean {
  const spoken = tokens.slice(0, Math.floor(tokens.length - unspoken));
  return spoken.filter((token) => token.length > 1).length >= 2;
}

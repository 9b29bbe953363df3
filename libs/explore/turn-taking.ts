import type { Segment } from '#libs/line/line';
import type { Action } from '#libs/map/facts';
import { DIAL, SWEEP, TIMEOUT } from '#libs/map/inputs';
import type { Knowledge } from '#libs/map/knowledge';
import { timeoutOf } from '#libs/map/manners';
import type { Position } from '#libs/map/position';
import { endOf, turnOf, type Turn } from '#libs/map/turn';
import { asks, readingOf } from '#libs/map/utterance';
import { isMute } from '#libs/map/wording';

/* Telling a pause from the IVR waiting for an input. */

/** No IVR gives a caller less than this to choose, and prompts do pause for nearly as long. */
export const SHORTEST_TIMEOUT_MS = 2200;
/** After a question, this much silence is the IVR waiting. */
const WAITING_MS = 3500;
/** Leaves time to press a key before a known timeout runs out. */
const BEFORE_TIMEOUT_MS = 1500;
/** After words that ask nothing, the IVR may be looking something up. */
const LOOKUP_MS = 8000;
/** With that, sixteen seconds of silence, before any key is pressed into it. */
const DEAD_AIR_MS = 16_000;
/** A menu that has waited this long waits for ever. */
const LONGEST_TIMEOUT_MS = 22_000;
/** Covers a wait for another digit and a slow reply. */
const REPLY_MS = 3500;
const FIRST_WORD_MS = 10_000;

/** How long a silence has to last before the turn is over. */
export function closingSilenceMs(known: Knowledge, at: Position, { input }: Action, { said }: Turn): number {
  const timeoutMs = timeoutOf(at.place) ?? known.house.timeoutMs;
  if (said.tokens.length > 0) {
    const { rejects, missesInput, records } = readingOf(said);
    if (!asks(said) && !rejects && !missesInput && !records) return LOOKUP_MS;
    const usualMs = known.house.timeoutMs ?? Infinity;
    return Math.max(SHORTEST_TIMEOUT_MS, Math.min(WAITING_MS, usualMs - BEFORE_TIMEOUT_MS));
  }
  if (input === DIAL) return FIRST_WORD_MS;
  if (input === TIMEOUT) return isMute(at.place) ? DEAD_AIR_MS : LONGEST_TIMEOUT_MS;
  if (input === SWEEP || (timeoutMs === Infinity && isMute(at.place))) return REPLY_MS;
  // A key that was lost shows itself by the timeout, and one that leads to a silent line by its absence.
  return timeoutMs === Infinity ? LOOKUP_MS : Math.max(LOOKUP_MS, (timeoutMs ?? FIRST_WORD_MS) + SHORTEST_TIMEOUT_MS);
}

/** The index of the first segment that belongs to the IVR's next turn, if it has timed out while we listened. */
export function nextTurnAt(
  known: Knowledge,
  segments: readonly Segment[],
  untilMs: number,
  over: boolean,
): number | undefined {
  const { lexicon } = known;
  for (let index = 1; index < segments.length; index++) {
    const gapMs = gapBefore(segments, index);
    if (gapMs < SHORTEST_TIMEOUT_MS) continue;
    const [before, after] = [segments.slice(0, index), segments.slice(index)];
    if (before.some((segment) => lexicon.isUnread(segment))) return undefined;
    const first = turnOf(before, { close: 'waiting', untilMs }, lexicon).said;
    if (first.tokens.length === 0) continue;
    const second = turnOf(after, { close: over ? 'hangup' : 'cut', untilMs }, lexicon);
    const heard = new Set(before.flatMap(({ sounds }) => sounds));
    const [opening] = after;
    const repeats = opening !== undefined && !opening.partial && opening.sounds.some((sound) => heard.has(sound));
    const next = readingOf(second.said);
    // A slow recogniser can leave more than one turn to look at, and only the next one counts.
    const pause = after.findIndex((_, at) => at > 0 && gapBefore(after, at) >= SHORTEST_TIMEOUT_MS);
    const opensWith = pause < 0 ? next : readingOf(lexicon.saidIn(after.slice(0, pause)));
    if (repeats || opensWith.missesInput) return index;
    if (!asks(first)) continue;
    const offered = readingOf(first);
    const offersAgain = next.options.some(({ key }) => offered.options.some((option) => option.key === key));
    const leaves = next.rejects || next.transfers || next.closes || endOf(second, false) !== undefined;
    if (gapMs >= WAITING_MS || offersAgain || leaves || (next.request && offered.request)) return index;
  }
  return undefined;
}

function gapBefore(segments: readonly Segment[], index: number): number {
  return (segments[index]?.startMs ?? 0) - (segments[index - 1]?.endMs ?? 0);
}

import { systemClock } from '#libs/clock/clock';
import type { Phone } from '#libs/line/phone';
import { Callers, clockFrom, type Orders } from '#libs/load/calling/callers';
import type { Dispatch } from '#libs/load/record';
import { mediaEngine } from '#libs/rtp/media/engine';

/** A worker that says nothing for this long is given up. */
export const SILENCE_MS = 10_000;

/** Starts a worker's callers in real time, watched by this process's media thread. */
export function startCallers(
  orders: Orders,
  phone: Phone,
  startsInMs: number,
  onDispatch: (dispatch: Dispatch) => void,
): Callers {
  const clock = clockFrom(systemClock, startsInMs);
  return new Callers(orders, {
    phone,
    clock,
    readLateness: mediaEngine.lateness.reader(),
    random: Math.random,
    onDispatch,
  });
}

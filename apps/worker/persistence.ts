import { Unworkable } from '#libs/platform/crawl/journal';
import { pause } from '#libs/platform/timing';
import { UserError } from '#libs/platform/user-error';

const RETRY_MS = 500;

/** Does a piece of I/O that is safe to do twice. */
export type Persist = <Result>(work: () => Promise<Result>) => Promise<Result>;

/** A command has a user to tell. */
export const tryOnce: Persist = (work) => work();

/** A server outlasts its stores: what a call heard stays in memory until they are back, or until `signal` aborts. */
export function keepTrying(signal: AbortSignal, onError: (error: unknown) => void): Persist {
  return async (work) => {
    for (;;) {
      try {
        return await work();
      } catch (error) {
        if (signal.aborted || error instanceof UserError || error instanceof Unworkable) throw error;
        onError(error);
        await pause(RETRY_MS, signal);
      }
    }
  };
}

import { setTimeout as delay } from 'node:timers/promises';

/** Rejects if `work` takes longer than `ms`. The work itself goes on. */
export async function within<Result>(ms: number, who: string, work: Promise<Result>): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`${who} did not answer within ${ms / 1000} s.`)), ms);
  });
  try {
    return await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}

/** Resolves after `ms`, or as soon as `signal` aborts. */
export function pause(ms: number, signal: AbortSignal): Promise<void> {
  return delay(ms, undefined, { signal }).catch(() => undefined);
}

/** Does `work` now, and again `restMs` after each time that it ends. Returns a function that ends this. */
export function repeat(restMs: number, work: () => Promise<void>, onError: (error: unknown) => void): () => void {
  const stopping = new AbortController();
  void (async () => {
    while (!stopping.signal.aborted) {
      await work().catch((error: unknown) => stopping.signal.aborted || onError(error));
      await pause(restMs, stopping.signal);
    }
  })();
  return () => stopping.abort();
}

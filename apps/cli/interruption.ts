/** npm passes on a Ctrl-C that the terminal has already sent to us. Signals this close together are one. */
const SAME_PRESS_MS = 1000;

export class Interrupted extends Error {}

/**
 * Aborts at the first Ctrl-C, SIGTERM or hang-up of the terminal, and calls `onInsisting` at a later one.
 * An error that nothing caught aborts it too, with that error as the reason: calls are then hung up, not abandoned.
 */
export function watchForInterruption(onInsisting: () => void): AbortSignal {
  const controller = new AbortController();
  let firstMs: number | undefined;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => {
      firstMs ??= performance.now();
      if (performance.now() - firstMs > SAME_PRESS_MS) onInsisting();
      controller.abort(new Interrupted());
    });
  }
  process.on('uncaughtException', (error) => controller.abort(error));
  return controller.signal;
}

/** Resolves with the reason, once `signal` aborts. */
export function whenAborted(signal: AbortSignal): Promise<unknown> {
  if (signal.aborted) return Promise.resolve(signal.reason);
  return new Promise((resolve) => signal.addEventListener('abort', () => resolve(signal.reason), { once: true }));
}

/** For work that holds nothing which needs closing, and so can be walked away from. */
export async function unlessAborted<Result>(work: Promise<Result>, signal: AbortSignal): Promise<Result> {
  await Promise.race([work, whenAborted(signal)]);
  signal.throwIfAborted();
  return work;
}

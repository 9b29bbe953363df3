/** Soon at first, since someone should be woken; 16 hours in all. */
const WAITS_SECONDS = [5, 30, 120, 300, 900, 1800, 3600, 7200, 14_400, 28_800];
const LONGEST_ASKED_WAIT_MS = 3_600_000;
/** Spreads the retries of alerts that failed together. */
const JITTER = 0.1;

/** How long a receiver has for one try. */
export const TRY_MS = 15_000;

/** Why a try failed. Its message quotes no secret, and nothing that the receiver chose but a code. */
export interface Failure {
  message: string;
  /** Trying again would fail alike. */
  final: boolean;
  retryAfterMs?: number | undefined;
}

/** How long to wait after so many failed `tries`, or undefined to give up. `chance` is from 0 to 1. */
export function retryInMs({ final, retryAfterMs = 0 }: Failure, tries: number, chance: number): number | undefined {
  const seconds = WAITS_SECONDS[tries - 1];
  if (final || seconds === undefined) return undefined;
  return Math.max(1000 * seconds * (1 + JITTER * chance), Math.min(retryAfterMs, LONGEST_ASKED_WAIT_MS));
}

/** The `code` of a system error, such as ECONNREFUSED. Its message may quote the URL. */
export function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return 'unknown error';
  if (error.name === 'TimeoutError') return `no answer in ${TRY_MS / 1000} s`;
  return 'code' in error && typeof error.code === 'string' ? error.code : error.name;
}

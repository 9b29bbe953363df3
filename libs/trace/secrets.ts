/** Milliseconds since 1970, as in a trace. */
export interface Period {
  fromMs: number;
  toMs: number;
}

/** What a trace must not show, beyond the passwords and keys that any SIP message may hold. */
export interface TraceSecrets {
  /** The headers that the user added. */
  headers: Readonly<Record<string, string>>;
  /** The keys of each answer. */
  answers: readonly string[];
  /** When answers were being keyed in. */
  keying: readonly Period[];
  /** When the other side may have been reading one back. */
  readBack: readonly Period[];
}

/** Longer than a key's echo takes to come back, and than a G.722 coder remembers its tones. */
export const ECHO_MS = 600;
/** Stands for each key of an answer. No telephone has it, so nobody takes it for what was pressed. */
export const HIDDEN_KEY = 'D';

export function isWithin(periods: readonly Period[], timeMs: number, afterMs = 0): boolean {
  return periods.some(({ fromMs, toMs }) => timeMs >= fromMs && timeMs <= toMs + afterMs);
}

import { type Cause, PROMPT_CAUSES, SETUP_CAUSES } from '../report.js';

/** Fewer faults than this are an accident. */
export const LEAST_FAULTS = 3;
/** A split of the levels is believed when it makes the faults e⁶, or 400, times as likely as no split does. */
const LEAST_EVIDENCE = 6;

/** What was seen while the IVR had one number of calls at once. */
export interface Level {
  setups: number;
  prompts: number;
  faults: Partial<Record<Cause, number>>;
  /** Some audio was heard whole. */
  wasClean: boolean;
}

export interface Onset {
  cause: Cause;
  /** The lowest level at which it showed, and the highest below that at which it was seen not to. */
  level: number;
  served: number;
  /** From `level` up. */
  faults: number;
  checks: number;
  /** It was clearly rarer below `level`. */
  dependsOnLoad: boolean;
}

interface Row {
  level: number;
  faults: number;
  checks: number;
}

export const isSetupCause = (cause: Cause): boolean => SETUP_CAUSES.some((each) => each === cause);

function sumOf(rows: readonly Row[]): Omit<Row, 'level'> {
  return rows.reduce((sum, row) => ({ faults: sum.faults + row.faults, checks: sum.checks + row.checks }), {
    faults: 0,
    checks: 0,
  });
}

function logLikelihood(faults: number, checks: number): number {
  const term = (count: number): number => (count > 0 ? count * Math.log(count / checks) : 0);
  return term(faults) + term(checks - faults);
}

/** The row from which faults are most likely to have become more common: a change point, by maximum likelihood. */
function splitOf(rows: readonly Row[], tolerance: number): number | undefined {
  const all = sumOf(rows);
  const below = { faults: 0, checks: 0 };
  let best: { at: number; evidence: number } | undefined;
  for (const [at, row] of rows.entries()) {
    const [faults, checks] = [all.faults - below.faults, all.checks - below.checks];
    const rises = faults >= LEAST_FAULTS && faults / checks > Math.max(tolerance, below.faults / below.checks);
    const evidence =
      logLikelihood(below.faults, below.checks) + logLikelihood(faults, checks) - logLikelihood(all.faults, all.checks);
    if (row.faults > 0 && rises && evidence >= (best?.evidence ?? LEAST_EVIDENCE)) best = { at, evidence };
    below.faults += row.faults;
    below.checks += row.checks;
  }
  // Faults that come on gradually begin below the sharpest rise.
  return best && (splitOf(rows.slice(0, best.at), tolerance) ?? best.at);
}

function onsetOf(cause: Cause, levels: ReadonlyMap<number, Level>, tolerance: number): Onset | undefined {
  const rows = [...levels]
    .map(([level, seen]) => ({
      level,
      faults: seen.faults[cause] ?? 0,
      checks: isSetupCause(cause) ? seen.setups : seen.prompts,
    }))
    .sort((a, b) => a.level - b.level);
  const split = splitOf(rows, tolerance);
  const all = sumOf(rows);
  if (split === undefined && (all.faults < LEAST_FAULTS || all.faults / all.checks <= tolerance)) return undefined;
  const first = split ?? rows.findIndex(({ faults }) => faults > 0);
  const wasServed = ({ level, faults, checks }: Row): boolean =>
    checks > faults || (cause === 'broken-audio' && levels.get(level)!.wasClean);
  const served = rows.slice(0, first).findLast(wasServed)?.level ?? 0;
  return { cause, level: rows[first]!.level, served, ...sumOf(rows.slice(first)), dependsOnLoad: split !== undefined };
}

/** What gives way first as the load rises, if anything does. `tolerance` is the share of faults that is let pass. */
export function firstOnset(levels: ReadonlyMap<number, Level>, tolerance: number): Onset | undefined {
  const onsets = [...SETUP_CAUSES, ...PROMPT_CAUSES].flatMap((cause) => onsetOf(cause, levels, tolerance) ?? []);
  return onsets.sort(
    (a, b) => Number(b.dependsOnLoad) - Number(a.dependsOnLoad) || a.level - b.level || b.faults - a.faults,
  )[0];
}

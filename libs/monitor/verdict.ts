import type { Ending, FailureCause } from '#libs/line/ending';
import { isDifference } from '#libs/map/comparison';
import type { Finding, IvrMap } from '#libs/map/format';
import { explainAttempt, tallyOf } from '#libs/report/script-text';
import { counted } from '#libs/report/wording';
import { type ScriptResult, tellingAttempt } from '#libs/script/result';
import type { Problem, Verdict } from './run.js';
import { keyOf } from './standing.js';

/** A caller would meet the others too. These come of our own account, rules or machine. */
const OURS = new Set<FailureCause>(['password', 'forbidden', 'dropped']);
/** Bounds what is stored with each run. Its crawl or suite has them all. */
const MOST_PROBLEMS = 50;

export const ourFailure = (message: string): Verdict => ({ outcome: 'error', message, problems: [] });
export const skipped = (message: string): Verdict => ({ outcome: 'skipped', message, problems: [] });
const passed = (message: string): Verdict => ({ outcome: 'passed', message, problems: [] });

function failed(problems: readonly Problem[], message: string): Verdict {
  const distinct = [...new Map(problems.map((problem) => [keyOf(problem), problem])).values()];
  return { outcome: 'failed', message, problems: distinct.slice(0, MOST_PROBLEMS) };
}

function problemOfCall(ending: Ending | undefined): Problem[] {
  if (ending?.by !== 'failure' || OURS.has(ending.cause)) return [];
  return [{ type: ending.cause, path: [], message: ending.message }];
}

function problemOfScript(result: ScriptResult): Problem[] {
  const attempt = tellingAttempt(result);
  if (result.status === 'error') return problemOfCall(attempt?.call.ending);
  if (result.status !== 'failed' || !attempt) return [];
  const { heading = '', details = [] } = explainAttempt(attempt) ?? {};
  const words = details.filter(([label]) => label === 'expected' || label === 'heard').map((pair) => pair.join(': '));
  const path = [result.name, ...(attempt.problem?.where ? [attempt.problem.where] : [])];
  return [{ type: 'script', path, message: [heading, ...words].join(' | ') }];
}

/** A fault of the IVR counts, whatever else went wrong. */
export function suiteVerdict(scripts: ScriptResult[]): Verdict {
  const problems = scripts.flatMap(problemOfScript);
  const [first] = problems;
  if (first)
    return failed(problems, scripts.length > 1 && first.type === 'script' ? `${tallyOf({ scripts })}.` : first.message);
  const unjudged =
    scripts.find(({ status }) => status === 'error') ?? scripts.find(({ status }) => status === 'stopped');
  if (unjudged === undefined) return passed(`${tallyOf({ scripts })}.`);
  return ourFailure(tellingAttempt(unjudged)?.problem?.message ?? 'A budget ran out before every script had run.');
}

export interface EndedCrawl {
  status: 'complete' | 'stopped' | 'failed';
  stoppedBy: string | undefined;
  map: IvrMap;
  /** How its last failed call ended. */
  failure: Ending | undefined;
}

type Place = Pick<Finding, 'type' | 'path'>;

/** Approving a map accepts the faults that it has. Without `approved`, this crawl is to become that map. */
export function crawlVerdict(crawl: EndedCrawl, approved: IvrMap | undefined, accepted: readonly Place[]): Verdict {
  const { status, stoppedBy = 'The crawl did not finish.', map, failure } = crawl;
  const unreached = status === 'failed' ? problemOfCall(failure) : [];
  if (unreached[0]) return failed(unreached, unreached[0].message);
  const errors = map.findings.filter((each) => each.severity === 'error' && each.accepted === undefined);
  if (approved === undefined) {
    if (status !== 'complete') return ourFailure(stoppedBy);
    return passed(`This first map is now the approved one. It has ${counted(errors.length, 'error')}.`);
  }

  const known = [...approved.findings.filter((finding) => !isDifference(finding)), ...accepted];
  const knownKeys = new Set(known.map(keyOf));
  const forks = known.filter(({ type }) => type === 'nondeterministic');
  // Where an input is known to lead now here and now there, a run that sees only one way has seen no change.
  const isAtFork = ({ path }: Finding): boolean => forks.some((fork) => fork.path.join() === path.join());
  const problems = errors
    .filter((finding) => !knownKeys.has(keyOf(finding)) && !isAtFork(finding))
    .map(({ type, path, message = '' }) => ({ type, path, message }));
  if (problems.length > 0) return failed(problems, `${counted(problems.length, 'problem')} against the approved map.`);
  return status === 'complete' ? passed('It is as approved.') : ourFailure(stoppedBy);
}

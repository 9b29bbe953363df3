import { z } from 'zod';
import type { Alert } from '#libs/alerts/alert';
import type { Problem, Verdict } from './run.js';

/** Two unlike failures may both be chance. So many in a row are not. */
const UNLIKE_FAILURES_TO_ALERT = 3;

/** All that a monitor remembers from run to run. */
export const standingSchema = z.object({
  /** When it last went up or down. Missing until a run has passed, or a failure has been confirmed. */
  since: z.string().optional(),
  /** The open incidents, by the id of the alert that opened each. */
  down: z.string().optional(),
  blind: z.string().optional(),
  /** Failures of the IVR that await their confirmation, and what the last one found. */
  suspect: z.object({ runs: z.int(), problems: z.array(z.string()) }).optional(),
  /** The last run met a failure of our own. */
  erred: z.boolean().optional(),
});
export type Standing = z.infer<typeof standingSchema>;

export type News = Pick<Alert, 'id' | 'type' | 'incident'>;

export interface Consequence {
  standing: Standing;
  news: News[];
  /** Another run should follow soon. */
  confirm: boolean;
}

/** A problem is the same in two runs if it is of one type and at one place. Its words may differ. */
export const keyOf = ({ type, path }: Pick<Problem, 'type' | 'path'>): string => JSON.stringify([type, ...path]);

/** What a run changes. Each incident has one alert when it is confirmed, and one when it ends. */
export function afterRun(before: Standing, verdict: Verdict, run: { id: string; at: string }): Consequence {
  const opening = (type: News['type']): News => ({ id: `${run.id}-${type}`, type, incident: `${run.id}-${type}` });
  const ending = (type: News['type'], incident: string | undefined): News[] =>
    incident === undefined ? [] : [{ ...opening(type), incident }];
  const { down, blind, suspect, erred, since } = before;

  if (verdict.outcome === 'skipped') return { standing: before, news: [], confirm: false };
  if (verdict.outcome === 'error') {
    if (blind || !erred) return { standing: { ...before, erred: true }, news: [], confirm: !blind };
    const news = opening('blind');
    return { standing: { ...before, blind: news.id }, news: [news], confirm: false };
  }

  const watching = ending('watching', blind);
  if (verdict.outcome === 'passed') {
    const standing = { since: down || !since ? run.at : since };
    return { standing, news: [...watching, ...ending('recovered', down)], confirm: false };
  }
  if (down) return { standing: { since, down }, news: watching, confirm: false };
  const problems = verdict.problems.map(keyOf);
  const runs = (suspect?.runs ?? 0) + 1;
  if (runs < UNLIKE_FAILURES_TO_ALERT && !problems.some((problem) => suspect?.problems.includes(problem))) {
    return { standing: { since, suspect: { runs, problems } }, news: watching, confirm: true };
  }
  const news = opening('down');
  return { standing: { since: run.at, down: news.id }, news: [...watching, news], confirm: false };
}

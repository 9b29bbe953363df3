import { describeHours, withinHours } from '../crawl/hours.js';
import type { CrawlSpec } from '../crawl/spec.js';

const MINUTE_MS = 60_000;

/** Why a load of this length may not begin now, if it may not. */
export function whyOutsideHours(hours: CrawlSpec['hours'], lengthMs: number): string | undefined {
  if (hours === undefined) return undefined;
  for (let atMs = 0; atMs < lengthMs + MINUTE_MS; atMs += MINUTE_MS) {
    if (withinHours(hours, new Date(Date.now() + Math.min(atMs, lengthMs)))) continue;
    return `No call was placed: the load would run outside the allowed hours (${describeHours(hours)}).`;
  }
  return undefined;
}

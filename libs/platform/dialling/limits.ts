import { z } from 'zod';
import { decodeUser, parseUri } from '#libs/sip/messages/uri';
import type { Route } from './allow-list.js';
import { entriesOf, matchesHost, matchesUser, parsePattern, type Pattern, plainHost } from './pattern.js';

/** Room for a few crawls at once, and well short of a load test. */
const EACH_TARGET = { calls: 20, perSecond: 10 };
const EACH_TRUNK = { calls: 100, perSecond: 20 };
const RULE = /^(?<pattern>[^=]+)=(?<calls>\d{1,6})(?:\/(?<perSecond>\d{1,6}(?:\.\d{1,3})?))?$/;

/** What holds for one target or trunk, over all workers and jobs. */
export interface Limit {
  scope: string;
  calls: number;
  perSecond: number;
}

interface Rule {
  /** With a user it limits each target that it matches, and without one, each trunk. */
  pattern: Pattern;
  calls: number;
  perSecond: number | undefined;
}

export class Limits {
  constructor(private readonly rules: readonly Rule[]) {}

  /** Those of the target, of its host, and of its proxy. Ports and transports make no difference. */
  of(target: string, { outboundProxy }: Route): Limit[] {
    const { user, host } = parseUri(target);
    const trunks = new Set([host, outboundProxy ? parseUri(outboundProxy).host : host].map(plainHost));
    // PostgreSQL refuses \u0000, which %00 would decode to.
    const scope = JSON.stringify([decodeUser(user ?? ''), plainHost(host)]);
    const isTarget = (each: Pattern): boolean =>
      each.user !== undefined && matchesUser(each, user) && matchesHost(each, host);
    return [
      this.#limit(scope, EACH_TARGET, isTarget),
      ...[...trunks].map((trunk) => this.#limit(trunk, EACH_TRUNK, (each) => !each.user && matchesHost(each, trunk))),
    ];
  }

  #limit(scope: string, usual: Omit<Limit, 'scope'>, applies: (pattern: Pattern) => boolean): Limit {
    const rule = this.rules.find(({ pattern }) => applies(pattern));
    return { scope, calls: rule?.calls ?? usual.calls, perSecond: rule?.perSecond ?? usual.perSecond };
  }
}

export const limitsSchema = z.string().transform((text, context) => {
  const rules = entriesOf(text).flatMap((entry, index) => {
    const parts = RULE.exec(entry)?.groups ?? {};
    const pattern = parsePattern(parts.pattern ?? '');
    const calls = Number(parts.calls);
    const perSecond = parts.perSecond === undefined ? undefined : Number(parts.perSecond);
    if (pattern && pattern.port === undefined && calls > 0 && perSecond !== 0) return { pattern, calls, perSecond };
    context.addIssue(
      `entry ${index + 1} must be like 5000@pbx.example.com=10 or trunk.example.com=100/5, with no port`,
    );
    return [];
  });
  return new Limits(rules);
});

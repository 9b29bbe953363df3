import { BadRequestException } from '@nestjs/common';
import type { CrawlSpec } from '#libs/platform/crawl/spec';
import type { Sealed } from '#libs/platform/database/suite-store';
import type { z } from 'zod';
import type { crawlRequestSchema } from '../schemas.js';

type Dialling = Pick<z.output<typeof crawlRequestSchema>, 'target' | 'sip' | 'answers'>;

/**
 * What a changed monitor keeps of its secrets and scripts. They go to no other target and by no other route, or any dial
 * token could have them sent to another of the allowed servers.
 */
export function keptFor({ target, sip, answers }: Dialling, old: CrawlSpec, sealed: Sealed): Sealed | undefined {
  const { host, outboundProxy } = old.phone;
  if (target === old.settings.target && sip.host === host && sip.outboundProxy === outboundProxy) return sealed;
  const { secrets } = sealed;
  const lacking = (stored: object = {}, given: object = {}): string[] =>
    Object.keys(stored).filter((name) => !Object.hasOwn(given, name));
  const lost = [
    ...(secrets.password !== undefined && sip.password === undefined ? ['the SIP password'] : []),
    ...lacking(secrets.answers, answers).map((name) => `the answer "${name}"`),
    ...lacking(secrets.headers, sip.headers).map((name) => `the header ${name}`),
  ];
  if (lost.length === 0) return undefined;
  throw new BadRequestException(
    `target: stored secrets are not sent to another target or by another route. Give ${lost.join(', ')} anew, or make a new monitor.`,
  );
}

import { z } from 'zod';
import type { PhoneSettings } from '#libs/line/phone/options';
import { formatUri, type SipUri, tryParseUri } from '#libs/sip/messages/uri';
import { entriesOf, matches, parsePattern, type Pattern } from './pattern.js';

/** Others, such as `maddr`, can send a call somewhere else than its URI seems to say. */
const HARMLESS_PARAMETERS = new Set(['transport', 'user', 'lr']);

/** The settings that decide which servers a call's requests go to. */
export type Route = Pick<PhoneSettings, 'host' | 'outboundProxy'>;

/** What a server's operator lets it dial. Empty, it allows nothing. */
export class AllowList {
  constructor(private readonly patterns: readonly Pattern[]) {}

  get isEmpty(): boolean {
    return this.patterns.length === 0;
  }

  /**
   * Why the target may not be dialled this way. A trunk routes on the number, whatever host the URI names, so the
   * number must be allowed at every server that it is sent to.
   */
  objection(target: string, { host, outboundProxy }: Route): string | undefined {
    const uri = tryParseUri(target);
    if (uri === undefined) return 'The target is not a SIP URI.';
    // It is sent in the Route header, where a proxy may take it for the number to dial.
    if (outboundProxy && tryParseUri(outboundProxy)?.user !== undefined) {
      return 'This server takes an outboundProxy only with no user, such as proxy.example.com:5060.';
    }
    for (const server of [target, outboundProxy, host && `sip:${host}`]) {
      if (server === undefined) continue;
      const hop = tryParseUri(server);
      if (hop && this.#allows({ ...hop, user: uri.user })) continue;
      const refused = hop ? formatUri({ ...hop, user: uri.user }) : server;
      return `This server may not dial ${refused}. Its operator can add that to DIALTRACE_ALLOWED_TARGETS.`;
    }
    return undefined;
  }

  #allows(uri: SipUri): boolean {
    const isPlain = [...uri.parameters.keys()].every((name) => HARMLESS_PARAMETERS.has(name));
    return isPlain && this.patterns.some((pattern) => matches(pattern, uri));
  }
}

export const allowListSchema = z.string().transform((text, context) => {
  const patterns = entriesOf(text).flatMap((entry, index) => {
    const pattern = parsePattern(entry);
    if (pattern?.user !== undefined) return pattern;
    // Not quoted: a pasted URI may hold a password.
    context.addIssue(
      `entry ${index + 1} must be like 5000@pbx.example.com, +1202555*@trunk.example.com or *@10.0.0.5:5080`,
    );
    return [];
  });
  return new AllowList(patterns);
});

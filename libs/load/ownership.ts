import { isIPv4 } from 'node:net';
import { tryParseUri } from '#libs/sip/messages/uri';
import type { Profile } from './profile.js';

/** No more than a small office would send. */
export const MODEST = { calls: 10, perSecond: 2 };

function isLoopback(address: string): boolean {
  const uri = tryParseUri(/^sips?:/i.test(address) ? address : `sip:${address}`);
  const isOwn = (host = ''): boolean =>
    /^(?:localhost|::1|\[::1\])$/i.test(host) || (isIPv4(host) && host.startsWith('127.'));
  return isOwn(uri?.host) && isOwn(uri?.parameters.get('maddr') ?? uri?.host);
}

/** Whether this much traffic, by this route, takes the user's word that the target is theirs to test. */
export function needsOwner(target: string, proxy: string | undefined, { calls, rate = 0 }: Profile): boolean {
  return (calls > MODEST.calls || rate > MODEST.perSecond) && ![target, proxy ?? target].every(isLoopback);
}

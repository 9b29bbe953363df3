import { quote } from '#libs/sip/messages/fields';
import { excerpt } from '#libs/sip/messages/syntax-error';
import { decodeUser, encodeUser, formatHostPort, parseUri, type SipUri, tryParseUri } from '#libs/sip/messages/uri';
import { isEmergencyNumber } from '../emergency.js';
import { type Failure, failure } from './failures.js';
import type { PhoneSettings } from './options.js';

const NUMBER = /^\+?[\d*#]{1,32}$/;

export function withTransport(uri: SipUri, transport: PhoneSettings['transport']): SipUri {
  if (!transport || transport === 'udp' || uri.scheme === 'sips' || uri.parameters.has('transport')) return uri;
  return { ...uri, parameters: new Map(uri.parameters).set('transport', transport) };
}

/** Whatever its form: a number, a tel or SIP URI, or a service URN. */
export function isEmergencyTarget(target: string): boolean {
  const uri = tryParseUri(target);
  const dialled = uri ? (uri.user ?? uri.host) : target.replace(/^(?:tel|sips?):/i, '').replace(/@.*/s, '');
  return isEmergencyNumber(decodeUser(dialled));
}

export function emergencyFailure(target: string): Failure {
  return failure('forbidden', `${excerpt(target)} may be an emergency number, and dialtrace never dials those.`);
}

/** The URI to call for what the user gave: a SIP URI, or a number for the trunk. */
export function resolveTarget(given: string, settings: PhoneSettings): SipUri | Failure {
  const target = given.trim();
  if (isEmergencyTarget(target)) return emergencyFailure(target);
  const uri = tryParseUri(target);
  if (uri) return withTransport(uri, settings.transport);
  const number = target.replace(/^tel:/i, '').replace(/[ ().-]/g, '');
  if (!NUMBER.test(number)) {
    return failure(
      'unreachable',
      `${excerpt(target)} is not a SIP URI or a number. Write it like sip:5000@pbx.example.com.`,
    );
  }
  if (!settings.host) {
    return failure('unreachable', `There is no trunk to dial ${number} through. Configure one, or give a SIP URI.`);
  }
  return withTransport(parseUri(`sip:${encodeUser(number)}@${settings.host}`), settings.transport);
}

/** The value of From. */
export function callerAddress(settings: PhoneSettings, target: SipUri): string {
  const user = encodeUser(settings.callerId ?? settings.user ?? 'dialtrace');
  const name = settings.callerName ? `${quote(settings.callerName)} ` : '';
  return `${name}<${target.scheme}:${user}@${settings.domain ?? formatHostPort(target.host)}>`;
}

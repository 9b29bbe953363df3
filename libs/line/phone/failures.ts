import type { SipResponse } from '#libs/sip/messages/message';
import { excerpt } from '#libs/sip/messages/syntax-error';
import type { SignallingEnd } from '#libs/sip/signalling';
import type { Ending, FailureCause } from '../ending.js';
import type { PhoneSettings } from './options.js';

export type Failure = Extract<Ending, { by: 'failure' }>;

/** When a busy server names no time: long enough for a call or two to end. */
const DEFAULT_RETRY_AFTER_MS = 2000;
const LONGEST_RETRY_AFTER_MS = 3_600_000;

export function failure(cause: FailureCause, message: string): Failure {
  return { by: 'failure', cause, message };
}

function explain(status: number, settings: PhoneSettings): [FailureCause, string] {
  if ([486, 503, 600].includes(status)) return ['busy', 'It has no free line. Lower --concurrency, or try later.'];
  if ([415, 488, 606].includes(status)) {
    const offered = `${settings.codecs.join(', ')}, with srtp ${settings.srtp}`;
    return [
      'codec',
      `There is probably no codec in common. We offered ${offered}: check the server's codecs and SRTP.`,
    ];
  }
  if (status === 408 || status === 480)
    return ['no-answer', 'Nobody took the call. Check that the number is in service.'];
  if (status === 403) {
    return ['refused', "Check that the server allows this machine's address, the caller ID and this destination."];
  }
  if ([404, 410, 484, 604].includes(status)) {
    return ['refused', 'It knows no such number. Check the number, and the form it wants, such as +14155550100.'];
  }
  return ['refused', "The server's log should say why."];
}

function describe({ status, reason, headers }: SipResponse): string {
  const detail = headers.get('Warning') ?? headers.get('Reason');
  return `${status} ${excerpt(reason).slice(1, -1)}${detail ? `, ${excerpt(detail)}` : ''}`;
}

/**
 * Puts a refusal in the user's words. Asterisk and FreeSWITCH answer a wrong password with 403, so that counts as
 * one unless `isPasswordProven`.
 */
export function refusalFailure(
  { response, authenticated, method }: Extract<SignallingEnd, { by: 'refusal' }>,
  settings: PhoneSettings,
  isPasswordProven: boolean,
): Failure {
  const { status } = response;
  const isChallenge = status === 401 || status === 407;
  const said = `The server refused the ${method === 'REGISTER' ? 'registration' : 'call'} (${describe(response)}).`;
  if (authenticated && (isChallenge || (status === 403 && !isPasswordProven))) {
    const account = excerpt(settings.authUser ?? settings.user ?? '');
    const otherwise = isChallenge ? '' : ' If they are right, the account may not use this caller ID or destination.';
    const advice = `The password for ${account} was not accepted. Check --user and DIALTRACE_SIP_PASSWORD.`;
    return { ...failure('password', `${said} ${advice}${otherwise}`), status };
  }
  if (isChallenge) {
    const hasCredentials = settings.password !== undefined && (settings.authUser ?? settings.user) !== undefined;
    const advice = hasCredentials
      ? 'It asks for a password in a way that we lack. Have it use digest with MD5 or SHA-256.'
      : 'It wants a password. Give --user, and the password in DIALTRACE_SIP_PASSWORD.';
    return { ...failure('password', `${said} ${advice}`), status };
  }
  const retryAfterSeconds = response.headers.number('Retry-After');
  const [cause, advice] = explain(retryAfterSeconds === undefined || status === 404 ? status : 503, settings);
  const refusal = { ...failure(cause, `${said} ${advice}`), status };
  if (cause !== 'busy') return refusal;
  const retryAfterMs = retryAfterSeconds === undefined ? DEFAULT_RETRY_AFTER_MS : 1000 * retryAfterSeconds;
  return { ...refusal, retryAfterMs: Math.min(retryAfterMs, LONGEST_RETRY_AFTER_MS) };
}

export function codecFailure(reason: string): Failure {
  return failure(
    'codec',
    `No audio could be agreed with the peer: ${reason}. Check the codecs and SRTP on both sides.`,
  );
}

export function noAudioFailure(seconds: number, packetsRefused: number): Failure {
  const advice =
    packetsRefused > 0
      ? 'Packets did come, but not from the address, in the codec or under the key agreed. ' +
        'If the server sends from another address, set mediaFromAnywhere.'
      : 'Behind NAT? Set --public-address, and let UDP through to the RTP ports.';
  return failure('no-audio', `Answered, but no audio came in ${seconds} s. ${advice}`);
}

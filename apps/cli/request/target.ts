import { isEmergencyNumber } from '#libs/line/emergency';
import { UserError } from '#libs/platform/user-error';
import { decodeUser, encodeUser, tryParseUri } from '#libs/sip/messages/uri';

const PHONE_NUMBER = /^(?:tel:)?(\+?[\d*#(][\d*# ().-]{0,40})$/;

export function isPhoneNumber(dial: string): boolean {
  return PHONE_NUMBER.test(dial);
}

/** The SIP URI to call. Errors do not quote `dial`: a slip of the quotes can put an answer or a password there. */
export function sipUriOf(dial: string, trunkHost: string | undefined, targetNames: readonly string[]): string {
  const number = PHONE_NUMBER.exec(dial)?.[1]?.replaceAll(/[ ().-]/g, '');
  if (number !== undefined) {
    refuseEmergency(number);
    if (trunkHost === undefined) {
      throw new UserError(
        'A phone number needs a trunk. Define one in dialtrace.yaml and name it with --trunk, ' +
          'or give a SIP URI such as sip:NUMBER@sip.example.com.',
      );
    }
    return `sip:${encodeUser(number)}@${trunkHost}`;
  }

  const text = /^[^:@]+@/.test(dial) ? `sip:${dial}` : dial;
  if (/^sips?:[^@:]*:[^@]*@/i.test(text)) {
    throw new UserError('The target holds a password. Use --user, with the password in DIALTRACE_SIP_PASSWORD.');
  }
  const uri = tryParseUri(text);
  if (uri === undefined) {
    const named =
      targetNames.length > 0 ? `one of ${targetNames.join(', ')}` : 'the name of a target in dialtrace.yaml';
    throw new UserError(`The target is not a SIP URI such as sip:5000@pbx.example.com, a phone number, or ${named}.`);
  }
  refuseEmergency(decodeUser(uri.user ?? ''));
  return text;
}

function refuseEmergency(number: string): void {
  if (!isEmergencyNumber(number)) return;
  throw new UserError('The target could be an emergency number, and dialtrace never dials one. Use another extension.');
}

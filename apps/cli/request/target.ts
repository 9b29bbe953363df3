import type { Numbering } from '#libs/platform/config/schema';
import { UserError } from '#libs/platform/user-error';
import { decodeUser, encodeUser, tryParseUri } from '#libs/sip/messages/uri';
import { numberToDial, readNumber, refuseEmergency } from './phone-number.js';

/** The SIP URI to call. Errors do not quote `dial`: a slip of the quotes can put an answer or a password there. */
export function sipUriOf(
  dial: string,
  trunkHost: string | undefined,
  targetNames: readonly string[],
  numbering: Numbering = {},
): string {
  const typed = readNumber(dial);
  if (typed !== undefined) {
    const number = numberToDial(typed.number, numbering);
    if (typed.extension !== undefined) refuseEmergency(typed.extension);
    if (trunkHost === undefined) {
      throw new UserError(
        'A phone number needs a trunk. Give its host with --sip-server, or define it in dialtrace.yaml and name it ' +
          'with --trunk.',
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
    throw new UserError(
      `The target is not a SIP URI such as sip:5000@pbx.example.com, a phone number, the URL or path of a VoiceXML document, or ${named}.`,
    );
  }
  refuseEmergency(decodeUser(uri.user ?? ''));
  return text;
}

import type { Phone } from '#libs/line/phone';
import { createSipPhone, type SipPhoneOptions } from '#libs/line/sip-phone';
import { messageOf, UserError } from './user-error.js';

/** The one way in which apps make a phone. Settings that cannot be used are a UserError. */
export function openPhone(options: SipPhoneOptions, _env: NodeJS.ProcessEnv): Promise<Phone> {
  return createSipPhone(options).catch((error: unknown) => {
    throw new UserError(messageOf(error));
  });
}

import type { Phone } from '#libs/line/phone';
import { phoneOptionsSchema } from '#libs/line/phone/options';
import { createSipPhone, type SipPhoneOptions } from '#libs/line/sip-phone';
import { messageOf, UserError } from './user-error.js';

/** The one way in which apps make a phone. Settings that cannot be used are a UserError. */
export async function openPhone(options: SipPhoneOptions, env: NodeJS.ProcessEnv): Promise<Phone> {
  const drachtio = options.drachtio ?? sidecarOf(env);
  const drachtioSecret = env.DIALTRACE_DRACHTIO_SECRET;
  return createSipPhone({ ...options, drachtio, drachtioSecret }).catch((error: unknown) => {
    throw new UserError(messageOf(error));
  });
}

function sidecarOf(env: NodeJS.ProcessEnv): string | undefined {
  const address = phoneOptionsSchema.shape.drachtio.safeParse(env.DIALTRACE_DRACHTIO?.trim() || undefined);
  if (address.success) return address.data;
  throw new UserError(
    'DIALTRACE_DRACHTIO must be the host and admin port of a drachtio server, such as 127.0.0.1:9022.',
  );
}

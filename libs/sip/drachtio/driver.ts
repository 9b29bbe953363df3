import { CONTROL } from '../messages/headers.js';
import { parseUri } from '../messages/uri.js';
import type { Signalling, SignallingDriver, SignallingSettings } from '../signalling.js';
import { Call } from './call.js';
import { Control } from './control.js';
import { Registration } from './registration.js';

const USUAL_ADMIN_PORT = 9022;

/** The signalling driver that speaks SIP through a drachtio server. It connects at its first call. */
export function drachtioDriver(hostPort: string, secret: string | undefined): SignallingDriver {
  return async (settings): Promise<Signalling> => {
    if (!secret) throw new Error(`drachtio at ${hostPort} needs its secret. Set DIALTRACE_DRACHTIO_SECRET.`);
    if (secret.includes('|') || CONTROL.test(secret)) {
      throw new Error("DIALTRACE_DRACHTIO_SECRET holds a | or a line break, which drachtio's protocol cannot carry.");
    }
    refuseServersSettings(settings);
    const { host, port = USUAL_ADMIN_PORT } = parseUri(`sip:${hostPort}`);
    const control = new Control({ host, port, secret }, settings);
    const registration = settings.registration && new Registration(control, settings.registration);
    return {
      invite: (invitation, listener) => new Call(control, invitation, listener, registration?.ready()),
      async close() {
        await registration?.close();
        await control.close();
      },
    };
  };
}

function refuseServersSettings({ port, tls }: SignallingSettings): void {
  const name = port ? 'port' : (tls?.ca ?? tls?.cert ?? tls?.key) && 'tls';
  if (name) throw new Error(`The setting ${name} has no effect through drachtio. Remove it, and configure the server.`);
}

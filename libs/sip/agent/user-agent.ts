import type { Signalling } from '../signalling.js';
import { type AgentSettings, Core } from './core.js';
import { Outgoing } from './outgoing.js';
import { Registration } from './registration.js';

/** The signalling driver that speaks SIP from this process. It opens no socket before its first call. */
export function createUserAgent(settings: AgentSettings): Promise<Signalling> {
  const core = new Core(settings);
  const registration = settings.registration && new Registration(core, settings.registration);
  return Promise.resolve({
    invite: (invitation, listener) =>
      new Outgoing(core, invitation, listener, registration?.ready() ?? Promise.resolve(undefined)),
    async close() {
      await registration?.close();
      await core.close();
    },
  });
}

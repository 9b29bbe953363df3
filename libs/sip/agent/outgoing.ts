import { Authenticator } from '../digest.js';
import { SDP_TYPE } from '../messages/body.js';
import { parseAddress } from '../messages/fields.js';
import { type Content, localResponse, randomToken, type SipResponse } from '../messages/message.js';
import { tryParseUri } from '../messages/uri.js';
import type { Invitation, InvitationListener, SignallingCall, SignallingEnd } from '../signalling.js';
import { atMost } from '../transactions/timers.js';
import { errorMessage } from '../transports/errors.js';
import type { Destination } from '../transports/flow.js';
import { Attempt } from './attempt.js';
import { type Core, HANG_UP_WAIT_MS, type Identity } from './core.js';

/** A call that we place: it answers challenges, and moves on to the next address when one fails. */
export class Outgoing implements SignallingCall {
  private readonly identity: Identity;
  private attempt: Attempt | undefined;
  private hungUp: Promise<void> | undefined;

  constructor(
    private readonly core: Core,
    private readonly invitation: Invitation,
    private readonly listener: InvitationListener,
    /** Resolves when calls may be placed, or to the reason why not. */
    registered: Promise<SignallingEnd | undefined>,
  ) {
    const { from, target } = invitation;
    this.identity = { callId: randomToken(), from: `${from};tag=${randomToken()}`, to: `<${target}>`, sequence: 0 };
    void registered
      .then((refusal) => refusal ?? this.place())
      .catch((error: unknown): SignallingEnd => ({ by: 'transport', message: errorMessage(error) }))
      .then((end) => {
        if (end && !this.hungUp) listener.onEnd(end);
      });
  }

  get callId(): string {
    return this.identity.callId;
  }

  request(method: string, content?: Content): Promise<SipResponse> {
    return this.attempt?.session?.request(method, content) ?? Promise.resolve(localResponse(481));
  }

  hangUp(): Promise<void> {
    this.hungUp ??= atMost(this.core.settings.clock, HANG_UP_WAIT_MS, this.attempt?.withdraw() ?? Promise.resolve());
    return this.hungUp;
  }

  /** RFC 3263 section 4.3. Resolves to nothing once the call is answered or hung up. */
  private async place(): Promise<SignallingEnd | undefined> {
    let end: SignallingEnd | undefined;
    for (const destination of await this.core.firstHops(this.invitation.target)) {
      if (this.hungUp) return undefined;
      const result = await this.tryAt(destination).catch((error: unknown): SignallingEnd => ({
        by: 'transport',
        message: errorMessage(error),
      }));
      const isServerDown = result?.by === 'transport' || (result?.by === 'refusal' && result.response.status === 503);
      if (!isServerDown || this.attempt?.hasProgressed) return result;
      // A server that said it is busy tells the user more than one that said nothing.
      if (!end || result.by === 'refusal') end = result;
    }
    return end;
  }

  private async tryAt(destination: Destination): Promise<SignallingEnd | undefined> {
    const { core, invitation, identity } = this;
    const authenticator = new Authenticator(core.settings.credentials);
    let flow = await core.transports.flowTo(destination);
    if (this.hungUp) return undefined;
    const body = await invitation.offer({ localAddress: flow.local.address, remoteAddress: flow.remote.address });
    const user = tryParseUri(parseAddress(invitation.from).uri)?.user;
    for (;;) {
      if (!flow.isOpen) flow = await core.transports.flowTo(destination);
      if (this.hungUp) return undefined;
      const headers = {
        Contact: core.contact(flow, user, invitation.target),
        ...invitation.headers,
        'Content-Type': SDP_TYPE,
      };
      const invite = core.request('INVITE', invitation.target, identity, flow, { headers, body });
      invite.headers.add('Supported', '100rel');
      this.attempt = new Attempt(core, authenticator.sign(invite), flow, this.listener);
      const response = await this.attempt.outcome;
      identity.sequence = this.attempt.lastSequence;
      if (response instanceof Error) throw response;
      if (response.status < 300) return undefined;
      if (!authenticator.accept(response)) return { by: 'refusal', response, authenticated: authenticator.hasAnswered };
    }
  }
}

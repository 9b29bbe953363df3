import { HANG_UP_WAIT_MS, type Identity } from '../agent/core.js';
import { Authenticator } from '../digest.js';
import { SDP_TYPE } from '../messages/body.js';
import { type Content, localResponse, randomToken, type SipResponse } from '../messages/message.js';
import type { Invitation, InvitationListener, SignallingCall, SignallingEnd } from '../signalling.js';
import { atMost } from '../transactions/timers.js';
import type { Destination } from '../transports/flow.js';
import { localAddressTowards } from '../transports/udp.js';
import type { Connection } from './connection.js';
import type { Control } from './control.js';
import { Leg } from './leg.js';
import { endOf, firstRequest, transportEnd, tryEachHop } from './requests.js';

function tagged(address: string): string {
  return `${address};tag=${randomToken()}`;
}

/** A call through drachtio. We answer the challenges, since the library knows neither SHA-256 nor a stale nonce. */
export class Call implements SignallingCall {
  private readonly identity: Identity;
  private leg: Leg | undefined;
  private hungUp: Promise<void> | undefined;

  constructor(
    private readonly control: Control,
    private readonly invitation: Invitation,
    private readonly listener: InvitationListener,
    registered: Promise<SignallingEnd | undefined> | undefined,
  ) {
    const { from, target } = invitation;
    this.identity = { callId: randomToken(), from: tagged(from), to: `<${target}>`, sequence: 0 };
    void this.place(registered)
      .catch(transportEnd)
      .then((end) => end && !this.hungUp && listener.onEnd(end));
  }

  get callId(): string {
    return this.identity.callId;
  }

  request(method: string, content?: Content): Promise<SipResponse> {
    return this.leg?.request(method, content) ?? Promise.resolve(localResponse(481));
  }

  hangUp(): Promise<void> {
    this.hungUp ??= atMost(this.control.settings.clock, HANG_UP_WAIT_MS, Promise.resolve(this.leg?.withdraw()));
    return this.hungUp;
  }

  /** Resolves to nothing once the call is answered or hung up. */
  private async place(registered: Promise<SignallingEnd | undefined> | undefined): Promise<SignallingEnd | undefined> {
    const refusal = await registered;
    if (refusal) return refusal;
    const connection = await this.control.connection();
    // A call whose connection was lost may be ringing yet.
    const mayMoveOn = (): boolean => connection.isOpen && !this.leg?.hasProgressed;
    return tryEachHop(this.control.settings, this.invitation.target, (hop) => this.tryAt(hop, connection), mayMoveOn);
  }

  private async tryAt(hop: Destination, connection: Connection): Promise<SignallingEnd | undefined> {
    const { control, invitation, identity } = this;
    const { settings } = control;
    const localAddress = settings.bindAddress ?? (await localAddressTowards(hop));
    if (this.hungUp) return undefined;
    const body = await invitation.offer({ localAddress, remoteAddress: hop.address });
    const content = { headers: { ...invitation.headers, 'Content-Type': SDP_TYPE }, body };
    const authenticator = new Authenticator(settings.credentials);
    while (!this.hungUp) {
      const invite = firstRequest({ method: 'INVITE', uri: invitation.target }, identity, content);
      invite.headers.add('Supported', '100rel');
      this.leg = new Leg(control, connection, { ...authenticator.sign(invite), hop }, this.listener);
      const outcome = await this.leg.outcome;
      identity.sequence = this.leg.lastSequence;
      // The server never forgets an early dialog that failed, and would take it for the next one with the same tag.
      if (this.leg.hasEarlyDialog) identity.from = tagged(invitation.from);
      if (outcome instanceof Error) throw outcome;
      if (outcome.response.status < 300) break;
      if (!authenticator.accept(outcome.response)) return endOf(outcome, hop, authenticator.hasAnswered);
    }
    return undefined;
  }
}

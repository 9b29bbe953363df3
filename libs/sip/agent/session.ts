import type { Dialog } from '../dialogs/dialog.js';
import { Authenticator } from '../digest.js';
import {
  type Content,
  localResponse,
  responseTo,
  sequenceOf,
  serialise,
  type SipRequest,
  type SipResponse,
} from '../messages/message.js';
import { formatUri, type SipUri } from '../messages/uri.js';
import type { DialogListener, Reply } from '../signalling.js';
import { Timers } from '../transactions/timers.js';
import { type Flow, KEEP_ALIVE } from '../transports/flow.js';
import { locate } from '../transports/locate.js';
import { isPrivateAddress } from '../transports/private-address.js';
import { ALLOW, type Core } from './core.js';

/** Under the 30 s after which many NATs forget a UDP binding, and with it the way for the peer's BYE. */
const KEEP_ALIVE_MS = 25_000;
const TARGET_REFRESHES = ['INVITE', 'UPDATE'];
const EXTENSIONS = ['timer', '100rel'];

/** RFC 3261 section 8.2.2.3. */
export function refuseExtensions(request: SipRequest, known = EXTENSIONS): Reply | undefined {
  const unknown = request.headers.list('Require').filter((name) => !known.includes(name.toLowerCase()));
  return unknown.length > 0 ? { status: 420, headers: { Unsupported: unknown.join(', ') } } : undefined;
}

/** The requests of one dialog, in both directions. */
export class Session {
  /** Unset while nobody wants to hear of this dialog, as with a second fork. */
  listener: DialogListener | undefined;
  private hop: { uri: string; flow: Promise<Flow> } | undefined;
  private isInviting = false;
  private hasEnded = false;
  private farewell: Promise<void> | undefined;
  private readonly timers: Timers<'keep-alive'>;

  constructor(
    private readonly core: Core,
    readonly dialog: Dialog,
    private readonly firstFlow: Flow,
    private readonly contact: string,
  ) {
    core.dialogs.set(dialog.id, this);
    this.timers = new Timers(core.settings.clock);
    this.timers.repeat('keep-alive', KEEP_ALIVE_MS, KEEP_ALIVE_MS, () => firstFlow.send(KEEP_ALIVE));
  }

  async request(method: string, content: Content = {}): Promise<SipResponse> {
    if (this.hasEnded) return localResponse(481);
    if (method !== 'INVITE') return this.send(method, content);
    this.isInviting = true;
    const response = await this.send(method, content);
    this.isInviting = false;
    return response;
  }

  /** RFC 3261 section 13.2.2.4. */
  async acknowledge(invite: SipRequest): Promise<void> {
    const flow = await this.flow();
    const ack = this.dialog.request('ACK', this.core.via(flow), {}, sequenceOf(invite).number);
    ack.headers.copy(invite.headers, 'Authorization', 'Proxy-Authorization');
    this.core.transports.send(flow, serialise(ack));
  }

  bye(): Promise<void> {
    this.listener = undefined;
    this.farewell ??= this.request('BYE').then(() => this.end());
    return this.farewell;
  }

  /** Tells the listener, and then the peer, that the dialog cannot go on. */
  abort(message: string): void {
    const { listener } = this;
    void this.bye();
    listener?.onEnd({ by: 'transport', message });
  }

  end(): void {
    this.hasEnded = true;
    this.listener = undefined;
    this.timers.stopAll();
    this.core.dialogs.delete(this.dialog.id);
  }

  receive(request: SipRequest, flow: Flow): void {
    if (request.method === 'ACK') return this.listener?.onAck(request);
    const transaction = this.core.transactions.serve(request, flow);
    if (!this.dialog.admit(request)) return transaction.respond(responseTo(request, 500));
    if (request.method === 'BYE') {
      transaction.respond(responseTo(request, 200));
      const { listener } = this;
      this.end();
      return listener?.onEnd({ by: 'peer' });
    }
    const reply = this.replyTo(request);
    const response = responseTo(request, reply.status, reply);
    if (request.method === 'OPTIONS' || reply.status === 405) response.headers.add('Allow', ALLOW);
    if (reply.status < 300 && TARGET_REFRESHES.includes(request.method)) {
      this.dialog.refreshTarget(request);
      response.headers.add('Contact', this.contact);
    }
    transaction.onUnacknowledged = () =>
      this.abort('The peer never acknowledged our answer to its re-INVITE. Behind NAT? Set --public-address.');
    transaction.respond(response);
  }

  private replyTo(request: SipRequest): Reply {
    if (!this.listener) return { status: 481 };
    if (request.method === 'INVITE' && this.isInviting) return { status: 491 };
    return refuseExtensions(request) ?? this.listener.onRequest(request);
  }

  private async send(method: string, content: Content): Promise<SipResponse> {
    const authenticator = new Authenticator(this.core.settings.credentials);
    const refreshesTarget = TARGET_REFRESHES.includes(method);
    try {
      for (;;) {
        const flow = await this.flow();
        const request = authenticator.sign(this.dialog.request(method, this.core.via(flow), content));
        if (refreshesTarget || method === 'NOTIFY') request.headers.add('Contact', this.contact);
        const response = await this.core.exchange(request, flow, (final) => {
          if (final.status >= 300 || !refreshesTarget) return;
          this.dialog.refreshTarget(final);
          if (method === 'INVITE') void this.acknowledge(request);
        });
        if (!authenticator.accept(response)) return response;
      }
    } catch {
      // RFC 3261 section 8.1.3.1: a failure to deliver counts as a response.
      return localResponse(408);
    }
  }

  /** Never rejects: when the next hop cannot be found, the way by which the call was set up is the best guess. */
  private async flow(): Promise<Flow> {
    const hop = this.dialog.nextHop;
    if (!hop || this.prefersFirstFlow(hop)) return this.firstFlow.isOpen ? this.firstFlow : this.reconnect();
    const uri = formatUri(hop);
    const known = this.hop?.uri === uri ? this.hop.flow : undefined;
    if (known && (await known).isOpen) return known;
    this.hop = { uri, flow: this.open(hop).catch(() => this.firstFlow) };
    return this.hop.flow;
  }

  private async reconnect(): Promise<Flow> {
    const { destination } = this.firstFlow;
    return destination ? this.core.transports.flowTo(destination).catch(() => this.firstFlow) : this.firstFlow;
  }

  private prefersFirstFlow(hop: SipUri): boolean {
    const { protocol, remote } = this.firstFlow;
    if (this.core.settings.outboundProxy) return true;
    // A peer behind NAT names an address that only its own network knows.
    if (isPrivateAddress(hop.host) && !isPrivateAddress(remote.address)) return true;
    if (protocol === 'udp') return false;
    return this.dialog.isRouted || hop.host === remote.address;
  }

  private async open(hop: SipUri): Promise<Flow> {
    // A call that began encrypted stays so, whatever the Contact says.
    const secured: SipUri = this.firstFlow.protocol === 'tls' ? { ...hop, scheme: 'sips' } : hop;
    const destinations = await locate(secured, this.core.dns);
    // Of several servers under one name, only the one that took the call knows it.
    const chosen = destinations.find(({ address }) => address === this.firstFlow.remote.address) ?? destinations[0];
    return chosen ? this.core.transports.flowTo(chosen) : this.firstFlow;
  }
}

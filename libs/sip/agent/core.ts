import { dialogIdOf } from '../dialogs/dialog.js';
import { tagOf } from '../messages/fields.js';
import { SipHeaders } from '../messages/headers.js';
import {
  type Content,
  randomToken,
  responseTo,
  serialise,
  type SipMessage,
  type SipRequest,
  type SipResponse,
} from '../messages/message.js';
import { formatHostPort, formatUri, parseUri } from '../messages/uri.js';
import type { SignallingSettings } from '../signalling.js';
import { TransactionLayer } from '../transactions/layer.js';
import type { Destination, Flow } from '../transports/flow.js';
import { type Dns, locate, systemDns } from '../transports/locate.js';
import { Transports } from '../transports/transports.js';

export interface AgentSettings extends SignallingSettings {
  dns?: Dns | undefined;
}

export const ALLOW = 'INVITE, ACK, CANCEL, BYE, OPTIONS, INFO, UPDATE, REFER, NOTIFY';
/** RFC 3261 waits 32 s. This allows five transmissions, and tells a user with a wrong address much sooner. */
export const NO_RESPONSE_MS = 8000;
/** Three transmissions of a BYE. It is repeated after that too, but nobody waits for it. */
export const HANG_UP_WAIT_MS = 2000;

/** What the requests of one call or registration have in common. */
export interface Identity {
  callId: string;
  from: string;
  to: string;
  sequence: number;
}

/** What calls and registrations share: the layers beneath them, and the table of dialogs (RFC 3261 section 8). */
export class Core {
  readonly transports: Transports;
  readonly transactions: TransactionLayer;
  readonly dialogs = new Map<string, { receive(request: SipRequest, flow: Flow): void; end(): void }>();
  /** Without one, every INVITE is refused. */
  onInvite: ((invite: SipRequest, flow: Flow) => void) | undefined;

  constructor(readonly settings: AgentSettings) {
    this.transports = new Transports(settings, (message, flow) => this.receive(message, flow));
    this.transactions = new TransactionLayer(settings.clock, (flow, bytes) => this.transports.send(flow, bytes));
  }

  get dns(): Dns {
    return this.settings.dns ?? systemDns;
  }

  /** Where a request outside any dialog goes. */
  firstHops(target: string): Promise<Destination[]> {
    return locate(parseUri(this.settings.outboundProxy ?? target), this.dns);
  }

  via(flow: Flow): string {
    return `SIP/2.0/${flow.protocol.toUpperCase()} ${this.sentBy(flow)};branch=z9hG4bK${randomToken()};rport`;
  }

  /** A call to a sips URI has to name one in return (section 8.1.1.8). */
  contact(flow: Flow, user = 'dialtrace', target = ''): string {
    if (target.startsWith('sips:')) return `<sips:${user}@${this.sentBy(flow)}>`;
    return `<sip:${user}@${this.sentBy(flow)}${flow.protocol === 'udp' ? '' : `;transport=${flow.protocol}`}>`;
  }

  /** A request outside any dialog (section 8.1.1). */
  request(method: string, uri: string, identity: Identity, flow: Flow, content: Content): SipRequest {
    const headers = new SipHeaders({ Via: this.via(flow), 'Max-Forwards': '70' });
    if (this.settings.outboundProxy) {
      const proxy = parseUri(this.settings.outboundProxy);
      headers.add('Route', `<${formatUri({ ...proxy, parameters: new Map(proxy.parameters).set('lr', '') })}>`);
    }
    headers.addAll({ From: identity.from, To: identity.to, 'Call-ID': identity.callId });
    headers.addAll({ CSeq: `${++identity.sequence} ${method}`, Allow: ALLOW, 'User-Agent': 'dialtrace' });
    return { method, uri, headers: headers.addAll(content.headers), body: content.body ?? '' };
  }

  /** Runs a transaction to its final response. `onFinal` also hears the repeats of a 2xx to an INVITE. */
  exchange(request: SipRequest, flow: Flow, onFinal?: (response: SipResponse) => void): Promise<SipResponse> {
    return new Promise((resolve, reject) => {
      const onResponse = (response: SipResponse): void => {
        if (response.status < 200) return;
        onFinal?.(response);
        resolve(response);
      };
      const transaction = this.transactions.request(request, flow, { onResponse, onFailure: reject });
      if (request.method === 'INVITE') transaction.expectEnd();
    });
  }

  /** Responds without keeping state, so that strangers cost no memory (section 8.2.7). */
  dismiss(request: SipRequest, flow: Flow, status: number, content?: Content): void {
    this.transports.send(flow, serialise(responseTo(request, status, content)));
  }

  async close(): Promise<void> {
    for (const dialog of this.dialogs.values()) dialog.end();
    this.transactions.close();
    await this.transports.close();
  }

  private sentBy({ local }: Flow): string {
    return formatHostPort(this.settings.publicAddress ?? local.address, local.port);
  }

  private receive(message: SipMessage, flow: Flow): void {
    const request = this.transactions.receive(message);
    if (!request) return;
    const dialog = this.dialogs.get(dialogIdOf(request));
    if (request.method === 'CANCEL') this.cancel(request, flow);
    else if (dialog) dialog.receive(request, flow);
    else if (request.method === 'ACK') return;
    else if (tagOf(request.headers.get('To'))) this.dismiss(request, flow, 481);
    else if (request.method === 'INVITE' && this.onInvite) this.onInvite(request, flow);
    else if (request.method === 'INVITE') this.dismiss(request, flow, 403);
    // Registrars check that we are alive with OPTIONS, and announce voicemail with NOTIFY.
    else
      this.dismiss(request, flow, /^(OPTIONS|NOTIFY)$/.test(request.method) ? 200 : 405, { headers: { Allow: ALLOW } });
  }

  private cancel(request: SipRequest, flow: Flow): void {
    const invite = this.transactions.inviteOf(request);
    this.dismiss(request, flow, invite ? 200 : 481);
    if (invite && !invite.isFinished) invite.onCancel?.();
  }
}

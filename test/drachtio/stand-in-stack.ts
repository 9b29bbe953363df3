import { randomUUID } from 'node:crypto';
import type { RemoteInfo, Socket } from 'node:dgram';
import { Dialog } from '#libs/sip/dialogs/dialog';
import { tagOf } from '#libs/sip/messages/fields';
import { SipHeaders } from '#libs/sip/messages/headers';
import {
  isRequest,
  responseTo,
  sequenceOf,
  serialise,
  type SipMessage,
  type SipRequest,
  type SipResponse,
  topVia,
} from '#libs/sip/messages/message';
import { parseMessage } from '#libs/sip/messages/parse';
import { parseUri, type SipUri } from '#libs/sip/messages/uri';

export type Peer = Pick<RemoteInfo, 'address' | 'port'>;
/** Hands a message to the application that it concerns. */
export type Application = (message: SipMessage, from: Peer, transaction: string, dialog: string) => void;

interface Outgoing {
  id: string;
  request: SipRequest;
  to: Peer;
  application: Application;
  state: 'calling' | 'proceeding' | 'over';
  cancel?: SipRequest;
  ack?: () => void;
}

const T1_MS = 500;
/** What the real server gives as the source of a response that it made up. */
const NOWHERE = { address: '', port: 0 };

const peerOf = ({ host, port = 5060 }: SipUri): Peer => ({ address: host, port });
const keyOf = (message: SipMessage) => `${topVia(message).parameters.get('branch')} ${sequenceOf(message).method}`;
const dialogIdOf = ({ headers }: SipMessage, ours: string) =>
  `${headers.get('Call-ID')};from-tag=${tagOf(headers.get(ours))}`;

/** The SIP half of the stand-in: what drachtio-server 0.9 does for an application that calls out, over UDP. */
export class StandInStack {
  /** The real server's is 32 s. */
  timeoutMs = 64 * T1_MS;
  private readonly outgoing = new Map<string, Outgoing>();
  private readonly incoming = new Map<string, { request: SipRequest; from: Peer }>();
  private readonly dialogs = new Map<string, { dialog: Dialog; invite: Outgoing }>();
  private readonly timers = new Set<NodeJS.Timeout>();

  constructor(private readonly socket: Socket) {
    socket.on('message', (bytes, from) => {
      // A keep-alive.
      if (String(bytes).trim() === '') return;
      const message = parseMessage(bytes);
      if (isRequest(message)) this.onRequest(message, from);
      else this.onResponse(message, from);
    });
  }

  get local(): Peer {
    return this.socket.address();
  }

  close() {
    for (const timer of this.timers) clearTimeout(timer);
    this.socket.close();
  }

  begin({ method, uri, headers: given, body }: SipRequest, proxy: string, application: Application) {
    const here = `${this.local.address}:${this.local.port}`;
    const headers = new SipHeaders({ Via: this.via(), 'Max-Forwards': '70' });
    for (const [name, value] of given.entries()) {
      if (!/^route$/i.test(name)) headers.add(name, value.replace('@localhost', `@${here}`));
    }
    if (method === 'INVITE') headers.add('Contact', `<sip:${here}>`);
    return this.start({ method, uri, headers, body }, peerOf(parseUri(proxy || uri)), application);
  }

  inDialog(id: string, { method, uri, headers, body }: SipRequest, application: Application) {
    const known = this.dialogs.get(id);
    if (!known) throw new Error('Server error: unable to find dialog for dialog id provided');
    const { dialog, invite } = known;
    const content = { headers: Object.fromEntries(headers.entries()), body };
    const to = peerOf(dialog.nextHop!);
    if (method !== 'ACK') {
      const request = dialog.request(method, this.via(), content);
      if (method !== 'PRACK' && !uri.includes('placeholder')) request.uri = uri;
      const transaction = this.start(request, to, application);
      if (method === 'INVITE') known.invite = transaction;
      return transaction;
    }
    const request = dialog.request(method, this.via(), content, sequenceOf(invite.request).number);
    invite.ack = () => this.send(request, to);
    invite.ack();
    if (invite.cancel) {
      const headers = { Reason: 'SIP;cause=200;text="ACK-BYE due to cancel race condition"' };
      this.start(dialog.request('BYE', this.via(), { headers }), to, () => {});
      this.dialogs.delete(id);
    }
    return { id: randomUUID(), request };
  }

  cancel(id: string) {
    const invite = [...this.outgoing.values()].find((transaction) => transaction.id === id);
    if (!invite || invite.ack) throw new Error(`unable to cancel unknown transaction id: ${id}`);
    invite.cancel = this.companion(invite.request, 'CANCEL', invite.request);
    if (invite.state === 'proceeding') this.start(invite.cancel, invite.to, () => {});
    return { id: randomUUID(), request: invite.cancel };
  }

  respond(id: string, { status, headers, body }: SipResponse): SipResponse {
    const { request, from } = this.incoming.get(id)!;
    const chosen = headers.entries().filter(([name]) => !/^(call-id|cseq|from|to)$/i.test(name));
    const response = responseTo(request, status, { headers: Object.fromEntries(chosen), body });
    if (request.method === 'INVITE') response.headers.add('Contact', `<sip:${this.local.address}:${this.local.port}>`);
    this.send(response, from);
    return response;
  }

  private onRequest(request: SipRequest, from: Peer) {
    const dialog = dialogIdOf(request, 'To');
    const known = this.dialogs.get(dialog);
    if (!known) return request.method === 'ACK' ? undefined : this.send(responseTo(request, 481), from);
    if (request.method === 'BYE') this.dialogs.delete(dialog);
    const id = randomUUID();
    this.incoming.set(id, { request, from });
    known.invite.application(request, from, id, dialog);
  }

  private onResponse(response: SipResponse, from: Peer) {
    const transaction = this.outgoing.get(keyOf(response));
    if (!transaction) return;
    const { request, state, to, cancel } = transaction;
    const { status } = response;
    if (state === 'over') return transaction.ack?.();
    transaction.state = status < 200 ? 'proceeding' : 'over';
    if (cancel && state === 'calling' && status < 200) this.start(cancel, to, () => {});
    if (status === 100) return;
    const id = dialogIdOf(request, 'From');
    if (request.method === 'INVITE' && status >= 300 && from !== NOWHERE) {
      transaction.ack = () => this.send(this.companion(request, 'ACK', response), to);
      transaction.ack();
    }
    if (request.method === 'INVITE' && !tagOf(request.headers.get('To'))) {
      const early = this.dialogs.get(id)?.dialog;
      // Like the real server, it keeps an early dialog whose INVITE failed.
      if (early && status < 300) early.confirm(response);
      else if (status === 200 || response.headers.get('RSeq')) {
        this.dialogs.set(id, { dialog: Dialog.ofCaller(request, response), invite: transaction });
      }
    }
    if (request.method === 'BYE' && status !== 401 && status !== 407) this.dialogs.delete(id);
    transaction.application(response, from, transaction.id, id);
  }

  private start(request: SipRequest, to: Peer, application: Application): Outgoing {
    const transaction: Outgoing = { id: randomUUID(), request, to, application, state: 'calling' };
    this.outgoing.set(keyOf(request), transaction);
    const whileCalling = (delayMs: number, action: () => void) =>
      this.timers.add(setTimeout(() => transaction.state === 'calling' && action(), delayMs));
    const transmit = (intervalMs: number) => {
      this.send(request, to);
      whileCalling(intervalMs, () => transmit(2 * intervalMs));
    };
    transmit(T1_MS);
    whileCalling(this.timeoutMs, () => this.onResponse(responseTo(request, 408), NOWHERE));
    return transaction;
  }

  private companion(invite: SipRequest, method: string, toFrom: SipMessage): SipRequest {
    const headers = new SipHeaders()
      .copy(invite.headers, 'Via', 'Max-Forwards', 'From', 'Call-ID')
      .copy(toFrom.headers, 'To')
      .add('CSeq', `${sequenceOf(invite).number} ${method}`);
    return { method, uri: invite.uri, headers, body: '' };
  }

  private via() {
    return `SIP/2.0/UDP ${this.local.address}:${this.local.port};rport;branch=z9hG4bK${randomUUID()}`;
  }

  private send(message: SipMessage, to: Peer) {
    this.socket.send(serialise(message), to.port, to.address);
  }
}

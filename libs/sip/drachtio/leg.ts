import { ALLOW } from '../agent/core.js';
import { refuseExtensions } from '../agent/session.js';
import { Dialog } from '../dialogs/dialog.js';
import { Authenticator } from '../digest.js';
import { tagOf } from '../messages/fields.js';
import { SipHeaders } from '../messages/headers.js';
import { type Content, localResponse, sequenceOf, type SipRequest, type SipResponse } from '../messages/message.js';
import { excerpt } from '../messages/syntax-error.js';
import type { InvitationListener, Reply, SignallingEnd } from '../signalling.js';
import type { Destination } from '../transports/flow.js';
import { type Command, type Connection, fieldsOf, type Heard, type Party, type Sent } from './connection.js';
import type { Control } from './control.js';
import { transportEnd } from './requests.js';

/** The server numbers a dialog's requests, its own session refreshes among them. No call sends this many. */
const SEQUENCE_LEAP = 100_000;
const NAMES_A_CONTACT = ['INVITE', 'UPDATE', 'NOTIFY'];

/** One INVITE and the dialog that grows from it. The server keeps the transactions and the route. */
export class Leg implements Party {
  /** The final response, or why none came. */
  readonly outcome: Promise<Heard | Error>;
  hasProgressed = false;
  private readonly callId: string;
  private readonly dialog: { stackDialogId: string };
  private readonly sending: Promise<unknown>;
  private sent: Sent | undefined;
  private contact = '';
  private answer: SipResponse | undefined;
  private readonly reliable = new Set<string>();
  private isInviting = false;
  private isOver = false;
  private readonly unwatch: () => void;
  private settle: (outcome: Heard | Error) => void = () => {};

  constructor(
    private readonly control: Control,
    private readonly connection: Connection,
    private readonly invite: Command,
    private listener: InvitationListener | undefined,
  ) {
    this.callId = invite.headers.get('Call-ID') ?? '';
    this.dialog = { stackDialogId: `${this.callId};from-tag=${tagOf(invite.headers.get('From'))}` };
    this.outcome = new Promise((resolve) => (this.settle = resolve));
    this.unwatch = connection.watch((error) => this.lost(error));
    connection.parties.set(this.callId, this);
    this.sending = connection
      .send(invite, (heard) => this.hear(heard))
      .then(
        (sent) => (this.sent = sent),
        (error: Error) => this.fail(error),
      );
  }

  get hop(): Destination {
    return this.invite.hop;
  }

  get hasEarlyDialog(): boolean {
    return this.reliable.size > 0;
  }

  /** The number of the last request sent, PRACKs included. */
  get lastSequence(): number {
    return sequenceOf(this.invite).number + this.reliable.size;
  }

  async request(method: string, content?: Content): Promise<SipResponse> {
    if (this.isOver) return localResponse(481);
    if (method === 'INVITE') this.isInviting = true;
    const response = await this.exchange(this.connection, () => this.inDialog(method, content));
    if (method === 'INVITE') this.isInviting = false;
    return response;
  }

  /** Call it once. The server holds a CANCEL back until the peer has responded. */
  async withdraw(): Promise<void> {
    this.listener = undefined;
    await this.sending;
    if (!this.answer && !this.isOver) await this.cancel(this.connection);
    await this.outcome;
    await this.request('BYE');
    this.end();
  }

  receive(request: SipRequest, isServers: boolean, respond: (reply: Reply) => void): void {
    if (request.method === 'ACK') return this.listener?.onAck(request);
    if (request.method !== 'BYE') return respond(this.replyTo(request));
    const reason = excerpt(request.headers.get('Reason') ?? '');
    respond({ status: 200 });
    this.end(isServers ? { by: 'transport', message: `drachtio ended the call: ${reason}.` } : { by: 'peer' });
  }

  private hear(heard: Heard): void {
    const { response } = heard;
    this.contact = heard.request.headers.get('Contact') ?? '';
    if (response.status >= 300) return this.fail(heard);
    if (response.status >= 200) {
      this.answer = response;
      heard.acknowledge();
      this.settle(heard);
      return this.listener?.onAnswer(response);
    }
    this.hasProgressed = true;
    if (response.headers.get('RSeq') && response.headers.includes('Require', '100rel')) {
      const key = `${tagOf(response.headers.get('To'))} ${response.headers.number('RSeq')}`;
      if (this.reliable.has(key)) return;
      this.reliable.add(key);
      heard.acknowledge();
    }
    this.listener?.onProgress(response);
  }

  private replyTo(request: SipRequest): Reply {
    if (!this.listener) return { status: 481 };
    if (request.method === 'INVITE' && this.isInviting) return { status: 491 };
    const reply = refuseExtensions(request) ?? this.listener.onRequest(request);
    const headers = {
      ...reply.headers,
      ...((request.method === 'OPTIONS' || reply.status === 405) && { Allow: ALLOW }),
      ...(request.method === 'UPDATE' && reply.status < 300 && { Contact: this.contact }),
    };
    return { ...reply, headers };
  }

  private inDialog(method: string, content?: Content): Command {
    const { headers, body } = fieldsOf(content);
    if (NAMES_A_CONTACT.includes(method)) headers.add('Contact', this.contact);
    // The server puts the peer's Contact in place of this URI.
    return { method, uri: 'sip:placeholder', headers, body, hop: this.hop, within: this.dialog };
  }

  /** Never rejects. A request that the server would not send is one for a dialog that it does not know. */
  private async exchange(connection: Connection, compose: () => Command): Promise<SipResponse> {
    const authenticator = new Authenticator(this.control.settings.credentials);
    try {
      let uri: string | undefined;
      for (;;) {
        const command = compose();
        command.uri = uri ?? command.uri;
        authenticator.sign(command);
        const { response, isMadeUp, request } = await connection.exchange(command);
        if (isMadeUp) return localResponse(408);
        if (!authenticator.accept(response)) return response;
        uri = request.uri;
      }
    } catch {
      return localResponse(connection.isOpen ? 481 : 408);
    }
  }

  private async cancel(connection: Connection): Promise<void> {
    if (!this.sent) return;
    const within = { stackTxnId: this.sent.transaction };
    // It fails when the INVITE is over already, and then that outcome is what counts.
    await connection.send({ ...this.invite, ...fieldsOf(), method: 'CANCEL', within }).catch(() => {});
  }

  private lost(error: Error): void {
    this.control.owe((connection) => this.farewell(connection));
    if (this.answer) this.end(transportEnd(error));
    else this.fail(error);
  }

  /** A call that was ringing may have been answered meanwhile, so it gets both. */
  private async farewell(connection: Connection): Promise<void> {
    if (!this.answer) await this.cancel(connection);
    const { status } = await this.exchange(connection, () => this.inDialog('BYE'));
    if (status !== 481 || !this.sent || !this.answer) return;
    // A server that has restarted knows nothing of the dialog, but sends a BYE that we spell out, bar its Route.
    const dialog = Dialog.ofCaller(this.sent.request, this.answer);
    let sequence = this.lastSequence + SEQUENCE_LEAP;
    await this.exchange(connection, () => {
      const bye = dialog.request('BYE', '', {}, ++sequence);
      const headers = new SipHeaders().copy(bye.headers, 'From', 'To', 'Call-ID', 'CSeq');
      return { ...bye, headers, hop: this.hop };
    });
  }

  private fail(outcome: Heard | Error): void {
    this.settle(outcome);
    this.end();
  }

  private end(end?: SignallingEnd): void {
    const { listener } = this;
    this.isOver = true;
    this.listener = undefined;
    this.unwatch();
    if (this.connection.parties.get(this.callId) === this) this.connection.parties.delete(this.callId);
    if (end) listener?.onEnd(end);
  }
}

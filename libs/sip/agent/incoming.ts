import { Dialog } from '../dialogs/dialog.js';
import { type Content, randomToken, responseTo, type SipRequest, type SipResponse } from '../messages/message.js';
import type { DialogListener, Reply, SignallingCall } from '../signalling.js';
import type { ServerTransaction } from '../transactions/server.js';
import { atMost } from '../transactions/timers.js';
import type { Flow } from '../transports/flow.js';
import { ALLOW, type Core, HANG_UP_WAIT_MS } from './core.js';
import { Session } from './session.js';

/** A call that someone placed to us (RFC 3261 section 13.3). */
export class Incoming implements SignallingCall {
  private readonly tag = randomToken();
  private readonly transaction: ServerTransaction;
  private readonly session: Session;
  private readonly contact: string;
  private readonly acknowledged: Promise<void>;
  private onAcknowledged: () => void = () => {};
  private isAnswered = false;
  private hungUp: Promise<void> | undefined;

  constructor(
    private readonly core: Core,
    private readonly invite: SipRequest,
    flow: Flow,
  ) {
    this.contact = core.contact(flow);
    this.transaction = core.transactions.serve(invite, flow);
    this.session = new Session(core, Dialog.ofCallee(invite, this.tag), flow, this.contact);
    this.acknowledged = new Promise((resolve) => (this.onAcknowledged = resolve));
    this.transaction.respond(responseTo(invite, 100));
  }

  listen(listener: DialogListener): void {
    const callerLeft = (): void => {
      this.respond({ status: 487 });
      listener.onEnd({ by: 'peer' });
    };
    this.transaction.onCancel = callerLeft;
    this.transaction.onUnacknowledged = () =>
      this.session.abort('The caller never acknowledged the answer. Check that it can reach the address in Contact.');
    this.session.listener = {
      onRequest: (request) => listener.onRequest(request),
      onAck: (ack) => {
        this.onAcknowledged();
        listener.onAck(ack);
      },
      onEnd: (end) => {
        this.onAcknowledged();
        if (this.hungUp) return;
        if (end.by === 'peer') callerLeft();
        else listener.onEnd(end);
      },
    };
  }

  respond(reply: Reply): void {
    if (this.transaction.isFinished) return;
    const response = responseTo(this.invite, reply.status, reply, this.tag);
    if (reply.status < 300) response.headers.addAll({ Contact: this.contact, Allow: ALLOW });
    else this.session.end();
    this.isAnswered = reply.status >= 200 && reply.status < 300;
    this.transaction.respond(response);
  }

  request(method: string, content?: Content): Promise<SipResponse> {
    return this.session.request(method, content);
  }

  hangUp(): Promise<void> {
    this.hungUp ??= this.release();
    return this.hungUp;
  }

  private async release(): Promise<void> {
    if (!this.isAnswered) return this.respond({ status: 480 });
    // Section 15: a BYE could overtake an answer that has not been acknowledged.
    const told = this.acknowledged.then(() => this.session.bye());
    await atMost(this.core.settings.clock, HANG_UP_WAIT_MS, told);
  }
}

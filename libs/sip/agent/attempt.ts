import { Dialog } from '../dialogs/dialog.js';
import { tagOf } from '../messages/fields.js';
import { sequenceOf, type SipRequest, type SipResponse } from '../messages/message.js';
import type { InvitationListener } from '../signalling.js';
import { type ClientTransaction, companionOf } from '../transactions/client.js';
import { silenceError } from '../transports/errors.js';
import type { Flow } from '../transports/flow.js';
import { type Core, NO_RESPONSE_MS } from './core.js';
import { Session } from './session.js';

/** More phones than any hunt group rings at once. */
const MAX_FORKS = 32;

interface Fork {
  session: Session;
  isAnswered: boolean;
  lastReliable?: number;
}

/** One INVITE to one address, with the dialogs that grow from it (RFC 3261 section 13.2). */
export class Attempt {
  /** The final response, or why none came. */
  readonly outcome: Promise<SipResponse | Error>;
  /** The dialog that answered, or else the one last heard from. */
  session: Session | undefined;
  /** Someone beyond the first hop has the call, so trying another address would ring twice. */
  hasProgressed = false;
  private state: 'calling' | 'proceeding' | 'answered' | 'failed' = 'calling';
  private readonly forks = new Map<string, Fork>();
  private readonly transaction: ClientTransaction;
  private readonly stopWaiting: () => void;
  private settle: (outcome: SipResponse | Error) => void = () => {};
  private onReleased: () => void = () => {};

  constructor(
    private readonly core: Core,
    private readonly invite: SipRequest,
    private readonly flow: Flow,
    private listener: InvitationListener | undefined,
  ) {
    this.outcome = new Promise((resolve) => (this.settle = resolve));
    this.transaction = core.transactions.request(invite, flow, {
      onResponse: (response) => this.receive(response),
      onFailure: (error) => this.fail(error),
    });
    this.stopWaiting = core.settings.clock.after(NO_RESPONSE_MS, () => {
      this.transaction.stopRetransmitting();
      void this.withdraw();
      this.settle(silenceError(flow.protocol, flow.remote));
    });
  }

  get lastSequence(): number {
    const used = [...this.forks.values()].map(({ session }) => session.dialog.localSequence);
    return Math.max(sequenceOf(this.invite).number, ...used);
  }

  /** Ends the call in whatever way its state requires, now or when the peer next responds. Call it once. */
  withdraw(): Promise<void> {
    if (!this.listener || this.state === 'failed') return Promise.resolve();
    this.listener = undefined;
    for (const { session } of this.forks.values()) session.listener = undefined;
    if (this.state === 'answered') return this.session?.bye() ?? Promise.resolve();
    // Section 9.1: a CANCEL could overtake an INVITE that nobody has responded to yet.
    if (this.state === 'proceeding') this.cancel();
    return new Promise((resolve) => (this.onReleased = resolve));
  }

  private receive(response: SipResponse): void {
    this.stopWaiting();
    if (response.status >= 300) return this.fail(response);
    if (response.status >= 200) return this.answered(response);
    if (this.state === 'calling' && !this.listener) this.cancel();
    this.state = 'proceeding';
    if (response.status === 100) return;
    this.hasProgressed = true;
    const fork = tagOf(response.headers.get('To')) ? this.forkOf(response) : undefined;
    if (fork && !this.acknowledgeReliably(fork, response)) return;
    this.session = fork?.session ?? this.session;
    this.listener?.onProgress(response);
  }

  /** RFC 3262 section 4. False for a repeat, and for one that overtook another. */
  private acknowledgeReliably(fork: Fork, response: SipResponse): boolean {
    const number = response.headers.number('RSeq');
    if (number === undefined || !response.headers.includes('Require', '100rel')) return true;
    if (fork.lastReliable !== undefined && number !== fork.lastReliable + 1) return false;
    fork.lastReliable = number;
    void fork.session.request('PRACK', { headers: { RAck: `${number} ${sequenceOf(this.invite).number} INVITE` } });
    return true;
  }

  private answered(response: SipResponse): void {
    const fork = this.forkOf(response);
    if (!fork) return;
    const { session, isAnswered: isRepeat } = fork;
    fork.isAnswered = true;
    if (!isRepeat) session.dialog.confirm(response);
    const acknowledged = session.acknowledge(this.invite);
    if (isRepeat) return;
    const listener = this.state === 'answered' ? undefined : this.listener;
    this.state = 'answered';
    this.endEarlyDialogs();
    this.settle(response);
    if (listener) {
      this.session = session;
      listener.onAnswer(response);
    } else {
      // It crossed our CANCEL, or another fork was first.
      session.listener = undefined;
      void acknowledged.then(() => session.bye()).then(() => this.onReleased());
    }
  }

  private fail(outcome: SipResponse | Error): void {
    this.state = 'failed';
    this.stopWaiting();
    this.endEarlyDialogs();
    this.settle(outcome);
    this.onReleased();
  }

  private cancel(): void {
    this.transaction.expectEnd();
    // The INVITE's own final response is what counts, whatever becomes of the CANCEL.
    this.core.exchange(companionOf(this.invite, 'CANCEL'), this.flow).catch(() => {});
  }

  private forkOf(response: SipResponse): Fork | undefined {
    const tag = tagOf(response.headers.get('To'));
    const room = response.status < 200 ? MAX_FORKS : 2 * MAX_FORKS;
    if (!this.forks.has(tag) && this.forks.size < room) {
      const contact = this.invite.headers.get('Contact') ?? '';
      const session = new Session(this.core, Dialog.ofCaller(this.invite, response), this.flow, contact);
      session.listener = this.listener;
      this.forks.set(tag, { session, isAnswered: false });
    }
    return this.forks.get(tag);
  }

  private endEarlyDialogs(): void {
    for (const [tag, fork] of this.forks) {
      if (fork.isAnswered) continue;
      fork.session.end();
      if (this.state === 'answered') this.forks.delete(tag);
    }
  }
}

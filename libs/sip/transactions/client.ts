import type { Clock } from '#libs/clock/clock';
import { SipHeaders } from '../messages/headers.js';
import { sequenceOf, serialise, type SipRequest, type SipResponse } from '../messages/message.js';
import { silenceError } from '../transports/errors.js';
import type { Flow } from '../transports/flow.js';
import { T1_MS, T2_MS, Timers, TRANSACTION_TIMEOUT_MS } from './timers.js';

export interface TransactionContext {
  clock: Clock;
  flow: Flow;
  send(bytes: Buffer): void;
  onTerminated(): void;
}

export interface ResponseListener {
  /** Every provisional response, the final one, and for an INVITE every further 2xx. */
  onResponse(response: SipResponse): void;
  /** No final response will come. */
  onFailure(error: Error): void;
}

/** A CANCEL, or the ACK to a refusal: both share the INVITE's branch (RFC 3261 sections 9.1 and 17.1.1.3). */
export function companionOf(invite: SipRequest, method: 'ACK' | 'CANCEL', to = invite.headers): SipRequest {
  const headers = new SipHeaders()
    .copy(invite.headers, 'Via', 'Max-Forwards', 'Route', 'From')
    .copy(to, 'To')
    .copy(invite.headers, 'Call-ID')
    .add('CSeq', `${sequenceOf(invite).number} ${method}`);
  return { method, uri: invite.uri, headers, body: '' };
}

/** RFC 3261 section 17.1, with the Accepted state of RFC 6026. */
export class ClientTransaction {
  private state: 'trying' | 'proceeding' | 'accepted' | 'completed' | 'terminated' = 'trying';
  private readonly timers: Timers<'A' | 'B' | 'D' | 'E' | 'F' | 'M' | 'final'>;
  private readonly bytes: Buffer;
  private readonly unwatch: () => void;

  constructor(
    private readonly request: SipRequest,
    private readonly context: TransactionContext,
    private readonly listener: ResponseListener,
  ) {
    const { flow, clock } = context;
    this.bytes = serialise(request);
    this.timers = new Timers(clock);
    this.unwatch = flow.watch((error) => this.fail(error));
    const timeOut = (): void => this.fail(silenceError(flow.protocol, flow.remote));
    this.timers.start(this.isInvite ? 'B' : 'F', TRANSACTION_TIMEOUT_MS, timeOut);
    if (flow.protocol === 'udp') {
      this.timers.repeat(this.isInvite ? 'A' : 'E', T1_MS, this.isInvite ? Infinity : T2_MS, () => this.transmit());
    }
    this.transmit();
  }

  receive(response: SipResponse): void {
    const isSuccess = response.status >= 200 && response.status < 300;
    if (this.state === 'accepted') {
      if (isSuccess) this.listener.onResponse(response);
    } else if (this.state === 'completed') {
      if (response.status >= 300) this.acknowledge(response);
    } else if (this.state !== 'terminated') {
      if (response.status < 200) this.proceed();
      else if (this.isInvite) this.linger(response, isSuccess);
      // Timer K would only absorb repeats, and a response that matches nothing is dropped anyway.
      else this.terminate();
      this.listener.onResponse(response);
    }
  }

  /** Sends the INVITE no more, but still hears a late response until Timer B. */
  stopRetransmitting(): void {
    this.timers.stop('A');
  }

  /** A provisional response lets an INVITE wait for ever. This sets a limit, as after a CANCEL (section 9.1). */
  expectEnd(): void {
    const { protocol, remote } = this.context.flow;
    this.timers.start('final', TRANSACTION_TIMEOUT_MS, () => this.fail(silenceError(protocol, remote)));
  }

  fail(error: Error): void {
    const wasWaiting = this.state === 'trying' || this.state === 'proceeding';
    this.terminate();
    if (wasWaiting) this.listener.onFailure(error);
  }

  private get isInvite(): boolean {
    return this.request.method === 'INVITE';
  }

  private transmit(): void {
    this.context.send(this.bytes);
  }

  private proceed(): void {
    if (this.state === 'proceeding') return;
    this.state = 'proceeding';
    this.timers.stop('A', 'B');
    if (this.context.flow.protocol !== 'udp') return;
    this.unwatch();
    if (!this.isInvite) this.timers.repeat('E', T2_MS, T2_MS, () => this.transmit());
  }

  private linger(response: SipResponse, isSuccess: boolean): void {
    this.state = isSuccess ? 'accepted' : 'completed';
    this.unwatch();
    this.timers.stopAll();
    this.timers.start(isSuccess ? 'M' : 'D', TRANSACTION_TIMEOUT_MS, () => this.terminate());
    if (!isSuccess) this.acknowledge(response);
  }

  private acknowledge(response: SipResponse): void {
    this.context.send(serialise(companionOf(this.request, 'ACK', response.headers)));
  }

  private terminate(): void {
    this.state = 'terminated';
    this.unwatch();
    this.timers.stopAll();
    this.context.onTerminated();
  }
}

import { serialise, type SipRequest, type SipResponse } from '../messages/message.js';
import type { TransactionContext } from './client.js';
import { T1_MS, T2_MS, Timers, TRANSACTION_TIMEOUT_MS } from './timers.js';

/** RFC 3261 section 17.2. It also repeats a 2xx until its ACK, which section 13.3.1.4 leaves to the layer above. */
export class ServerTransaction {
  /** Set by whoever takes an INVITE. */
  onCancel: (() => void) | undefined;
  onUnacknowledged: (() => void) | undefined;
  private lastResponse: Buffer | undefined;
  private finalStatus: number | undefined;
  private isAcknowledged = false;
  private readonly timers: Timers<'G' | 'H' | 'J'>;

  constructor(
    readonly request: SipRequest,
    private readonly context: TransactionContext,
  ) {
    this.timers = new Timers(context.clock);
  }

  get isFinished(): boolean {
    return this.finalStatus !== undefined;
  }

  respond(response: SipResponse): void {
    if (this.isFinished) return;
    this.lastResponse = serialise(response);
    this.repeat();
    if (response.status < 200) return;
    this.finalStatus = response.status;
    if (this.request.method !== 'INVITE') return this.timers.start('J', TRANSACTION_TIMEOUT_MS, () => this.terminate());
    if (this.context.flow.protocol === 'udp' || response.status < 300) {
      this.timers.repeat('G', T1_MS, T2_MS, () => this.repeat());
    }
    this.timers.start('H', TRANSACTION_TIMEOUT_MS, () => {
      this.terminate();
      if (!this.isAcknowledged && response.status < 300) this.onUnacknowledged?.();
    });
  }

  /** The request came again. */
  repeat(): void {
    if (this.lastResponse) this.context.send(this.lastResponse);
  }

  /** Says whether this is the first ACK to a 2xx, which is the only one that the dialog wants. */
  acknowledge(): boolean {
    if (this.finalStatus === undefined || this.isAcknowledged) return false;
    this.isAcknowledged = true;
    this.timers.stop('G');
    return this.finalStatus < 300;
  }

  terminate(): void {
    this.timers.stopAll();
    this.context.onTerminated();
  }
}

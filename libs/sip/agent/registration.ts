import { Authenticator } from '../digest.js';
import { parseAddress } from '../messages/fields.js';
import { randomToken, type SipResponse } from '../messages/message.js';
import { parseUri, tryParseUri } from '../messages/uri.js';
import type { SignallingEnd, SignallingSettings } from '../signalling.js';
import { atMost, Timers } from '../transactions/timers.js';
import { errorMessage, silenceError } from '../transports/errors.js';
import type { Flow } from '../transports/flow.js';
import { type Core, HANG_UP_WAIT_MS, type Identity, NO_RESPONSE_MS } from './core.js';

/** Leaves a fifth of the time for retransmissions and one more try. */
const REFRESH_SHARE = 0.8;
/** However little a registrar grants, it is not asked again sooner than this. */
const SHORTEST_REFRESH_MS = 1000;
const RETRY_MS = 30_000;
const LONGEST_SECONDS = 86_400;

type Binding = NonNullable<SignallingSettings['registration']>;

/** Keeps us registered (RFC 3261 section 10.2), which some trunks ask of those who call through them. */
export class Registration {
  private readonly identity: Identity;
  private readonly timers: Timers<'refresh'>;
  private seconds: number;
  private latest: Promise<SignallingEnd | undefined> | undefined;
  private isWorthRetrying = false;
  private registeredAt: Flow | undefined;
  private isClosed = false;

  constructor(
    private readonly core: Core,
    private readonly binding: Binding,
  ) {
    const address = `<${binding.addressOfRecord}>`;
    this.identity = { callId: randomToken(), from: `${address};tag=${randomToken()}`, to: address, sequence: 0 };
    this.timers = new Timers(core.settings.clock);
    this.seconds = binding.seconds;
  }

  /** Resolves to nothing once we are registered, or else to the reason why not. */
  ready(): Promise<SignallingEnd | undefined> {
    if (!this.latest || this.isWorthRetrying || this.registeredAt?.isOpen === false) this.latest = this.renew();
    return this.latest;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    const flow = this.registeredAt;
    if (flow?.isOpen) await atMost(this.core.settings.clock, HANG_UP_WAIT_MS, this.register(flow, 0));
    this.timers.stopAll();
  }

  private async renew(): Promise<SignallingEnd | undefined> {
    this.isWorthRetrying = false;
    this.registeredAt = undefined;
    this.timers.stop('refresh');
    const end = await this.tryEveryAddress().catch((error: unknown): SignallingEnd => ({
      by: 'transport',
      message: errorMessage(error),
    }));
    // A refused password is never offered again: that is how accounts get locked.
    if (end && !(end.by === 'refusal' && [401, 403, 407].includes(end.response.status))) {
      this.isWorthRetrying = true;
      this.renewAfter(RETRY_MS);
    }
    return end;
  }

  private renewAfter(delayMs: number): void {
    if (!this.isClosed) this.timers.start('refresh', delayMs, () => void (this.latest = this.renew()));
  }

  private async tryEveryAddress(): Promise<SignallingEnd | undefined> {
    let end: SignallingEnd | undefined;
    for (const destination of await this.core.firstHops(this.binding.registrar)) {
      try {
        const flow = await this.core.transports.flowTo(destination);
        let result = await this.register(flow, this.seconds);
        const minimum = result.response.headers.number('Min-Expires');
        if (result.response.status === 423 && minimum) {
          this.seconds = Math.min(minimum, LONGEST_SECONDS);
          result = await this.register(flow, this.seconds);
        }
        if (result.response.status < 300) {
          this.registeredAt = flow;
          this.renewAfter(Math.max(SHORTEST_REFRESH_MS, this.granted(result.response, flow) * 1000 * REFRESH_SHARE));
          return undefined;
        }
        end = { by: 'refusal', method: 'REGISTER', ...result };
        if (result.response.status !== 503) return end;
      } catch (error) {
        end ??= { by: 'transport', message: errorMessage(error) };
      }
    }
    return end;
  }

  private async register(flow: Flow, seconds: number): Promise<{ response: SipResponse; authenticated: boolean }> {
    const { core, binding, identity } = this;
    const authenticator = new Authenticator(core.settings.credentials);
    const headers = { Contact: this.contact(flow), Expires: String(seconds) };
    for (;;) {
      const request = authenticator.sign(core.request('REGISTER', binding.registrar, identity, flow, { headers }));
      const response = await new Promise<SipResponse>((resolve, reject) => {
        const giveUp = (): void => reject(silenceError(flow.protocol, flow.remote));
        const cancel = core.settings.clock.after(NO_RESPONSE_MS, giveUp);
        void core.exchange(request, flow).then(resolve, reject).finally(cancel);
      });
      if (!authenticator.accept(response)) return { response, authenticated: authenticator.hasAnswered };
    }
  }

  private contact(flow: Flow): string {
    return this.core.contact(flow, parseUri(this.binding.addressOfRecord).user);
  }

  /** The response lists every device of the account, each with its own time (section 10.2.4). */
  private granted(response: SipResponse, flow: Flow): number {
    const ours = parseUri(parseAddress(this.contact(flow)).uri);
    const listed = response.headers.list('Contact').map(parseAddress);
    const match = listed.find(
      ({ uri }) => tryParseUri(uri)?.host === ours.host && tryParseUri(uri)?.port === ours.port,
    );
    const seconds = Number((match ?? listed[0])?.parameters.get('expires')) || response.headers.number('Expires');
    return Math.min(seconds ?? this.seconds, this.seconds);
  }
}

import { HANG_UP_WAIT_MS, type Identity } from '../agent/core.js';
import { Authenticator } from '../digest.js';
import { parseAddress } from '../messages/fields.js';
import { randomToken } from '../messages/message.js';
import { parseUri } from '../messages/uri.js';
import type { SignallingEnd, SignallingSettings } from '../signalling.js';
import { atMost, Timers } from '../transactions/timers.js';
import type { Destination } from '../transports/flow.js';
import type { Connection, Heard } from './connection.js';
import type { Control } from './control.js';
import { endOf, firstRequest, transportEnd, tryEachHop } from './requests.js';

/** For each second granted. The fifth that is left is for retransmissions. */
const REFRESH_MS = 800;
const LONGEST_SECONDS = 86_400;

/** Keeps the server's address registered for us. After a failure, the next call tries again. */
export class Registration {
  private readonly identity: Identity;
  private readonly timers: Timers<'refresh'>;
  /** Phones that share a server share its address. This keeps one's leaving from unregistering the others. */
  private readonly line = `line=${randomToken()}`;
  private seconds: number;
  private latest: Promise<SignallingEnd | undefined> | undefined;
  private registered: { hop: Destination; connection: Connection } | undefined;
  private isClosed = false;

  constructor(
    private readonly control: Control,
    private readonly binding: NonNullable<SignallingSettings['registration']>,
  ) {
    const to = `<${binding.addressOfRecord}>`;
    this.identity = { to, from: `${to};tag=${randomToken()}`, callId: randomToken(), sequence: 0 };
    this.timers = new Timers(control.settings.clock);
    this.seconds = binding.seconds;
  }

  /** Resolves to nothing once we are registered, or else to the reason why not. */
  ready(): Promise<SignallingEnd | undefined> {
    // The server may have come back at another address.
    if (this.registered?.connection.isOpen === false) this.latest = undefined;
    this.latest ??= this.renew();
    return this.latest;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.timers.stopAll();
    if (!this.registered) return;
    const { hop, connection } = this.registered;
    await atMost(this.control.settings.clock, HANG_UP_WAIT_MS, this.register(connection, hop, 0));
  }

  private async renew(): Promise<SignallingEnd | undefined> {
    const { control, binding } = this;
    this.registered = undefined;
    this.timers.stopAll();
    const end = await control
      .connection()
      .then((connection) => tryEachHop(control.settings, binding.registrar, (hop) => this.tryAt(hop, connection)))
      .catch(transportEnd);
    // A refused password is never offered again: that is how accounts get locked.
    if (end && !(end.by === 'refusal' && [401, 403, 407].includes(end.response.status))) this.latest = undefined;
    return end?.by === 'refusal' ? { ...end, method: 'REGISTER' } : end;
  }

  private async tryAt(hop: Destination, connection: Connection): Promise<SignallingEnd | undefined> {
    const [heard, authenticated] = await this.register(connection, hop, this.seconds);
    const { status, headers } = heard.response;
    const minimum = headers.number('Min-Expires') ?? 0;
    if (
      status === 423 &&
      minimum > this.seconds &&
      minimum <= LONGEST_SECONDS &&
      this.seconds === this.binding.seconds
    ) {
      this.seconds = minimum;
      return this.tryAt(hop, connection);
    }
    if (status >= 300) return endOf(heard, hop, authenticated);
    const ours = parseAddress(headers.list('Contact').find((contact) => contact.includes(this.line)) ?? '');
    const granted = Number(ours.parameters.get('expires')) || headers.number('Expires') || this.seconds;
    this.registered = { hop, connection };
    const delayMs = REFRESH_MS * Math.max(1, Math.min(granted, this.seconds));
    if (!this.isClosed) this.timers.start('refresh', delayMs, () => void (this.latest = this.renew()));
    return undefined;
  }

  private async register(connection: Connection, hop: Destination, seconds: number): Promise<[Heard, boolean]> {
    const { settings } = this.control;
    const { registrar: uri, addressOfRecord } = this.binding;
    const authenticator = new Authenticator(settings.credentials);
    // The server puts its own address in place of localhost.
    const contact = `<sip:${parseUri(addressOfRecord).user}@localhost;transport=${hop.protocol};${this.line}>`;
    const headers = { Contact: contact, Expires: String(seconds) };
    for (;;) {
      const request = firstRequest({ method: 'REGISTER', uri }, this.identity, { headers });
      const heard = await connection.exchange({ ...authenticator.sign(request), hop });
      if (!authenticator.accept(heard.response)) return [heard, authenticator.hasAnswered];
    }
  }
}

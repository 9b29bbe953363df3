import { isPrivateAddress } from '#libs/sip/transports/private-address';
import type { Endpoint } from './plan.js';

/** After a re-INVITE, packets from the old source are still on their way for this long. */
const HANDOVER_MS = 1000;

function isSame(a: Endpoint | undefined, b: Endpoint): boolean {
  return a?.port === b.port && a.address === b.address;
}

/** Decides whose packets are heard, and where ours go, when NAT makes the SDP wrong (RFC 7362). */
export class Latch {
  destination: Endpoint = { address: '', port: 0 };
  private named: Endpoint = this.destination;
  private signallingAddress = '';
  private source: Endpoint | undefined;
  private isLocked = false;
  private openedMs = 0;

  constructor(private readonly trustsAnySource: boolean) {}

  /** Every SDP opens the latch again. */
  open(named: Endpoint, signallingAddress: string, nowMs: number): void {
    if (!isSame(this.named, named)) this.destination = named;
    this.named = named;
    this.signallingAddress = signallingAddress;
    this.isLocked = false;
    this.openedMs = nowMs;
  }

  /** Ask only about packets that are otherwise valid for the call. */
  admits(from: Endpoint, nowMs: number): boolean {
    if (isSame(this.source, from)) {
      if (this.isLocked || nowMs - this.openedMs < HANDOVER_MS) return true;
    } else if (this.isLocked && !isSame(this.named, from)) return false;
    if (!this.isPlausible(from.address)) return false;
    this.source = { address: from.address, port: from.port };
    // A server that we reach directly may send from one port and listen on another.
    const isDirect = from.address === this.named.address;
    this.destination = isDirect ? this.named : this.source;
    this.isLocked = true;
    return true;
  }

  private isPlausible(address: string): boolean {
    if (this.trustsAnySource || address === this.named.address || address === this.signallingAddress) return true;
    // A private address in the SDP of a peer elsewhere says nothing of where its media will come from.
    return isPrivateAddress(this.named.address) && !isPrivateAddress(this.signallingAddress);
  }
}

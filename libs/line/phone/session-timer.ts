import type { Clock } from '#libs/clock/clock';
import { parseParameters } from '#libs/sip/messages/fields';
import type { HeaderFields, SipHeaders } from '#libs/sip/messages/headers';
import { Timers } from '#libs/sip/transactions/timers';

/** RFC 4028 section 4. */
const SHORTEST_SECONDS = 90;
const LONGEST_SECONDS = 86_400;
/** Section 10: the side that is not refreshing gives up this long before the end, or a third of the way. */
const EXPIRY_MARGIN_SECONDS = 32;

function refresherOf(headers: SipHeaders): string | undefined {
  return parseParameters(headers.get('Session-Expires') ?? '')
    .get('refresher')
    ?.toLowerCase();
}

/** RFC 4028: who has to show that the call is still alive, and by when. */
export class SessionTimer {
  private readonly timers: Timers<'refresh' | 'expiry'>;
  private minimumSeconds: number | undefined;
  private isRefresher = false;

  constructor(
    clock: Clock,
    private seconds: number,
    private readonly listener: { onRefreshDue(): void; onExpired(): void },
  ) {
    this.timers = new Timers(clock);
  }

  /** For an INVITE or UPDATE of ours. */
  requestHeaders(): HeaderFields {
    return {
      Supported: 'timer',
      'Session-Expires': `${this.seconds}${this.isRefresher ? ';refresher=uac' : ''}`,
      ...(this.minimumSeconds && { 'Min-SE': String(this.minimumSeconds) }),
    };
  }

  /** Takes in a 422, and says whether to ask again. */
  raise(refusal: SipHeaders): boolean {
    const minimum = refusal.number('Min-SE') ?? 0;
    if (minimum <= this.seconds || minimum > LONGEST_SECONDS) return false;
    this.seconds = this.minimumSeconds = minimum;
    return true;
  }

  /** Takes in a 2xx to a request of ours. */
  agreed(response: SipHeaders): void {
    this.restart(response.number('Session-Expires'), refresherOf(response) !== 'uas');
  }

  /** Takes in the peer's INVITE or UPDATE, and gives the headers for our 2xx (section 9). */
  requested(request: SipHeaders): HeaderFields {
    const seconds = request.number('Session-Expires');
    const peerHasTimers = request.includes('Supported', 'timer') || request.includes('Require', 'timer');
    const weRefresh = !peerHasTimers || refresherOf(request) === 'uas';
    this.restart(seconds, weRefresh);
    if (seconds === undefined) return {};
    const expires = `${seconds};refresher=${weRefresh ? 'uas' : 'uac'}`;
    return { Supported: 'timer', 'Session-Expires': expires, ...(peerHasTimers && { Require: 'timer' }) };
  }

  /** Our refresh was put off, as when it crossed the peer's. */
  retryAfter(delayMs: number): void {
    this.timers.start('refresh', delayMs, () => this.listener.onRefreshDue());
  }

  stop(): void {
    this.timers.stopAll();
  }

  private restart(seconds: number | undefined, weRefresh: boolean): void {
    this.timers.stopAll();
    this.isRefresher = seconds !== undefined && weRefresh;
    if (seconds === undefined) return;
    this.seconds = Math.max(SHORTEST_SECONDS, Math.min(seconds, LONGEST_SECONDS));
    const lifeSeconds = this.seconds - Math.min(EXPIRY_MARGIN_SECONDS, this.seconds / 3);
    if (weRefresh) this.retryAfter(500 * Math.max(2, Math.min(seconds, this.seconds)));
    else this.timers.start('expiry', 1000 * lifeSeconds, () => this.listener.onExpired());
  }
}

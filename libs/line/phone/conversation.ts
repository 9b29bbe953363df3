import type { Clock } from '#libs/clock/clock';
import type { MediaTrace } from '#libs/rtp/media/protocol';
import { SdpError } from '#libs/rtp/sdp/description';
import { bodyOfType, SDP_TYPE } from '#libs/sip/messages/body';
import { parseAddress } from '#libs/sip/messages/fields';
import type { HeaderFields } from '#libs/sip/messages/headers';
import {
  type Content,
  localResponse,
  type SipMessage,
  type SipRequest,
  type SipResponse,
} from '#libs/sip/messages/message';
import { MAX_URI_LENGTH, withoutHeaders } from '#libs/sip/messages/uri';
import type { DialogListener, Reply, SignallingCall, SignallingEnd } from '#libs/sip/signalling';
import { atMost, Timers } from '#libs/sip/transactions/timers';
import type { Ending, NetworkReport } from '../ending.js';
import type { PhoneCall, PhoneListener } from '../phone.js';
import { CallMedia } from './call-media.js';
import { codecFailure, failure } from './failures.js';
import { keyOfInfo } from './info-keys.js';
import type { PhoneSettings } from './options.js';
import { SessionTimer } from './session-timer.js';

/** RFC 3261 section 14.1: after two re-INVITEs have crossed, the caller waits 2.1 to 4 s. */
const GLARE_WAIT_MS = 2100;
/** The peer that transfers us may hang up without a word to our NOTIFY. */
const NOTIFY_WAIT_MS = 1000;

export interface CallContext {
  settings: PhoneSettings;
  clock: Clock;
  onTrace?: ((trace: MediaTrace) => void) | undefined;
}

type Message = Pick<SipMessage, 'headers' | 'body'>;

export function withSdp(sdp: string, headers: HeaderFields = {}): Content {
  return { headers: { ...headers, 'Content-Type': SDP_TYPE }, body: sdp };
}

/** What a call does once it is under way, whichever side placed it. */
export class Conversation implements PhoneCall, DialogListener {
  readonly media: CallMedia;
  readonly sessionTimer: SessionTimer;
  readonly timers: Timers<'length' | 'ringing' | 'audio'>;
  /** Resolves after the listener's `onEnd`. */
  readonly ended: Promise<void>;
  signalling: SignallingCall | undefined;
  ending: Ending | undefined;
  peerAllowsUpdate = false;
  private awaitsAnswerInAck = false;
  private onEnded: () => void = () => {};

  constructor(
    private readonly context: CallContext,
    private readonly listener: PhoneListener,
  ) {
    const { settings, clock, onTrace } = context;
    this.ended = new Promise((resolve) => (this.onEnded = resolve));
    this.media = new CallMedia(
      settings,
      clock,
      {
        onFrame: (frame) => listener.onFrame(frame),
        onKey: (key) => listener.onKey?.(key),
        onFailure: (error) => this.drop(`The media thread stopped: ${error.message}.`),
        onTrace,
      },
      (content) => this.request('INFO', content),
    );
    this.sessionTimer = new SessionTimer(clock, settings.sessionSeconds, {
      onRefreshDue: () => void this.refresh(),
      onExpired: () => this.drop('The peer stopped refreshing the session. Behind NAT? Set --public-address.'),
    });
    this.timers = new Timers(clock);
    this.timers.start('length', 1000 * settings.maxCallSeconds, () =>
      this.drop(`The call reached its limit of ${settings.maxCallSeconds} s. Raise maxCallSeconds to allow more.`),
    );
  }

  press(keys: string): Promise<void> {
    return Promise.race([this.media.press(keys), this.ended]);
  }

  play(samples: Int16Array): Promise<void> {
    return this.media.channel.play(samples);
  }

  stopPlaying(): void {
    this.media.channel.stopPlaying();
  }

  hangUp(): Promise<void> {
    this.end({ by: 'us' });
    return this.ended;
  }

  network(): NetworkReport | undefined {
    return this.media.report();
  }

  /** The first reason stands. `farewell` is said to the peer before the hang-up. */
  end(ending: Ending, farewell?: () => Promise<unknown>): void {
    if (this.ending) return;
    this.ending = ending;
    this.timers.stopAll();
    this.sessionTimer.stop();
    const hangUp = async (): Promise<void> => this.signalling?.hangUp();
    void Promise.all([this.media.close(), farewell ? farewell().then(hangUp) : hangUp()])
      .then(() => this.listener.onEnd(ending))
      .finally(this.onEnded);
  }

  /** Takes the peer's answer to an offer of ours. One that we cannot use ends the call. */
  acceptAnswer(sdp: string | undefined): void {
    try {
      if (sdp === undefined) throw new SdpError('it sent no SDP');
      this.media.follow(this.media.negotiation.acceptAnswer(sdp));
    } catch (error) {
      if (!(error instanceof SdpError)) throw error;
      this.end(codecFailure(error.message));
    }
  }

  /** An INVITE without an offer gets ours, and its ACK brings the answer. */
  offerInReply(): string {
    this.awaitsAnswerInAck = true;
    return this.media.negotiation.offerEverything();
  }

  onAck(ack: Message): void {
    const sdp = bodyOfType(ack, SDP_TYPE);
    if (this.awaitsAnswerInAck && (sdp !== undefined || !this.media.hasStarted)) this.acceptAnswer(sdp);
    this.awaitsAnswerInAck = false;
  }

  onEnd(end: SignallingEnd): void {
    if (end.by === 'transport') this.drop(end.message);
    else this.end({ by: 'ivr' });
  }

  onRequest(request: Message & Pick<SipRequest, 'method'>): Reply {
    if (this.ending) return { status: 481 };
    switch (request.method) {
      case 'INVITE':
      case 'UPDATE':
        return this.renegotiate(request);
      case 'REFER':
        return this.transfer(request);
      case 'INFO': {
        const key = keyOfInfo(request);
        if (key) this.listener.onKey?.(key);
        return { status: 200 };
      }
      default:
        return { status: request.method === 'OPTIONS' || request.method === 'NOTIFY' ? 200 : 405 };
    }
  }

  private request(method: string, content: Content): Promise<SipResponse> {
    return (this.ending ? undefined : this.signalling?.request(method, content)) ?? Promise.resolve(localResponse(481));
  }

  private drop(message: string): void {
    this.end(failure('dropped', message));
  }

  private renegotiate(request: Message & Pick<SipRequest, 'method'>): Reply {
    const offer = bodyOfType(request, SDP_TYPE);
    let sdp: string | undefined;
    try {
      const answer = offer === undefined ? undefined : this.media.negotiation.answer(offer);
      if (answer) this.media.follow(answer.plan);
      sdp = answer?.sdp ?? (request.method === 'INVITE' ? this.offerInReply() : undefined);
    } catch (error) {
      if (!(error instanceof SdpError)) throw error;
      return { status: 488 };
    }
    const headers = this.sessionTimer.requested(request.headers);
    return { status: 200, ...(sdp === undefined ? { headers } : withSdp(sdp, headers)) };
  }

  /** RFC 3515. We note where the call was sent and never go there: it is usually a person. */
  private transfer({ headers }: Message): Reply {
    const destination = withoutHeaders(parseAddress(headers.get('Refer-To') ?? '').uri);
    if (!/^[ -~]+$/.test(destination) || destination.length > MAX_URI_LENGTH) return { status: 400 };
    const notice = {
      headers: {
        Event: 'refer',
        'Subscription-State': 'terminated;reason=noresource',
        'Content-Type': 'message/sipfrag',
      },
      // Told of a failure, the IVR would try an operator or a voicemail box next.
      body: 'SIP/2.0 200 OK\r\n',
    };
    const notified = Promise.resolve().then(() => this.signalling?.request('NOTIFY', notice));
    this.end({ by: 'transfer', destination }, () => atMost(this.context.clock, NOTIFY_WAIT_MS, notified));
    return { status: 202 };
  }

  /** RFC 4028 sections 7.4 and 10. */
  private async refresh(): Promise<void> {
    const headers = this.sessionTimer.requestHeaders();
    const byUpdate = this.peerAllowsUpdate;
    const response = await (byUpdate
      ? this.request('UPDATE', { headers })
      : this.request('INVITE', withSdp(this.media.negotiation.offer(), headers)));
    const { status } = response;
    if (this.ending) return;
    if (status < 300) {
      this.sessionTimer.agreed(response.headers);
      const answer = bodyOfType(response, SDP_TYPE);
      if (!byUpdate && answer !== undefined) this.acceptAnswer(answer);
    } else if (status === 408 || status === 481) {
      this.drop(`The peer no longer knows the call (${status} to our session refresh). Check the network to it.`);
    } else if (status === 491) this.sessionTimer.retryAfter(GLARE_WAIT_MS * (1 + 0.9 * Math.random()));
    else if (status === 422 ? this.sessionTimer.raise(response.headers) : byUpdate) {
      this.peerAllowsUpdate &&= status === 422;
      await this.refresh();
    }
  }
}

import { type Clock, sleep } from '#libs/clock/clock';
import { KEYS } from '#libs/rtp/keys/events';
import type { ChannelListener, MediaChannel } from '#libs/rtp/media/channel';
import { mediaEngine } from '#libs/rtp/media/engine';
import type { MediaPlan } from '#libs/rtp/plan';
import { Negotiation, USUAL_EVENT_TYPE } from '#libs/rtp/sdp/negotiation';
import type { Content, SipResponse } from '#libs/sip/messages/message';
import type { Path } from '#libs/sip/signalling';
import type { NetworkReport } from '../ending.js';
import { infoForKey } from './info-keys.js';
import type { PhoneSettings } from './options.js';

/** A call's audio and keys: what was agreed, and the channel that carries it. */
export class CallMedia {
  readonly negotiation: Negotiation;
  readonly channel: MediaChannel;
  private plan: MediaPlan | undefined;
  private boundAddress: string | undefined;
  private hasRefusedInfo = false;
  /** Keys wait for the first SDP, which says how to send them, and then for one another. */
  private keyQueue: Promise<void>;
  private onStarted: () => void = () => {};

  constructor(
    private readonly settings: PhoneSettings,
    private readonly clock: Clock,
    listener: ChannelListener,
    private readonly sendInfo: (content: Content) => Promise<SipResponse>,
  ) {
    const events = settings.keyMode === 'auto' || settings.keyMode === 'rfc4733';
    this.negotiation = new Negotiation({ codecs: settings.codecs, srtp: settings.srtp, events });
    this.channel = mediaEngine.open(listener, settings.mediaFromAnywhere);
    this.keyQueue = new Promise((resolve) => (this.onStarted = resolve));
  }

  get hasStarted(): boolean {
    return this.plan !== undefined;
  }

  async bind({ localAddress, remoteAddress }: Path): Promise<void> {
    this.negotiation.signallingAddress = remoteAddress;
    if (localAddress === this.boundAddress) return;
    const [first = 0, last = 0] = this.settings.rtpPorts.split('-').map(Number);
    const port = await this.channel.bind(localAddress, { first, last });
    this.boundAddress = localAddress;
    this.negotiation.local = { address: this.settings.publicAddress ?? localAddress, port };
  }

  follow(agreed: MediaPlan): void {
    // A user who forces events knows of a peer that takes them without saying so.
    const forcedType = this.settings.keyMode === 'rfc4733' ? USUAL_EVENT_TYPE : undefined;
    this.plan = { ...agreed, sendEventType: agreed.sendEventType ?? forcedType };
    this.channel.follow(this.plan);
    this.onStarted();
  }

  /** Characters that are not keys are passed over. */
  press(text: string): Promise<void> {
    const keys = Array.from(text.toUpperCase()).filter((key) => KEYS.includes(key));
    this.keyQueue = this.keyQueue.then(() => this.send(keys));
    return this.keyQueue;
  }

  close(): Promise<void> {
    this.onStarted();
    return this.channel.close();
  }

  report(): NetworkReport | undefined {
    if (!this.plan) return undefined;
    const { packetsReceived, packetsLost, jitterMs, roundTripMs } = this.channel.statistics;
    const line = { codec: this.plan.codec, encrypted: this.plan.srtp !== undefined, keyMode: this.keyMode() };
    return { ...line, packetsReceived, packetsLost, jitterMs, ...(roundTripMs !== undefined && { roundTripMs }) };
  }

  /**
   * Without events, tones are the better guess on G.711: servers accept an INFO whether or not they act on it.
   * G.722 is rarely listened to for tones.
   */
  private keyMode(): NetworkReport['keyMode'] {
    if (this.settings.keyMode !== 'auto') return this.settings.keyMode;
    if (this.plan?.sendEventType !== undefined) return 'rfc4733';
    return this.plan?.codec === 'G722' && !this.hasRefusedInfo ? 'info' : 'inband';
  }

  private async send(keys: string[]): Promise<void> {
    const { keyToneMs: toneMs, keyGapMs: gapMs } = this.settings;
    while (this.keyMode() === 'info' && keys[0] !== undefined) {
      const { status } = await this.sendInfo(infoForKey(keys[0], toneMs));
      if (status === 481) return;
      if ([405, 415, 501].includes(status)) this.hasRefusedInfo = true;
      if (this.keyMode() !== 'info') break;
      keys.shift();
      // A gateway turns each INFO into a tone, and needs the time to play it.
      if (keys.length > 0) await sleep(this.clock, toneMs + gapMs);
    }
    await this.channel.press(keys.join(''), { toneMs, gapMs });
  }
}

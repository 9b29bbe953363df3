import { SdpError } from '#libs/rtp/sdp/description';
import type { MediaPlan } from '#libs/rtp/plan';
import type { Incoming } from '#libs/sip/agent/incoming';
import { bodyOfType, SDP_TYPE } from '#libs/sip/messages/body';
import type { SipRequest } from '#libs/sip/messages/message';
import { decodeUser, tryParseUri } from '#libs/sip/messages/uri';
import type { Path } from '#libs/sip/signalling';
import type { PhoneCall, PhoneListener } from '../phone.js';
import { type CallContext, Conversation, withSdp } from './conversation.js';

/** A call that someone placed to us. Frames flow from `earlyMedia` or `answer` on. */
export interface IncomingCall extends PhoneCall {
  /** The user part of the dialled URI. */
  readonly dialled: string;
  /** Sends 183 with SDP: audio and keys work, but the call is not answered yet. */
  earlyMedia(): void;
  answer(): void;
  /** Refuses with a final status such as 486. The call ends `by: 'us'`. */
  reject(status: number): void;
}

/** Makes an INVITE ready to be answered, and only then offers it to the application. */
export class OfferedCall {
  readonly conversation: Conversation;
  private listener: PhoneListener | undefined;
  private agreed: { sdp: string; plan: MediaPlan } | undefined;
  private isAnswered = false;

  constructor(
    context: CallContext,
    private readonly invite: SipRequest,
    private readonly incoming: Incoming,
  ) {
    this.conversation = new Conversation(context, {
      onFrame: (frame) => this.listener?.onFrame(frame),
      onKey: (key) => this.listener?.onKey?.(key),
      onEnd: (ending) => this.listener?.onEnd(ending),
    });
    this.conversation.signalling = incoming;
    this.conversation.peerAllowsUpdate = invite.headers.includes('Allow', 'UPDATE');
    incoming.listen(this.conversation);
  }

  async offerTo(onCall: (call: IncomingCall) => PhoneListener, path: Path): Promise<void> {
    const { conversation } = this;
    try {
      await conversation.media.bind(path);
      const offer = bodyOfType(this.invite, SDP_TYPE);
      if (offer !== undefined) this.agreed = conversation.media.negotiation.answer(offer);
    } catch (error) {
      return this.reject(error instanceof SdpError ? 488 : 503);
    }
    if (conversation.ending) return;
    this.listener = onCall({
      dialled: decodeUser(tryParseUri(this.invite.uri)?.user ?? ''),
      earlyMedia: () => this.earlyMedia(),
      answer: () => this.answer(),
      reject: (status) => this.reject(status),
      press: (keys) => conversation.press(keys),
      play: (samples) => conversation.play(samples),
      stopPlaying: () => conversation.stopPlaying(),
      hangUp: () => conversation.hangUp(),
      network: () => conversation.network(),
    });
  }

  /** Without an offer there can be no early media, only ringing. */
  private earlyMedia(): void {
    if (this.isAnswered || this.conversation.ending) return;
    this.incoming.respond(this.agreed ? { status: 183, ...withSdp(this.agreed.sdp) } : { status: 180 });
    this.startMedia();
  }

  private answer(): void {
    const { conversation } = this;
    if (this.isAnswered || conversation.ending) return;
    this.isAnswered = true;
    const headers = conversation.sessionTimer.requested(this.invite.headers);
    this.incoming.respond({ status: 200, ...withSdp(this.agreed?.sdp ?? conversation.offerInReply(), headers) });
    this.startMedia();
    queueMicrotask(() => this.listener?.onAnswer?.());
  }

  private reject(status: number): void {
    if (!Number.isInteger(status) || status < 400 || status > 699) {
      throw new RangeError(`${status} does not refuse a call. Use a status from 400 to 699, such as 486.`);
    }
    this.incoming.respond({ status });
    this.conversation.end({ by: 'us' });
  }

  private startMedia(): void {
    if (this.agreed && !this.conversation.media.hasStarted) this.conversation.media.follow(this.agreed.plan);
  }
}

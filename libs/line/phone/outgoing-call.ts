import { bodyOfType, SDP_TYPE } from '#libs/sip/messages/body';
import { parseAddress, tagOf } from '#libs/sip/messages/fields';
import type { SipResponse } from '#libs/sip/messages/message';
import { excerpt } from '#libs/sip/messages/syntax-error';
import { formatUri, type SipUri, tryParseUri } from '#libs/sip/messages/uri';
import type { Path, Signalling, SignallingEnd } from '#libs/sip/signalling';
import { errorMessage } from '#libs/sip/transports/errors';
import type { PhoneListener } from '../phone.js';
import { type CallContext, Conversation } from './conversation.js';
import { type Failure, failure, noAudioFailure, refusalFailure } from './failures.js';
import type { PasswordGuard } from './password-guard.js';
import { callerAddress, emergencyFailure, isEmergencyTarget, withTransport } from './target.js';

/** Counts redirects and 422s together. Real routes take one or two. */
const MAX_INVITES = 6;
/** How many phones that ring at once have their SDP kept. */
const MAX_EARLY_ANSWERS = 32;

export interface DiallingContext extends CallContext {
  signalling: Signalling;
  allowRedirect?: ((uri: string) => boolean) | undefined;
}

/** Takes a call from dialling to the answer. */
export class OutgoingCall {
  readonly conversation: Conversation;
  private readonly visited: string[] = [];
  /** By To tag: a phone that sent its SDP reliably need not repeat it when it answers. */
  private readonly earlyAnswers = new Map<string, string>();
  private lastSdp: string | undefined;
  private isAnswered = false;
  private hasRung = false;

  constructor(
    private readonly context: DiallingContext,
    private readonly target: SipUri,
    private readonly listener: PhoneListener,
    private readonly guard: PasswordGuard | undefined,
  ) {
    const conversation = new Conversation(context, listener);
    this.conversation = conversation;
    void conversation.ended.then(() => this.visited.length > 0 && guard?.callEnded());
    void Promise.resolve(guard?.admit()).then((refusal) => {
      if (refusal) conversation.end(refusal);
      else if (conversation.ending) guard?.callEnded();
      else this.dial();
    });
  }

  private dial(): void {
    const { ringSeconds } = this.context.settings;
    this.conversation.timers.start('ringing', 1000 * ringSeconds, () => {
      const heard = this.hasRung ? 'It rang' : 'The call was not answered';
      const advice =
        'Check that the number reaches the IVR. If it plays its menu without answering, raise ringSeconds.';
      this.conversation.end(failure('no-answer', `${heard} for ${ringSeconds} s. ${advice}`));
    });
    this.invite(this.target);
  }

  private invite(uri: SipUri): void {
    const { conversation } = this;
    const { settings, signalling } = this.context;
    const target = formatUri(uri);
    this.visited.push(target);
    const headers = { ...settings.headers, ...conversation.sessionTimer.requestHeaders() };
    conversation.signalling = signalling.invite(
      { target, from: callerAddress(settings, this.target), headers, offer: (path) => this.offer(path) },
      {
        onProgress: (response) => this.progress(response),
        onAnswer: (response) => this.answered(response),
        onRequest: (request) => conversation.onRequest(request),
        onAck: (ack) => conversation.onAck(ack),
        onEnd: (end) => this.ended(end, uri),
      },
    );
    const { callId } = conversation.signalling;
    if (callId !== undefined) this.listener.onInvite?.(callId);
  }

  private async offer(path: Path): Promise<string> {
    try {
      await this.conversation.media.bind(path);
    } catch (error) {
      this.conversation.end(failure('dropped', errorMessage(error)));
      throw error;
    }
    return this.conversation.media.negotiation.offer();
  }

  private progress(response: SipResponse): void {
    this.hasRung = true;
    this.guard?.accepted();
    const sdp = bodyOfType(response, SDP_TYPE);
    if (sdp && this.earlyAnswers.size < MAX_EARLY_ANSWERS)
      this.earlyAnswers.set(tagOf(response.headers.get('To')), sdp);
    this.hear(sdp);
  }

  /** Servers repeat their SDP in each response, and only a change is news. */
  private hear(sdp: string | undefined): void {
    if (sdp === undefined || sdp === this.lastSdp) return;
    this.lastSdp = sdp;
    this.conversation.acceptAnswer(sdp);
  }

  private answered(response: SipResponse): void {
    const { conversation } = this;
    const { noAudioSeconds } = this.context.settings;
    this.isAnswered = true;
    this.guard?.accepted();
    this.hear(bodyOfType(response, SDP_TYPE) ?? this.earlyAnswers.get(tagOf(response.headers.get('To'))));
    if (!conversation.ending && !conversation.media.hasStarted) conversation.acceptAnswer(undefined);
    if (conversation.ending) return;
    conversation.peerAllowsUpdate = response.headers.includes('Allow', 'UPDATE');
    conversation.sessionTimer.agreed(response.headers);
    conversation.timers.stop('ringing');
    conversation.timers.start('audio', 1000 * noAudioSeconds, () => {
      const { packetsReceived, packetsRefused } = conversation.media.channel.statistics;
      if (packetsReceived === 0) conversation.end(noAudioFailure(noAudioSeconds, packetsRefused));
    });
    this.listener.onAnswer?.();
  }

  private ended(end: SignallingEnd, uri: SipUri): void {
    const { conversation } = this;
    if (conversation.ending) return;
    if (end.by === 'transport' && !this.isAnswered) return conversation.end(failure('unreachable', end.message));
    if (end.by !== 'refusal') return conversation.onEnd(end);
    const { status, headers } = end.response;
    const mayTryAgain = end.method !== 'REGISTER' && this.visited.length < MAX_INVITES;
    if (mayTryAgain && status === 422 && conversation.sessionTimer.raise(headers)) return this.invite(uri);
    if (mayTryAgain && status >= 300 && status <= 302) {
      const next = this.redirection(end.response);
      return 'by' in next ? conversation.end({ ...next, status }) : this.invite(next);
    }
    const refusal = refusalFailure(end, this.context.settings, this.guard?.isProven ?? false);
    if (refusal.cause === 'password' && end.authenticated) this.guard?.refused(refusal);
    conversation.end(refusal);
  }

  /** RFC 3261 section 8.1.3.4: the best Contact that we may dial, or else why the best one is out. */
  private redirection(response: SipResponse): SipUri | Failure {
    const preference = (contact: ReturnType<typeof parseAddress>): number =>
      Number(contact.parameters.get('q') ?? 1) || 0;
    const contacts = response.headers.list('Contact').map(parseAddress);
    let first: Failure | undefined;
    for (const contact of contacts.sort((a, b) => preference(b) - preference(a))) {
      const verdict = this.judge(contact.uri);
      if (!('by' in verdict)) return verdict;
      first ??= verdict;
    }
    return first ?? failure('refused', 'The server redirected the call without saying where to. Check its routing.');
  }

  private judge(contact: string): SipUri | Failure {
    if (isEmergencyTarget(contact)) return emergencyFailure(contact);
    const redirected = `The server redirected the call to ${excerpt(contact)}`;
    const parsed = tryParseUri(contact);
    if (!parsed) return failure('refused', `${redirected}, which is not a SIP URI. Dial that number through a trunk.`);
    const uri = withTransport(parsed, this.context.settings.transport);
    const text = formatUri(uri);
    if (this.visited.includes(text)) return failure('refused', `${redirected} again, in a loop. Check its routing.`);
    const isAllowed = this.context.allowRedirect?.(text) ?? uri.host === this.target.host;
    if (!isAllowed) return failure('forbidden', `${redirected}, which is not an allowed target. Dial it directly.`);
    if (isEncrypted(this.target) && !isEncrypted(uri)) {
      return failure('forbidden', `${redirected}, which would leave TLS. Dial it directly if that is acceptable.`);
    }
    return uri;
  }
}

function isEncrypted(uri: SipUri): boolean {
  return uri.scheme === 'sips' || uri.parameters.get('transport')?.toLowerCase() === 'tls';
}

import { type Clock, systemClock } from '#libs/clock/clock';
import { mediaEngine } from '#libs/rtp/media/engine';
import type { MediaTrace } from '#libs/rtp/media/protocol';
import { createUserAgent } from '#libs/sip/agent/user-agent';
import { drachtioDriver } from '#libs/sip/drachtio/driver';
import { formatHostPort } from '#libs/sip/messages/uri';
import type { SignallingDriver } from '#libs/sip/signalling';
import type { SipTrace } from '#libs/sip/transports/flow';
import type { Phone, PhoneCall, PhoneListener } from './phone.js';
import { type Failure, failure } from './phone/failures.js';
import { parsePhoneOptions, type PhoneOptions } from './phone/options.js';
import { OutgoingCall } from './phone/outgoing-call.js';
import { PasswordGuard } from './phone/password-guard.js';
import { signallingSettingsOf } from './phone/signalling-settings.js';
import { resolveTarget } from './phone/target.js';

/** Media arrives in batches, so sort by `timeMs` for the true order. */
export type Trace = SipTrace | MediaTrace;

export interface SipPhoneOptions extends PhoneOptions {
  /** Times signalling and the limits on a call. Audio always runs by the real clock. */
  clock?: Clock;
  /** Whether to follow a 3xx to this URI. By default, only on the host that was dialled. */
  allowRedirect?: (uri: string) => boolean;
  /** Every SIP message and RTP or RTCP packet. Digest answers and SRTP keys are in them: mask before saving. */
  onTrace?: (trace: Trace) => void;
  /** Takes the SIP messages in place of `onTrace`. On its own, it costs the media nothing. */
  onSip?: (trace: SipTrace) => void;
  /** Goes with `drachtio`. It is no setting, so that it is never stored with them. */
  drachtioSecret?: string | undefined;
  /** By default drachtio if the settings name a server, and otherwise the user agent in this process. */
  driver?: SignallingDriver;
}

function failedCall(listener: PhoneListener, ending: Failure): PhoneCall {
  const ended = Promise.resolve().then(() => listener.onEnd(ending));
  return { press: () => ended, play: () => ended, stopPlaying() {}, hangUp: () => ended, network: () => undefined };
}

/** Rejects only for settings that cannot be used. Nothing is sent before the first call. */
export async function createSipPhone(options: SipPhoneOptions = {}): Promise<Phone> {
  const { clock = systemClock, allowRedirect, onTrace, onSip, drachtioSecret, driver: given, ...plain } = options;
  const settings = parsePhoneOptions(plain);
  const driver = given ?? (settings.drachtio ? drachtioDriver(settings.drachtio, drachtioSecret) : createUserAgent);
  const signalling = await driver({ ...(await signallingSettingsOf(settings)), clock, onTrace: onSip ?? onTrace });
  const releaseMedia = mediaEngine.retain();
  const context = { settings, clock, signalling, allowRedirect, onTrace };
  const calls = new Set<PhoneCall>();
  const guards = new Map<string, PasswordGuard>();
  let closed: Promise<void> | undefined;

  function guardFor(server: string): PasswordGuard | undefined {
    if (settings.password !== undefined && !guards.has(server)) guards.set(server, new PasswordGuard(clock));
    return guards.get(server);
  }

  async function close(): Promise<void> {
    await Promise.all([...calls].map((call) => call.hangUp()));
    await Promise.all([signalling.close(), releaseMedia()]);
  }

  return {
    dial(target, listener) {
      const uri = closed ? failure('dropped', 'The phone is closed.') : resolveTarget(target, settings);
      if ('by' in uri) return failedCall(listener, uri);
      const { conversation } = new OutgoingCall(context, uri, listener, guardFor(formatHostPort(uri.host, uri.port)));
      calls.add(conversation);
      void conversation.ended.then(() => calls.delete(conversation));
      return conversation;
    },
    close: () => (closed ??= close()),
  };
}

import { lookup } from 'node:dns/promises';
import { type Clock, systemClock } from '#libs/clock/clock';
import { mediaEngine } from '#libs/rtp/media/engine';
import { Core } from '#libs/sip/agent/core';
import { Incoming } from '#libs/sip/agent/incoming';
import { refuseExtensions } from '#libs/sip/agent/session';
import { Challenger } from '#libs/sip/digest';
import type { SipRequest } from '#libs/sip/messages/message';
import { formatHostPort } from '#libs/sip/messages/uri';
import { errorCode } from '#libs/sip/transports/errors';
import type { Flow } from '#libs/sip/transports/flow';
import { localAddressTowards } from '#libs/sip/transports/udp';
import type { PhoneCall, PhoneListener } from '../phone.js';
import { type IncomingCall, OfferedCall } from './incoming-call.js';
import { parsePhoneOptions, type PhoneOptions } from './options.js';

export type { IncomingCall };

/** As many as the default range of RTP ports holds, roughly. Callers beyond that get 503. */
const MAX_CALLS = 10_000;

export interface AnsweringOptions extends Pick<
  PhoneOptions,
  'codecs' | 'srtp' | 'rtpPorts' | 'publicAddress' | 'maxCallSeconds'
> {
  host: string;
  /** 0 takes any free port. */
  port: number;
  /** May call the call's methods at once. The listener hears nothing before this has returned. */
  onCall(call: IncomingCall): PhoneListener;
  /** When given, callers have to prove these by digest authentication. */
  credentials?: { user: string; password: string };
  clock?: Clock;
}

export interface Answering {
  readonly port: number;
  /** Hangs up every call and frees every socket. */
  close(): Promise<void>;
}

async function listen(core: Core, host: string, port: number): Promise<number> {
  try {
    const addresses = await lookup(host, { all: true });
    const { address } = addresses.find(({ family }) => family === 4) ?? addresses[0]!;
    return (await core.transports.listen(address)).local.port;
  } catch (error) {
    const code = errorCode(error);
    const advice = code === 'EADDRINUSE' ? 'Another program has that port.' : 'Is that an address of this machine?';
    throw new Error(`Cannot listen on ${formatHostPort(host, port)} (${code}). ${advice}`, { cause: error });
  }
}

/** On every address at once, the one to name in Contact and SDP depends on who is calling. */
async function withOwnAddress(flow: Flow): Promise<Flow> {
  if (flow.local.address !== '0.0.0.0' && flow.local.address !== '::') return flow;
  return { ...flow, local: { ...flow.local, address: await localAddressTowards(flow.remote) } };
}

/** Answers SIP calls over UDP. The caller's hang-up ends a call `by: 'ivr'`, which here means the other side. */
export async function listenForCalls(options: AnsweringOptions): Promise<Answering> {
  const { host, clock = systemClock, codecs, srtp = 'optional', rtpPorts, publicAddress, maxCallSeconds } = options;
  const settings = parsePhoneOptions({ port: options.port, codecs, srtp, rtpPorts, publicAddress, maxCallSeconds });
  const core = new Core({ clock, port: settings.port, publicAddress });
  const port = await listen(core, host, settings.port);
  const releaseMedia = mediaEngine.retain();
  const challenger = options.credentials && new Challenger(options.credentials);
  const calls = new Set<PhoneCall>();
  let closed: Promise<void> | undefined;

  function take(invite: SipRequest, flow: Flow): void {
    const refusal = refuseExtensions(invite, ['timer']);
    if (refusal) return core.dismiss(invite, flow, refusal.status, refusal);
    if (closed || calls.size >= MAX_CALLS) return core.dismiss(invite, flow, 503);
    if (challenger && !challenger.admits(invite)) {
      return core.dismiss(invite, flow, 401, { headers: challenger.challenge(invite) });
    }
    // A repeat may have come while our own address was being looked up.
    if (core.transactions.inviteOf(invite)) return;
    const call = new OfferedCall({ settings, clock }, invite, new Incoming(core, invite, flow));
    calls.add(call.conversation);
    void call.conversation.ended.then(() => calls.delete(call.conversation));
    void call.offerTo((offered) => options.onCall(offered), {
      localAddress: flow.local.address,
      remoteAddress: flow.remote.address,
    });
  }

  async function close(): Promise<void> {
    await Promise.all([...calls].map((call) => call.hangUp()));
    await Promise.all([core.close(), releaseMedia()]);
  }

  core.onInvite = (invite, flow) =>
    void withOwnAddress(flow).then(
      (own) => take(invite, own),
      () => core.dismiss(invite, flow, 503),
    );
  return { port, close: () => (closed ??= close()) };
}

import type { SipPhoneOptions } from '#libs/line/sip-phone';
import { dial, openPhone } from './caller.js';
import { type Extras, type PeerOptions, ScriptedPeer } from './scripted-peer.js';
import { SteppedClock } from './stepped-clock.js';

/** A phone on a stepped clock that has just dialled a scripted peer. */
export async function calling(options: SipPhoneOptions = {}, peerOptions?: PeerOptions) {
  const clock = new SteppedClock();
  const peer = await ScriptedPeer.open(peerOptions);
  const phone = await openPhone({ clock, ...options });
  return { clock, peer, phone, ...dial(phone, peer.uri()) };
}

export async function inCall(
  options?: SipPhoneOptions,
  answer?: (peer: ScriptedPeer) => Extras,
  peerOptions?: PeerOptions,
) {
  const scene = await calling(options, peerOptions);
  const invite = await scene.peer.answer(answer?.(scene.peer));
  await scene.ear.answered();
  return { ...scene, invite };
}

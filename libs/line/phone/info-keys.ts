import { KEYS } from '#libs/rtp/keys/events';
import { bodyOfType } from '#libs/sip/messages/body';
import type { Content, SipMessage } from '#libs/sip/messages/message';

/* Keys in SIP INFO. No RFC defines these bodies; they are what Cisco's gateways began and everyone followed. */

const RELAY_TYPE = 'application/dtmf-relay';

export function infoForKey(key: string, toneMs: number): Content {
  return { headers: { 'Content-Type': RELAY_TYPE }, body: `Signal=${key}\r\nDuration=${Math.round(toneMs)}\r\n` };
}

export function keyOfInfo(info: Pick<SipMessage, 'headers' | 'body'>): string | undefined {
  const relayed = /Signal[ \t]{0,8}=[ \t]{0,8}(\S+)/i.exec(bodyOfType(info, RELAY_TYPE) ?? '')?.[1];
  const signal = (relayed ?? bodyOfType(info, 'application/dtmf') ?? '').trim().toUpperCase();
  // Some send the event code: 10 for star and 11 for pound.
  if (/^\d{1,2}$/.test(signal)) return KEYS[Number(signal)];
  return signal.length === 1 && KEYS.includes(signal) ? signal : undefined;
}

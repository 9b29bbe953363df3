import { randomBytes, randomInt } from 'node:crypto';
import { type CodecName, STATIC_PAYLOAD_TYPES } from '../codecs/codec.js';
import type { Endpoint, MediaPlan } from '../plan.js';
import { MASTER_BYTES, type Suite, TAG_BYTES } from '../srtp.js';
import {
  type Description,
  type Direction,
  type Format,
  parseDescription,
  SdpError,
  type TaggedKey,
} from './description.js';

export interface MediaPreferences {
  codecs: readonly CodecName[];
  /** `optional` offers keys on a plain stream, which a peer is free to ignore (RFC 8643). */
  srtp: 'off' | 'optional' | 'required';
  /** Whether to take and send keys as RFC 4733 events. */
  events: boolean;
}

export const USUAL_EVENT_TYPE = 101;
const MIRRORED: Record<Direction, Direction> = {
  sendrecv: 'sendrecv',
  sendonly: 'recvonly',
  recvonly: 'sendonly',
  inactive: 'inactive',
};

type Ours = Pick<Description, 'isSecure' | 'direction' | 'formats' | 'keys' | 'declinedBefore' | 'declinedAfter'>;

/** One call's offers and answers (RFC 3264). Whatever it rejects leaves the call as it was. */
export class Negotiation {
  local: Endpoint = { address: '0.0.0.0', port: 9 };
  signallingAddress = '';
  private readonly sessionId = randomInt(2 ** 31);
  private readonly masters = new Map<Suite, string>();
  private readonly allFormats: Format[];
  private version = 0;
  private lastLines = '';
  private ours: Ours;

  constructor(private readonly preferences: MediaPreferences) {
    const formats: Format[] = preferences.codecs.map((name) => ({ name, type: STATIC_PAYLOAD_TYPES[name] }));
    if (preferences.events) formats.push({ name: 'event', type: USUAL_EVENT_TYPE });
    this.allFormats = formats;
    const suites = preferences.srtp === 'off' ? [] : (Object.keys(TAG_BYTES) as Suite[]);
    const keys = suites.map((suite, index) => this.ourKey(suite, index + 1));
    const isSecure = preferences.srtp === 'required';
    this.ours = { isSecure, direction: 'sendrecv', formats, keys, declinedBefore: [], declinedAfter: [] };
  }

  /** We never put a call on hold, so an offer of ours also asks for one to be resumed. */
  offer(): string {
    this.ours = { ...this.ours, direction: 'sendrecv' };
    return this.write();
  }

  /** A peer that asks for an offer may be about to join us to another server (RFC 3261 section 14.2). */
  offerEverything(): string {
    const { formats } = this.ours;
    const others = this.allFormats.filter(
      ({ name, type }) => !formats.some((used) => used.name === name || used.type === type),
    );
    this.ours = { ...this.ours, formats: [...formats, ...others] };
    return this.offer();
  }

  acceptAnswer(sdp: string): MediaPlan {
    return this.plan(this.ours, parseDescription(sdp, this.ours.isSecure));
  }

  answer(offer: string): { sdp: string; plan: MediaPlan } {
    const { srtp } = this.preferences;
    const theirs = parseDescription(offer, srtp !== 'off');
    const event = this.preferences.events ? theirs.formats.find(({ name }) => name === 'event') : undefined;
    const key = srtp === 'off' ? undefined : theirs.keys[0];
    const ours: Ours = {
      ...theirs,
      direction: MIRRORED[theirs.direction],
      formats: [this.commonCodec(theirs), ...(event ? [event] : [])],
      keys: key ? [this.ourKey(key.suite, key.tag)] : [],
    };
    const plan = this.plan(ours, theirs);
    this.ours = ours;
    return { sdp: this.write(), plan };
  }

  private commonCodec({ formats, formatNames }: Description): Format & { name: CodecName } {
    const { codecs } = this.preferences;
    for (const { type, name } of formats) if (name !== 'event' && codecs.includes(name)) return { type, name };
    throw new SdpError(`it has ${formatNames.slice(0, 12).join(', ') || 'no codec'} and we have ${codecs.join(', ')}`);
  }

  private plan(ours: Ours, theirs: Description): MediaPlan {
    const codec = this.commonCodec(theirs);
    const address = theirs.address ?? this.signallingAddress;
    // Before RFC 3264, an address of all zeros was the way to say hold.
    const isListening = ['sendrecv', 'recvonly'].includes(theirs.direction) && !['0.0.0.0', '::'].includes(address);
    const event = this.preferences.events ? theirs.formats.find(({ name }) => name === 'event') : undefined;
    return {
      remote: { address, port: theirs.port },
      remoteControlPort: theirs.controlPort,
      signallingAddress: this.signallingAddress,
      sending: isListening,
      codec: codec.name,
      sendType: codec.type,
      sendEventType: event?.type,
      // The peer should use our numbers, but some use their own.
      receiveTypes: new Map([...theirs.formats, ...ours.formats].map(({ type, name }) => [type, name])),
      srtp: this.commonKeys(ours, theirs),
    };
  }

  private commonKeys(ours: Ours, theirs: Description): MediaPlan['srtp'] {
    for (const remote of theirs.keys) {
      const local = ours.keys.find(({ suite }) => suite === remote.suite);
      if (local) return { local, remote };
    }
    if (this.preferences.srtp === 'required')
      throw new SdpError('srtp is required, and it has no SDES key that we can use');
    if (theirs.isSecure) throw new SdpError('it insists on SRTP, which needs srtp: required and an AES_CM_128 suite');
    return undefined;
  }

  private ourKey(suite: Suite, tag: number): TaggedKey {
    const master = this.masters.get(suite) ?? randomBytes(MASTER_BYTES).toString('base64');
    this.masters.set(suite, master);
    return { tag, suite, master };
  }

  private write(): string {
    const { formats, keys, direction, isSecure, declinedBefore, declinedAfter } = this.ours;
    const address = `IN ${this.local.address.includes(':') ? 'IP6' : 'IP4'} ${this.local.address}`;
    const lines = [
      's=dialtrace',
      `c=${address}`,
      't=0 0',
      ...declinedBefore,
      `m=audio ${this.local.port} ${isSecure ? 'RTP/SAVP' : 'RTP/AVP'} ${formats.map(({ type }) => type).join(' ')}`,
      ...formats.flatMap(({ type, name }) =>
        name === 'event'
          ? [`a=rtpmap:${type} telephone-event/8000`, `a=fmtp:${type} 0-15`]
          : [`a=rtpmap:${type} ${name}/8000`],
      ),
      ...keys.map(({ tag, suite, master }) => `a=crypto:${tag} ${suite} inline:${master}`),
      'a=ptime:20',
      `a=${direction}`,
      ...declinedAfter,
    ].join('\r\n');
    // Section 8: the version moves when, and only when, something else does.
    if (lines !== this.lastLines) this.version++;
    this.lastLines = lines;
    return `v=0\r\no=- ${this.sessionId} ${this.version} ${address}\r\n${lines}\r\n`;
  }
}

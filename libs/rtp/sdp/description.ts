import { isIP, SocketAddress } from 'node:net';
import { parse, type SessionDescription } from 'sdp-transform';
import { CODEC_NAMES, type CodecName, STATIC_PAYLOAD_TYPES } from '../codecs/codec.js';
import { MASTER_BYTES, type SrtpKey, type Suite, TAG_BYTES } from '../srtp.js';

/** Several times a browser's offer with video. */
const MAX_SDP_BYTES = 16_384;
const MAX_STREAMS = 16;
/** The library tries some fifty patterns on each line, so it gets only those that we use, cut to a sane length. */
const LINES_THAT_MATTER = /^(?:[mc]=|a=(?:rtpmap:|rtcp:|crypto:|send|recvonly|inactive)).{0,512}/gm;

export class SdpError extends Error {
  override readonly name = 'SdpError';
}

export type Direction = 'sendrecv' | 'sendonly' | 'recvonly' | 'inactive';
export interface Format {
  type: number;
  name: CodecName | 'event';
}
export interface TaggedKey extends SrtpKey {
  tag: number;
}

/** What matters to us of a peer's SDP (RFC 8866). */
export interface Description {
  /** Missing when the peer gave a name instead. */
  address: string | undefined;
  port: number;
  controlPort: number;
  isSecure: boolean;
  direction: Direction;
  /** Those that we know, in the peer's order. */
  formats: Format[];
  /** All of them, for error messages. */
  formatNames: string[];
  keys: TaggedKey[];
  /** The m= lines that turn down the streams around the one that we use (RFC 3264 section 6). */
  declinedBefore: string[];
  declinedAfter: string[];
}

type Stream = SessionDescription['media'][number];

function isPort(port: unknown): port is number {
  return Number.isInteger(port) && Number(port) > 0 && Number(port) < 65536;
}

function word(text: unknown, fallback: string): string {
  return (
    /^[\w./-]{1,40}/.exec(typeof text === 'string' || typeof text === 'number' ? String(text) : '')?.[0] ?? fallback
  );
}

function formatsOf(stream: Stream): { type: number; name: string }[] {
  const types = [
    ...new Set(
      String(stream.payloads ?? '')
        .match(/\d+/g)
        ?.map(Number),
    ),
  ].filter((type) => type < 128);
  return types.map((type) => {
    const map = stream.rtp.find(({ payload }) => payload === type);
    const standard = CODEC_NAMES.find((name) => STATIC_PAYLOAD_TYPES[name] === type);
    const name = word(map?.codec, standard ?? `type ${type}`).toUpperCase();
    // G.722 samples at 16 kHz but its RTP clock is 8 kHz, and some peers write the former.
    return { type, name: (map?.rate ?? 8000) === 8000 || name === 'G722' ? name : `${name}/${word(map?.rate, '')}` };
  });
}

/** RFC 4568 section 9.1. A key with session parameters asks for something that we do not do. */
function keysOf(stream: Stream): TaggedKey[] {
  return (stream.crypto ?? []).flatMap(({ id, suite, config, sessionConfig }) => {
    const [, master = '', identifier] =
      /^inline:([\w+/]+)=*(?:\|[\d^]+)?(?:\|\d+:(\d{1,3}))?(?:;|$)/.exec(config) ?? [];
    const isUsable = Object.hasOwn(TAG_BYTES, suite) && Buffer.from(master, 'base64').length === MASTER_BYTES;
    if (
      !isUsable ||
      !Number.isSafeInteger(id) ||
      (sessionConfig && !String(sessionConfig as unknown).startsWith('WSH='))
    )
      return [];
    return [{ tag: id, suite: suite as Suite, master, identifierBytes: Number(identifier ?? 0) }];
  });
}

function declined({ type, protocol, payloads }: Stream): string {
  return `m=${word(type, 'application')} 0 ${word(protocol, 'RTP/AVP')} ${word(payloads, '0')}`;
}

/** In the spelling that sockets report, so that addresses can be compared as text. */
function addressOf(connection: { ip: string } | undefined): string | undefined {
  if (!connection) throw new SdpError('its SDP names no address');
  const address = String(connection.ip as unknown);
  if (isIP(address) === 0 || address.includes('%')) return undefined;
  return isIP(address) === 6 ? new SocketAddress({ address, family: 'ipv6' }).address : address;
}

/** `prefersSecure` chooses between a plain and an encrypted stream when both are there. */
export function parseDescription(sdp: string, prefersSecure = false): Description {
  if (sdp.length > MAX_SDP_BYTES) throw new SdpError(`its SDP is over ${MAX_SDP_BYTES} bytes`);
  const session = parse((sdp.match(LINES_THAT_MATTER) ?? []).join('\r\n'));
  if (session.media.length > MAX_STREAMS) throw new SdpError(`its SDP has over ${MAX_STREAMS} streams`);
  const usable = session.media.filter(
    ({ type, port, protocol }) => type === 'audio' && isPort(port) && /^RTP\/S?AVP$/.test(protocol),
  );
  const stream = usable.find(({ protocol }) => (protocol === 'RTP/SAVP') === prefersSecure) ?? usable[0];
  if (!stream) throw new SdpError('its SDP has no open RTP audio stream');
  const index = session.media.indexOf(stream);
  const formats = formatsOf(stream);
  return {
    address: addressOf(stream.connection ?? session.connection),
    port: stream.port,
    controlPort: isPort(stream.rtcp?.port) ? stream.rtcp.port : Math.min(stream.port + 1, 65535),
    isSecure: stream.protocol === 'RTP/SAVP',
    direction: stream.direction ?? session.direction ?? 'sendrecv',
    formats: formats.flatMap(({ type, name }): Format[] => {
      const known = name === 'TELEPHONE-EVENT' ? 'event' : CODEC_NAMES.find((codec) => codec === name);
      return known ? [{ type, name: known }] : [];
    }),
    formatNames: formats.map(({ name }) => name),
    keys: keysOf(stream),
    declinedBefore: session.media.slice(0, index).map(declined),
    declinedAfter: session.media.slice(index + 1).map(declined),
  };
}

import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

export async function boundSocket(address = '127.0.0.1'): Promise<Socket> {
  const socket = createSocket(address.includes(':') ? 'udp6' : 'udp4').bind(0, address);
  await once(socket, 'listening');
  onTestFinished(() => void socket.close());
  return socket;
}

export interface SeenPacket {
  marker: boolean;
  type: number;
  sequence: number;
  timestamp: number;
  ssrc: number;
  payload: Buffer;
}

export function rtpPacket({
  marker = false,
  type = 0,
  sequence = 0,
  timestamp = 0,
  ssrc = 7,
  payload = new Uint8Array(0) as Uint8Array,
}) {
  const header = Buffer.from([0x80, type | (marker ? 0x80 : 0), ...Buffer.alloc(10)]);
  header.writeUInt16BE(sequence & 0xffff, 2);
  header.writeUInt32BE(timestamp >>> 0, 4);
  header.writeUInt32BE(ssrc, 8);
  return Buffer.concat([header, payload]);
}

const FORMATS = { 0: 'PCMU/8000', 101: 'telephone-event/8000' };

/** The far end's RTP and RTCP ports. It shares no code with the product. */
export class ScriptedMedia {
  readonly packets: SeenPacket[] = [];
  readonly reports: Buffer[] = [];
  private sequence = 1000;
  private timestamp = 50_000;

  private constructor(
    readonly socket: Socket,
    readonly control: Socket,
  ) {
    socket.on('message', (bytes) =>
      this.packets.push({
        marker: bytes[1]! >= 0x80,
        type: bytes[1]! & 0x7f,
        sequence: bytes.readUInt16BE(2),
        timestamp: bytes.readUInt32BE(4),
        ssrc: bytes.readUInt32BE(8),
        payload: bytes.subarray(12),
      }),
    );
    control.on('message', (bytes) => this.reports.push(bytes));
  }

  static async open(address?: string) {
    return new ScriptedMedia(await boundSocket(address), await boundSocket(address));
  }

  sdp(formats: Record<number, string> = FORMATS, attributes: string[] = []): string {
    const { address, port, family } = this.socket.address();
    const connection = `IN ${family === 'IPv6' ? 'IP6' : 'IP4'} ${address}`;
    return [
      'v=0',
      `o=peer 1 1 ${connection}`,
      's=-',
      `c=${connection}`,
      't=0 0',
      `m=audio ${port} RTP/AVP ${Object.keys(formats).join(' ')}`,
      `a=rtcp:${this.control.address().port}`,
      ...Object.entries(formats).map(([type, name]) => `a=rtpmap:${type} ${name}`),
      ...attributes,
      '',
    ].join('\r\n');
  }

  /** To the address in the phone's SDP. */
  send(phoneSdp: string, packet: Buffer) {
    this.socket.send(packet, Number(/m=audio (\d+)/.exec(phoneSdp)![1]), /c=IN IP\d (\S+)/.exec(phoneSdp)![1]);
  }

  /** Sends coded audio all at once, as 20 ms packets that follow on from the last. */
  speak(phoneSdp: string, coded: Uint8Array, { type = 0, ssrc = 7 } = {}) {
    for (let at = 0; at < coded.length; at += 160) {
      const numbers = { sequence: this.sequence++, timestamp: (this.timestamp += 160) };
      this.send(phoneSdp, rtpPacket({ type, ssrc, ...numbers, payload: coded.subarray(at, at + 160) }));
    }
  }

  ofType(type: number) {
    return this.packets.filter((packet) => packet.type === type);
  }
}

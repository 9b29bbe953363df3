import { randomBytes } from 'node:crypto';
import { errorMessage } from '#libs/sip/transports/errors';
import { FRAME_MS, MAX_PACKET_BYTES, SAMPLES_PER_MS } from '../packet.js';
import type { Endpoint, MediaPlan } from '../plan.js';
import { Receiver } from '../receiver.js';
import { Reporter } from '../rtcp.js';
import { Sender } from '../sender.js';
import { Srtp } from '../srtp.js';
import { bindPair, type SocketPair } from './ports.js';
import type { MediaTrace, News, Order, PortRange, StreamSettings } from './protocol.js';

/** RFC 3550 section 6.2: every 5 s on average, and the first after half of that. */
const REPORT_TICKS = 5000 / FRAME_MS;
const STATISTICS_TICKS = 1000 / FRAME_MS;
/** Audio often overtakes its SDP, the more so when the main thread is busy. This keeps a second and a half of it. */
const MAX_EARLY_PACKETS = 75;

function epochMs(): number {
  return performance.timeOrigin + performance.now();
}

/** One call's sockets, on the media thread. */
export class Stream {
  readonly receiver: Receiver;
  isClosing = false;
  private readonly sender = new Sender();
  private readonly reporter = new Reporter(randomBytes(12).toString('base64'));
  private readonly early: { packet: Buffer; from: Endpoint; atMs: number }[] = [];
  private sockets: SocketPair | undefined;
  private address = '';
  private plan: MediaPlan | undefined;
  private srtp: Srtp | undefined;
  private controlSource: Endpoint | undefined;
  private ticks = 0;
  private nextReportTick = REPORT_TICKS / 2;

  constructor(
    private readonly settings: StreamSettings,
    private readonly tell: (news: News) => void,
  ) {
    this.receiver = new Receiver(settings.trustsAnySource, (key) => tell({ type: 'key', key }));
  }

  obey(order: Order): void {
    if (order.type === 'bind') void this.bind(order.task, order.address, order.ports);
    else if (order.type === 'follow') this.follow(order.plan);
    else if (order.type === 'play')
      this.sender.play(order.samples, () => this.tell({ type: 'done', task: order.task }));
    else if (order.type === 'stop-playing') this.sender.stopPlaying();
    else if (order.type === 'close') this.isClosing = true;
    else if (order.type === 'press') {
      this.sender.press(order.keys, order.style, () => this.tell({ type: 'done', task: order.task }));
    }
  }

  /** Whether it sent a packet. */
  tick(): boolean {
    if (!this.plan || this.isClosing) return false;
    this.receiver.buffer.tick();
    const packet = this.sender.next();
    if (packet)
      this.send('rtp', this.srtp?.protect(packet, this.sender.header) ?? packet, this.receiver.latch.destination);
    if (++this.ticks % STATISTICS_TICKS === 0) this.tellStatistics();
    if (this.ticks >= this.nextReportTick) this.report(this.plan);
    return packet !== undefined;
  }

  close(): void {
    this.closeSockets();
    this.tellStatistics();
    this.tell({ type: 'closed' });
  }

  private async bind(task: number, address: string, ports: PortRange): Promise<void> {
    this.closeSockets();
    this.address = address;
    try {
      this.sockets = await bindPair(address, ports);
    } catch (error) {
      return this.tell({ type: 'done', task, error: errorMessage(error) });
    }
    if (this.isClosing) return this.closeSockets();
    this.sockets.media.on('message', (packet, from) => this.receive(packet, from));
    this.sockets.control.on('message', (packet, from) => this.receiveControl(packet, from));
    this.tell({ type: 'done', task, port: this.sockets.port });
  }

  private follow(plan: MediaPlan): void {
    const nowMs = performance.now();
    this.plan = plan;
    this.controlSource = undefined;
    this.sender.follow(plan);
    this.receiver.follow(plan, nowMs);
    // Kept while the key is, so that no packet index is ever used twice under it.
    if (plan.srtp?.local.master !== this.srtp?.key.master) this.srtp = plan.srtp && new Srtp(plan.srtp.local);
    let firstHeardMs = nowMs;
    for (const { packet, from, atMs } of this.early.splice(0)) {
      if (nowMs - atMs > MAX_EARLY_PACKETS * FRAME_MS) continue;
      this.hear(packet, from, atMs);
      if (this.receiver.reception.received > 0) firstHeardMs = Math.min(firstHeardMs, atMs);
    }
    for (let atMs = firstHeardMs + FRAME_MS; atMs < nowMs; atMs += FRAME_MS) this.receiver.buffer.backdate();
  }

  private receive(packet: Buffer, from: Endpoint): void {
    if (packet.length > MAX_PACKET_BYTES || from.port === 0) return;
    this.trace('rtp', 'received', from, packet);
    if (this.plan) return this.hear(packet, from, performance.now());
    if (this.early.push({ packet, from, atMs: performance.now() }) > MAX_EARLY_PACKETS) this.early.shift();
  }

  private hear(packet: Buffer, from: Endpoint, nowMs: number): void {
    const isFirst = this.receiver.reception.received === 0;
    this.receiver.receive(packet, from, nowMs);
    if (isFirst && this.receiver.reception.received > 0) this.tellStatistics();
  }

  private receiveControl(packet: Buffer, from: Endpoint): void {
    const { latch, srtp } = this.receiver;
    if (packet.length > MAX_PACKET_BYTES || from.port === 0) return;
    this.trace('rtcp', 'received', from, packet);
    const plain = srtp ? srtp.unprotectControl(packet) : packet;
    if (!plain || from.address !== latch.destination.address) return;
    this.controlSource ??= { address: from.address, port: from.port };
    this.reporter.read(plain, this.sender.ssrc, epochMs());
  }

  private report(plan: MediaPlan): void {
    this.nextReportTick = this.ticks + REPORT_TICKS * (0.5 + Math.random());
    const { address } = this.receiver.latch.destination;
    if (address === '0.0.0.0' || address === '::') return;
    const report = this.reporter.write(this.sender, this.receiver.reception, epochMs());
    const latched = address === plan.remote.address ? undefined : this.controlSource;
    this.send(
      'rtcp',
      this.srtp?.protectControl(report) ?? report,
      latched ?? { address, port: plan.remoteControlPort },
    );
  }

  private send(kind: MediaTrace['kind'], packet: Buffer, to: Endpoint): void {
    this.trace(kind, 'sent', to, packet);
    (kind === 'rtp' ? this.sockets?.media : this.sockets?.control)?.send(packet, to.port, to.address);
  }

  private trace(kind: MediaTrace['kind'], direction: MediaTrace['direction'], peer: Endpoint, packet: Buffer): void {
    if (!this.settings.traces || !this.sockets) return;
    const local = { address: this.address, port: this.sockets.port + (kind === 'rtcp' ? 1 : 0) };
    const remote = { address: peer.address, port: peer.port };
    const bytes = new Uint8Array(packet);
    this.tell({ type: 'trace', trace: { kind, direction, timeMs: epochMs(), protocol: 'udp', local, remote, bytes } });
  }

  private tellStatistics(): void {
    const { reception, refused } = this.receiver;
    const statistics = {
      packetsReceived: reception.received,
      packetsLost: reception.lost,
      packetsRefused: refused,
      jitterMs: reception.jitter / SAMPLES_PER_MS,
      roundTripMs: this.reporter.roundTripMs,
    };
    this.tell({ type: 'statistics', statistics });
  }

  private closeSockets(): void {
    this.sockets?.media.close();
    this.sockets?.control.close();
    this.sockets = undefined;
  }
}

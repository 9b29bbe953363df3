import type { MediaPlan } from '../plan.js';
import type { KeyStyle } from '../sender.js';
import type { MediaStatistics, MediaTrace, News, Order, PortRange } from './protocol.js';

export interface ChannelListener {
  onFrame(frame: { samples: Int16Array; lost: boolean }): void;
  onKey(key: string): void;
  /** The media thread died. */
  onFailure(error: Error): void;
  onTrace?: ((trace: MediaTrace) => void) | undefined;
}

type Done = Partial<Extract<News, { type: 'done' }>>;

/** One call's media, as the main thread sees it. */
export class MediaChannel {
  /** At most a second old, and final once the channel has closed. */
  statistics: MediaStatistics = {
    packetsReceived: 0,
    packetsLost: 0,
    packetsRefused: 0,
    jitterMs: 0,
    roundTripMs: undefined,
  };
  private readonly tasks = new Map<number, (done: Done) => void>();
  private lastTask = 0;
  private isOpen = true;
  private readonly closed: Promise<void>;
  private onClosed: () => void = () => {};

  constructor(
    private readonly order: (order: Order) => void,
    readonly listener: ChannelListener,
  ) {
    this.closed = new Promise((resolve) => (this.onClosed = resolve));
  }

  /** Resolves to the RTP port. */
  async bind(address: string, ports: PortRange): Promise<number> {
    const { port, error } = await this.start((task) => ({ type: 'bind', task, address, ports }));
    if (port === undefined) throw new Error(error ?? 'The call ended before it had a port.');
    return port;
  }

  /** The first plan starts the frames. */
  follow(plan: MediaPlan): void {
    if (this.isOpen) this.order({ type: 'follow', plan });
  }

  async play(samples: Int16Array): Promise<void> {
    // A view would take the whole of its buffer along to the other thread.
    const own = samples.byteLength === samples.buffer.byteLength ? samples : samples.slice();
    await this.start((task) => ({ type: 'play', task, samples: own }));
  }

  stopPlaying(): void {
    if (this.isOpen) this.order({ type: 'stop-playing' });
  }

  async press(keys: string, style: KeyStyle): Promise<void> {
    if (keys) await this.start((task) => ({ type: 'press', task, keys, style }));
  }

  /** Resolves once the last frame has been delivered. */
  close(): Promise<void> {
    if (this.isOpen) this.order({ type: 'close' });
    this.isOpen = false;
    return this.closed;
  }

  hear(news: News): void {
    if (news.type === 'key') this.listener.onKey(news.key);
    else if (news.type === 'statistics') this.statistics = news.statistics;
    else if (news.type === 'trace') this.listener.onTrace?.(news.trace);
    else if (news.type === 'done') {
      this.tasks.get(news.task)?.(news);
      this.tasks.delete(news.task);
    } else {
      this.isOpen = false;
      for (const finish of this.tasks.values()) finish({});
      this.onClosed();
    }
  }

  private start(orderFor: (task: number) => Order): Promise<Done> {
    if (!this.isOpen) return Promise.resolve({});
    const task = ++this.lastTask;
    this.order(orderFor(task));
    return new Promise((resolve) => this.tasks.set(task, resolve));
  }
}

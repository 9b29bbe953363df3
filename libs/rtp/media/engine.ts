import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { FRAME_SAMPLES } from '../packet.js';
import { type ChannelListener, MediaChannel } from './channel.js';
import { Lateness } from './lateness.js';
import type { Batch, Command, Order } from './protocol.js';

/** The main thread's end of the media thread. There is one for the process, however many phones use it. */
class MediaEngine {
  readonly lateness = new Lateness();
  private worker: Worker | undefined;
  private readonly channels = new Map<number, MediaChannel>();
  private lastStream = 0;
  private users = 0;

  /** Starts the thread ahead of the first call. It stops when every user has called the function returned. */
  retain(): () => Promise<void> {
    this.users++;
    this.start();
    let isReleased = false;
    return async () => {
      if (isReleased) return;
      isReleased = true;
      if (--this.users > 0) return;
      const { worker } = this;
      this.abandon(new Error('the phone was closed'));
      await worker?.terminate();
    };
  }

  open(listener: ChannelListener, trustsAnySource: boolean): MediaChannel {
    const worker = this.start();
    const stream = ++this.lastStream;
    const order = (given: Order): void => worker.postMessage({ ...given, stream } satisfies Command);
    const channel = new MediaChannel(order, listener);
    this.channels.set(stream, channel);
    worker.ref();
    order({ type: 'open', settings: { trustsAnySource, traces: listener.onTrace !== undefined } });
    return channel;
  }

  private start(): Worker {
    if (this.worker) return this.worker;
    // Flags such as --input-type suit the main script only, and stop a worker from starting.
    const options = { execArgv: [], workerData: this.lateness.memory };
    const worker = new Worker(createRequire(import.meta.url).resolve('#libs/rtp/media/thread'), options);
    worker.on('message', (batch: Batch) => this.deliver(batch));
    worker.on('error', (error: Error) => this.worker === worker && this.abandon(error));
    // Only calls keep the process alive.
    worker.unref();
    this.worker = worker;
    return worker;
  }

  private deliver({ owners, samples, news }: Batch): void {
    for (let i = 0; i < owners.length; i++) {
      const owner = owners[i]!;
      const frame = samples.subarray(i * FRAME_SAMPLES, (i + 1) * FRAME_SAMPLES);
      this.channels.get(Math.abs(owner))?.listener.onFrame({ samples: frame, lost: owner < 0 });
    }
    for (const item of news) {
      this.channels.get(item.stream)?.hear(item);
      if (item.type === 'closed') this.channels.delete(item.stream);
    }
    if (this.channels.size === 0) this.worker?.unref();
  }

  private abandon(error: Error): void {
    const channels = [...this.channels.values()];
    this.worker = undefined;
    this.channels.clear();
    for (const channel of channels) {
      channel.hear({ type: 'closed' });
      channel.listener.onFailure(error);
    }
  }
}

export const mediaEngine = new MediaEngine();

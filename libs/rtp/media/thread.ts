import { parentPort } from 'node:worker_threads';
import { FRAME_MS, FRAME_SAMPLES } from '../packet.js';
import type { Batch, Command } from './protocol.js';
import { Stream } from './stream.js';

/* The media thread: every RTP socket of the process, and the one clock that paces them. */

/** After a hold-up, ticks are made up a few at a time, so that sockets are read in between. */
const MAX_TICKS_AT_ONCE = 3;
/** After a longer one, such as a laptop's sleep, the lost time is written off. */
const MAX_BACKLOG_MS = 5000;

const streams = new Map<number, Stream>();
let news: Batch['news'] = [];
let owners = new Int32Array(64);
let samples = new Int16Array(owners.length * FRAME_SAMPLES);
let frames = 0;
/** When the next tick is due. It moves by exactly one frame, so lateness never adds up. */
let dueMs: number | undefined;

function makeRoom(): void {
  if (frames < owners.length) return;
  const [oldOwners, oldSamples] = [owners, samples];
  owners = new Int32Array(2 * frames);
  samples = new Int16Array(2 * frames * FRAME_SAMPLES);
  owners.set(oldOwners);
  samples.set(oldSamples);
}

function collect(stream: Stream, id: number): void {
  const { buffer } = stream.receiver;
  if (stream.isClosing) buffer.drain();
  for (;;) {
    makeRoom();
    const state = buffer.take(samples, frames * FRAME_SAMPLES);
    if (!state) break;
    owners[frames++] = state === 'lost' ? -id : id;
  }
  if (!stream.isClosing) return;
  stream.close();
  streams.delete(id);
}

function post(): void {
  if (frames === 0 && news.length === 0) return;
  const batch: Batch = { owners: owners.slice(0, frames), samples: samples.slice(0, frames * FRAME_SAMPLES), news };
  parentPort?.postMessage(batch, [batch.owners.buffer, batch.samples.buffer]);
  frames = 0;
  news = [];
}

function run(): void {
  const nowMs = performance.now();
  dueMs = dueMs === undefined || nowMs - dueMs > MAX_BACKLOG_MS ? nowMs : dueMs;
  for (let ticks = 0; dueMs <= nowMs && ticks < MAX_TICKS_AT_ONCE; ticks++, dueMs += FRAME_MS) {
    for (const stream of streams.values()) stream.tick();
  }
  streams.forEach(collect);
  post();
  if (streams.size === 0) dueMs = undefined;
  else schedule(dueMs - performance.now());
}

function schedule(delayMs: number): void {
  // Timers run before sockets are read and immediates after, so this way a tick sees every packet that has come.
  if (delayMs > 0) setTimeout(setImmediate, Math.ceil(delayMs), run);
  else setImmediate(run);
}

parentPort?.on('message', (command: Command) => {
  const { stream } = command;
  if (command.type !== 'open') return streams.get(stream)?.obey(command);
  streams.set(stream, new Stream(command.settings, (item) => news.push({ ...item, stream })));
  if (dueMs !== undefined) return;
  dueMs = performance.now();
  schedule(0);
});

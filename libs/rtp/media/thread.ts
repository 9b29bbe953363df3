import { parentPort, workerData } from 'node:worker_threads';
import { FRAME_MS, FRAME_SAMPLES } from '../packet.js';
import { Lateness } from './lateness.js';
import type { Batch, Command } from './protocol.js';
import { Stream } from './stream.js';

/* The media thread: every RTP socket of the process, and the one clock that paces them. */

/** After a hold-up, ticks are made up a few at a time, so that sockets are read in between. */
const MAX_TICKS_AT_ONCE = 3;
/** After a longer one, such as a laptop's sleep, the lost time is written off. */
const MAX_BACKLOG_MS = 5000;
/** So many packets leave in about 2 ms. More calls than this take turns within the frame. */
const LANE_STREAMS = 160;

/** A packet's arrival may be timed this much late, which adds about a millisecond to the jitter that is measured. */
const LONGEST_NAP_MS = 4;
const NEVER_SET = new Int32Array(new SharedArrayBuffer(4));

/** Streams that tick together. */
interface Lane {
  streams: Map<number, Stream>;
  /** When the next tick is due. It moves by exactly one frame, so lateness never adds up. */
  dueMs: number;
}

const lateness = new Lateness(workerData as SharedArrayBuffer);
const lanes = new Set<Lane>();
const streams = new Map<number, Stream>();
let news: Batch['news'] = [];
let owners = new Int32Array(64);
let samples = new Int16Array(owners.length * FRAME_SAMPLES);
let frames = 0;

function makeRoom(): void {
  if (frames < owners.length) return;
  const [oldOwners, oldSamples] = [owners, samples];
  owners = new Int32Array(2 * frames);
  samples = new Int16Array(2 * frames * FRAME_SAMPLES);
  owners.set(oldOwners);
  samples.set(oldSamples);
}

function collect(stream: Stream, id: number, lane: Lane['streams']): void {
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
  lane.delete(id);
}

function post(): void {
  if (frames === 0 && news.length === 0) return;
  const batch: Batch = { owners: owners.slice(0, frames), samples: samples.slice(0, frames * FRAME_SAMPLES), news };
  parentPort?.postMessage(batch, [batch.owners.buffer, batch.samples.buffer]);
  frames = 0;
  news = [];
}

function run(lane: Lane): void {
  const nowMs = performance.now();
  if (nowMs - lane.dueMs > MAX_BACKLOG_MS) lane.dueMs = nowMs;
  for (let ticks = 0; lane.dueMs <= nowMs && ticks < MAX_TICKS_AT_ONCE; ticks++, lane.dueMs += FRAME_MS) {
    for (const stream of lane.streams.values()) if (stream.tick()) lateness.count(performance.now() - lane.dueMs);
  }
  lane.streams.forEach(collect);
  post();
  if (lane.streams.size === 0) lanes.delete(lane);
  else schedule(lane, lane.dueMs - performance.now());
  if (lanes.size > 1) nap();
}

/** Among hundreds of calls, waking for each packet costs more than reading it. They wait in their sockets instead. */
function nap(): void {
  const untilMs = Math.min(...Array.from(lanes, ({ dueMs }) => dueMs));
  Atomics.wait(NEVER_SET, 0, 0, Math.min(LONGEST_NAP_MS, untilMs - performance.now()));
}

function schedule(lane: Lane, delayMs: number): void {
  // Timers run before sockets are read and immediates after, so this way a tick sees every packet that has come.
  if (delayMs > 0) setTimeout(() => setImmediate(run, lane), Math.ceil(delayMs));
  else setImmediate(run, lane);
}

/** The first lane with room, or else a new one, at the part of the frame that is furthest from the others. */
function laneWithRoom(): Lane {
  const all = [...lanes];
  const roomy = all.find(({ streams: own }) => own.size < LANE_STREAMS);
  if (roomy) return roomy;
  const nowMs = performance.now();
  const untilNext = (atMs: number): number => (((atMs - nowMs) % FRAME_MS) + FRAME_MS) % FRAME_MS;
  const waits = all.map(({ dueMs }) => untilNext(dueMs)).sort((a, b) => a - b);
  const gaps = waits.map((wait, i) => (waits[i + 1] ?? waits[0]! + FRAME_MS) - wait);
  const widest = gaps.indexOf(Math.max(...gaps));
  const waitMs = all.length === 0 ? 0 : (waits[widest]! + gaps[widest]! / 2) % FRAME_MS;
  const lane = { streams: new Map<number, Stream>(), dueMs: nowMs + waitMs };
  lanes.add(lane);
  schedule(lane, waitMs);
  return lane;
}

parentPort?.on('message', (command: Command) => {
  const { stream: id } = command;
  if (command.type !== 'open') return streams.get(id)?.obey(command);
  const stream = new Stream(command.settings, (item) => news.push({ ...item, stream: id }));
  streams.set(id, stream);
  laneWithRoom().streams.set(id, stream);
});

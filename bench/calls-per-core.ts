// `npm run bench calls-per-core [calls]`: `dialtrace load` and then SIPp on one core, each against a SIPp on another.
// It takes two minutes, and needs Linux, two cores and Debian's sip-tester.
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { joinSamples, SAMPLE_RATE_HZ } from '#libs/audio/samples';
import { silence } from '#libs/audio/trial-line';
import { synthesise } from '#libs/speech/voice';
import { argument, scratchFolder, startLoad, target } from './load/command.js';
import { sippCallers, sippCalls, sippIvr } from './load/sipp.js';

const CALLS = argument(600);
const MEASURED_SECONDS = 30;
const PHRASES = [
  'Thank you for calling the city water company.',
  'To hear your balance, or to pay a bill, press 1.',
  'To report a leak in your street, press 2.',
  'If you are moving house, press 3.',
  'For anything else, please stay on the line.',
];

const proc = (pid: number, file: string): string => readFileSync(`/proc/${pid}/${file}`, 'utf8');
const residentKb = (pid: number): number => Number(/VmRSS:\s*(\d+)/.exec(proc(pid, 'status'))?.[1]);
const socketsOf = (pid: number): number => readdirSync(`/proc/${pid}/fd`).length;

function cpuSeconds(pids: number[]): number {
  const threads = pids.flatMap((pid) =>
    readdirSync(`/proc/${pid}/task`).map((task) => proc(pid, `task/${task}/schedstat`)),
  );
  return threads.reduce((sum, line) => sum + Number.parseInt(line) / 1e9, 0);
}

/** The share of a core that some processes take, for how many calls, and the most memory that the last had. */
async function measure(
  pids: number[],
  openCalls: () => number,
): Promise<{ share: number; calls: number; perCore: number; peakKb: number }> {
  const [startMs, before] = [performance.now(), cpuSeconds(pids)];
  let [calls, peakKb] = [0, 0];
  for (let second = 0; second < MEASURED_SECONDS; second++) {
    await sleep(1000);
    calls += Math.min(CALLS, openCalls()) / MEASURED_SECONDS;
    peakKb = Math.max(peakKb, residentKb(pids.at(-1)!));
  }
  const share = (1000 * (cpuSeconds(pids) - before)) / (performance.now() - startMs);
  return { share, calls, perCore: Math.round(calls / share), peakKb };
}

if (availableParallelism() < 2) throw new Error('This benchmark needs two cores.');
const parts: Int16Array[] = [];
for (const phrase of PHRASES) parts.push(silence(350), await synthesise(phrase));
const prompt = joinSamples(parts);
const callSeconds = prompt.length / SAMPLE_RATE_HZ + 0.4;
const rampSeconds = Math.ceil(callSeconds);
const folder = scratchFolder();
const ivr = await sippIvr(folder, joinSamples([prompt, silence(4000)]), 1);

const flags = [
  '--calls',
  CALLS,
  '--ramp',
  rampSeconds,
  '--hold',
  MEASURED_SECONDS + 4,
  '--processes',
  1,
  '--quiet-calls',
  1,
];
const load = startLoad(
  [`sip:ivr@127.0.0.1:${ivr.port}`, ...flags, '--rtp-ports', '20000-32767'],
  ['taskset', '-c', '0'],
);
const command = load.child.pid!;
let caller = NaN;
for (; Number.isNaN(caller); await sleep(50)) caller = Number.parseInt(proc(command, `task/${command}/children`));
// It has started, and has placed no more than its first few calls.
await sleep(1200);
const idle = { kb: residentKb(caller), sockets: socketsOf(caller) };
await sleep(1000 * (rampSeconds + 2));
// Each call takes two sockets.
const ours = await measure([command, caller], () => (socketsOf(caller) - idle.sockets) / 2);
const { capacity, totals, workers } = await load.report;

const sipp = await sippCallers(folder, { port: ivr.port, calls: CALLS, callSeconds, core: 0 });
await sleep(1000 * rampSeconds);
const theirs = await measure([sipp.pid!], () => sippCalls(folder));
for (const child of [sipp, ivr.child]) child.kill('SIGKILL');

console.log(
  `Calls of ${callSeconds.toFixed(0)} s in G.711, each replaced when it ends. dialtrace checks what it hears; SIPp only sends.`,
);
for (const [name, { share, calls, perCore }] of Object.entries({ dialtrace: ours, SIPp: theirs })) {
  const microseconds = (1e6 / (50 * perCore)).toFixed(1);
  console.log(
    `${name.padEnd(10)} ${Math.round(calls)} calls in ${(100 * share).toFixed(1)}% of a core: ${perCore} calls a core, ${microseconds} µs for each 20 ms of a call`,
  );
}
const lateMs = workers[0]?.sentLateMs?.p99 ?? Infinity;
const kbPerCall = Math.round((ours.peakKb - idle.kb) / CALLS);
const ratio = ours.perCore / theirs.perCore;
target(
  `${capacity.sentence} ${totals.failed + totals.unjudged} of ${totals.attempts} calls went wrong.`,
  capacity.result === 'held' && capacity.concurrentCalls >= 600,
);
target(`${ratio.toFixed(2)} times SIPp's calls a core (at least 0.25)`, ratio >= 0.25);
target(`99% of packets sent within ${lateMs} ms of when they were due (at most 10)`, lateMs <= 10);
target(`${kbPerCall} kB of resident memory a call (under 300)`, kbPerCall < 300);
process.exit();

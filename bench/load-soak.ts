// `npm run bench load-soak [minutes [calls]]`: holds calls to the practice IVR, and watches our memory, sockets and
// timers. The callers and the tally run in this process, so that its heap can be measured. It needs Linux.
import { spawn } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemClock } from '#libs/clock/clock';
import { createSipPhone } from '#libs/line/sip-phone';
import { learn } from '#libs/load/learning/quiet-pass';
import { planSchema } from '#libs/load/plan';
import { Tally } from '#libs/load/tally';
import { startCallers } from '#libs/platform/load/callers';
import { argument, MAIN, target } from './load/command.js';

const [MINUTES, CALLS] = [argument(3), Math.ceil(argument(200, 1))];
const RAMP_SECONDS = 20;
/** A SIP transaction is remembered for 32 s, so timers are level only after that. */
const WARM_SECONDS = 45;
const SAMPLES = 30;
/** How far the last third may lie above the first. The timeline's histograms fill up to about 3 MB. */
const ALLOWED = { 'heap and buffers, MB': 5, 'resident, MB': 25, sockets: 0.05 * CALLS + 4, timers: 0.3 * CALLS + 10 };

async function startSimulator(): Promise<string> {
  const child = spawn(process.execPath, [MAIN, 'simulate', '--port', '0'], { stdio: ['ignore', 'pipe', 'inherit'] });
  process.once('exit', () => child.kill('SIGKILL'));
  return new Promise((resolve, reject) => {
    child.once('exit', () => reject(new Error('The simulator did not start.')));
    createInterface(child.stdout).on('line', (line) => {
      const uri = /sip:\S+:\d+/.exec(line)?.[0];
      if (uri) resolve(uri);
    });
  });
}

function sample(): Record<keyof typeof ALLOWED, number> {
  gc?.();
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  return {
    'heap and buffers, MB': (heapUsed + arrayBuffers) / 1e6,
    'resident, MB': rss / 1e6,
    sockets: readdirSync('/proc/self/fd').length,
    timers: process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length,
  };
}

const plan = planSchema.parse({
  target: await startSimulator(),
  profile: { shape: 'soak', calls: CALLS, rampSeconds: RAMP_SECONDS, holdSeconds: WARM_SECONDS + 60 * MINUTES + 2 },
  rules: { quietCalls: 1 },
  journeys: [{ name: 'key 1', moves: [{ kind: 'hear' }, { kind: 'send' }, { kind: 'hear' }], rows: [['1']] }],
});
const phone = await createSipPhone();
const references = await learn(plan, { phone, clock: systemClock, signal: new AbortController().signal });
const idle = sample();
const callers = Array.from({ length: CALLS }, (_, caller) => caller);
const tally = new Tally({
  plan,
  references,
  workers: [{ name: 'soak', callers }],
  startedAt: new Date().toISOString(),
  notices: [],
});
const { done } = startCallers({ plan, references, callers, perSecond: 200 }, phone, 0, (dispatch) => {
  tally.add(0, dispatch);
  tally.report();
});

await sleep(1000 * (RAMP_SECONDS + WARM_SECONDS));
const samples: ReturnType<typeof sample>[] = [];
for (const startMs = performance.now(); samples.length < SAMPLES; samples.push(sample())) {
  await sleep(Math.max(0, startMs + (60_000 * MINUTES * (samples.length + 1)) / SAMPLES - performance.now()));
}
await done;
await sleep(1000);

const { capacity, totals, notices } = tally.report();
target(`${MINUTES} min, ${totals.attempts} calls. ${capacity.sentence}`, capacity.result === 'held');
for (const notice of notices) console.log(`        ${notice}`);
for (const [name, allowed] of Object.entries(ALLOWED) as [keyof typeof ALLOWED, number][]) {
  const [first = 0, middle = 0, last = 0] = [0, 1, 2].map((third) =>
    samples
      .slice((third * SAMPLES) / 3, ((third + 1) * SAMPLES) / 3)
      .reduce((sum, each) => sum + (3 * each[name]) / SAMPLES, 0),
  );
  target(
    `${name}, by thirds: ${[first, middle, last].map((value) => value.toFixed(1)).join(', ')}`,
    last - first <= allowed,
  );
}
const left = sample().sockets - idle.sockets;
target(`${left} sockets left open afterwards`, left <= 0);
await phone.close();
process.exit();

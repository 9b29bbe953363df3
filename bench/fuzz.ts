// `npm run bench fuzz [inputs [parser]]`: mutated messages through each parser that a peer can reach. No socket is opened.
import { runInNewContext } from 'node:vm';
import { MEDIA_PARSERS } from './fuzz/media.js';
import { Mutator, type Parser } from './fuzz/mutator.js';
import { SIP_PARSERS } from './fuzz/sip.js';

/** Five packets' time. Nothing near it is needed for 64 KB, unless a parser is quadratic. */
const SLOW_MS = 100;
const BATCH = 1000;
/** A batch takes a fraction of a second, so one that takes this long is stuck. */
const STUCK_MS = 60_000;

function timed(parser: Parser, input: Buffer): { isAccepted: boolean; ms: number } {
  // Some parsers decrypt in place.
  const copy = Buffer.from(input);
  const startMs = performance.now();
  return { isAccepted: parser.read(copy), ms: performance.now() - startMs };
}

/** A busy machine or a collection of garbage makes any input slow once. */
function processorMs(parser: Parser, input: Buffer): number {
  const before = process.cpuUsage();
  const { ms } = timed(parser, input);
  const { user, system } = process.cpuUsage(before);
  return Math.min(ms, (user + system) / 1000);
}

function fuzz(name: string, parser: Parser, inputs: number): boolean {
  const mutator = new Mutator();
  let [count, accepted, slowestMs] = [0, 0, 0];
  let input: Buffer = Buffer.alloc(0);
  const batch = (): void => {
    for (const end = Math.min(count + BATCH, inputs); count < end; count++) {
      input = mutator.mutate(parser.sample(count));
      const { isAccepted, ms: firstMs } = timed(parser, input);
      let ms = firstMs;
      for (let again = 0; again < 5 && ms > slowestMs; again++) ms = Math.min(ms, processorMs(parser, input));
      if (ms > SLOW_MS) throw new Error(`It took ${ms.toFixed(0)} ms.`);
      slowestMs = Math.max(slowestMs, ms);
      accepted += Number(isAccepted);
    }
  };
  try {
    while (count < inputs) runInNewContext('batch()', { batch }, { timeout: STUCK_MS });
  } catch (error) {
    const start = JSON.stringify(input.toString('latin1', 0, 2000));
    console.error(`${name}: FAILED on input ${count}, of ${input.length} bytes: ${start}\n`, error);
    return false;
  }
  const share = ((100 * accepted) / inputs).toFixed(0).padStart(3);
  console.log(`${name.padEnd(14)} ${inputs} inputs, ${share}% accepted, slowest ${slowestMs.toFixed(1)} ms`);
  return true;
}

const [inputs = '1000000', wanted = ''] = process.argv.slice(2);
const parsers = Object.entries({ ...SIP_PARSERS, ...MEDIA_PARSERS });
const chosen = parsers.filter(([name]) => name.startsWith(wanted));
if (!/^[1-9]\d*$/.test(inputs) || chosen.length === 0) {
  console.error(`Give a number of inputs, and then perhaps one of: ${parsers.map(([name]) => name).join(', ')}.`);
  process.exit(2);
}
for (const [name, parser] of chosen) if (!fuzz(name, parser, Number(inputs))) process.exitCode = 1;

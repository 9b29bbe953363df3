// How long the embedded platform takes to start and stop, and what a walker pays to store a fact between two keys.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openEmbeddedPlatform } from '#libs/platform/platform';

const ROUNDS = 1000;

async function timed<Result>(what: string, action: () => Promise<Result>): Promise<Result> {
  const startMs = performance.now();
  const result = await action();
  console.log(`${what}: ${(performance.now() - startMs).toFixed(0)} ms`);
  return result;
}

const home = mkdtempSync(join(tmpdir(), 'dialtrace-bench-'));
await (await timed('first start', () => openEmbeddedPlatform(home))).close();
const platform = await timed('later start', () => openEmbeddedPlatform(home));
try {
  const { id } = await platform.crawls.create('sip:ivr@127.0.0.1', {}, { answers: {} });
  const follower = platform.facts.follow(id, () => undefined);
  const timesMs: number[] = [];
  for (let n = 0; n < ROUNDS; n++) {
    const startMs = performance.now();
    await platform.facts.append(id, { key: `${n}`, type: 'bench', body: { filler: 'x'.repeat(400) } });
    await follower.catchUp();
    timesMs.push(performance.now() - startMs);
  }
  timesMs.sort((a, b) => a - b);
  const at = (share: number): string => `${timesMs[Math.floor(share * ROUNDS)]?.toFixed(1)} ms`;
  console.log(`append and catch up: median ${at(0.5)}, 99th percentile ${at(0.99)}`);
} finally {
  await timed('stop', () => platform.close());
  rmSync(home, { recursive: true });
}

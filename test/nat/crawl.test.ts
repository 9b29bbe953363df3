import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { mapSchema } from '#libs/map/format';
import { ensureModel } from '#libs/speech/open';
import { eventually, User } from '../cli/command.js';
import { judge } from '../ivrs/judge.js';
import { PRACTICE_TRUTH } from '../ivrs/practice.js';
import { IVR_ADDRESS, openNetwork, SIP_PORT } from './network.js';

const DIALTRACE = [process.execPath, fileURLToPath(new URL('../../dist/apps/cli/main.js', import.meta.url))];

test('the practice IVR is mapped rightly from behind NAT, with 5% of signalling and 2% of media lost', async () => {
  // The namespaces have no way out to download it.
  await ensureModel();
  const user = new User();
  onTestFinished(() => user.leave());
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('DIALTRACE_'));
  const shell = { cwd: user.home, env: { ...Object.fromEntries(inherited), DIALTRACE_HOME: user.stored } };
  const { caller, ivr, packets } = await openNetwork({ signallingPercent: 5, mediaPercent: 2 });

  const simulator = ivr.start([...DIALTRACE, 'simulate', '--host', IVR_ADDRESS, '--port', String(SIP_PORT)], shell);
  await eventually(() => expect(simulator.output()).toContain('Answering at'));
  const target = /sip:[\w@.:]+/.exec(simulator.output())![0];
  const out = process.env.DIALTRACE_NAT_OUT ?? join(user.home, 'out');
  const crawl = caller.start([...DIALTRACE, 'crawl', target, '--concurrency', '8', '--out', out], shell);
  expect(await crawl.ended, crawl.output()).toBe(1);

  const map = mapSchema.parse(JSON.parse(readFileSync(join(out, 'map.json'), 'utf8')));
  const [signalling, media] = [packets('signalling'), packets('media')];
  console.info(JSON.stringify({ cost: map.cost, signalling, media }));
  expect(judge(map, PRACTICE_TRUTH), crawl.output()).toEqual([]);
  expect(map.complete).toBe(true);
  // So few SIP packets cross that, now and then, none is lost.
  expect(signalling.seen).toBeGreaterThan(3 * map.cost.calls);
  expect(media.lost / media.seen).toBeCloseTo(0.02, 2);
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, it } from 'vitest';
import { ensureModel } from '#libs/speech/open';
import { shapeOf } from '../cluster/shape.js';
import { eventually, User } from './command.js';

const APP = fileURLToPath(new URL('../voicexml/library.vxml', import.meta.url));
const SCRIPT = `IVR: For opening hours, press 1. For the desk, press 2.
User: Press 1
IVR: The library is closed today. Goodbye.
IVR: (hangs up)`;
const user = new User();
afterAll(() => user.leave());

it.concurrent('an application has the same graph and passes the same script as text and over SIP', async () => {
  await ensureModel();
  writeFileSync(join(user.home, 'hours.txt'), SCRIPT);
  const simulator = user.start(['simulate', APP, '--port', '0']);
  await eventually(() => expect(simulator.output()).toContain('Answering at'));
  const targets = { text: APP, sip: /sip:\S+/.exec(simulator.output())![0] };
  const runs = Object.entries(targets).flatMap(([name, target]) => [
    user.run(['crawl', target, '--keys', 'announced', '--out', name]),
    user.run(['test', target, 'hours.txt', '--out', `${name}-test`]),
  ]);
  for (const { status, output } of await Promise.all(runs)) expect(status, output).toBe(0);
  simulator.signal('SIGINT');
  expect((await simulator.ended).status).toBe(0);

  expect(shapeOf(user.map('text')).edges).toEqual([
    'start: 1 -> hangup',
    'start: 2 -> transfer',
    'start: timeout -> hangup',
  ]);
  expect(shapeOf(user.map('sip'))).toEqual(shapeOf(user.map('text')));
});

it.concurrent('the console shows a call as text, and a missing document is bad usage', async () => {
  const { status, output } = await user.run(['call', APP, '--keys', 'say:good_day 1', '--out', 'call']);
  expect(status, output).toBe(0);
  expect(output).toMatch(
    /you {2}“good day”\nIVR {2}Sorry.*\nyou {2}1\nIVR {2}The library is closed today. Goodbye.\n +The IVR hung up/,
  );
  expect(await user.run(['call', 'gone.vxml'])).toMatchObject({
    status: 2,
    output: expect.stringContaining('no such file'),
  });
});

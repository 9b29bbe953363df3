import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { SoundLibrary } from '#libs/audio/library';
import { systemClock } from '#libs/clock/clock';
import { listeningLine } from '#libs/line/listening-line';
import { createSipPhone } from '#libs/line/sip-phone';
import { serveIvr } from '#libs/simulator/serve';
import { ensureModel } from '#libs/speech/open';
import { eventually, User } from './command.js';

const user = new User();
afterAll(() => user.leave());

/** Two menus that take only speech, and would wait a long time for it. */
const manners = { timeoutMs: 120_000 };
const MAP = {
  format: 'dialtrace.map/1',
  target: 'sip:ivr@test',
  complete: true,
  root: 'main',
  nodes: [
    { id: 'main', kind: 'menu', transcript: 'Say billing or orders.', manners },
    { id: 'billing', kind: 'menu', transcript: 'Say balance.', manners },
    { id: 'balance', kind: 'hangup', transcript: 'Goodbye.' },
    { id: 'orders', kind: 'silence' },
  ],
  edges: [
    { from: 'main', input: 'say:billing', to: 'billing' },
    { from: 'main', input: 'say:orders', to: 'orders' },
    { from: 'billing', input: 'say:balance', to: 'balance' },
  ],
  findings: [],
  cost: { calls: 0, callSeconds: 0 },
};

it('a simulated map understands its spoken options over SIP', async () => {
  await ensureModel();
  writeFileSync(join(user.home, 'map.json'), JSON.stringify(MAP));
  const simulator = user.start(['simulate', 'map.json', '--port', '0']);
  await eventually(() => expect(simulator.output()).toContain('Answering at'));
  const phone = await createSipPhone({ bindAddress: '127.0.0.1' });
  try {
    const call = listeningLine(phone, new SoundLibrary(), systemClock).dial(/sip:\S+/.exec(simulator.output())![0]);
    let heard = 0;
    for (const phrase of ['billing', 'balance']) {
      await eventually(() => expect([call.segments.length > heard, call.playing]).toEqual([true, undefined]));
      heard = call.segments.length;
      await call.say(phrase);
    }
    await eventually(() => expect(call.ending).toEqual({ by: 'ivr' }));
  } finally {
    await phone.close();
  }
});

it('--say with nothing to say is refused before any call', async () => {
  const ivr = await serveIvr({ start: 'end', states: { end: { kind: 'hangup' } } });
  const { status, output } = await user.run(['crawl', ivr.target, '--say', '?']).finally(() => ivr.close());
  expect([status, output, ivr.bill.calls]).toEqual([2, expect.stringMatching(/--say: .*words to say/), 0]);
});

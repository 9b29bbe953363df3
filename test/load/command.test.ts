import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { loadReportSchema } from '#libs/load/report';
import type { Ivr } from '#libs/simulator/ivr';
import { serveIvr } from '#libs/simulator/serve';
import { eventually, User } from '../cli/command.js';

const PIN = '73914682';
const DESK: Ivr = {
  start: 'pin',
  channels: 3,
  states: {
    pin: { kind: 'input', say: ['Your PIN, please.'], name: 'PIN', value: `${PIN}#`, next: 'done' },
    done: { kind: 'hangup', say: ['Thank you.'] },
  },
};

async function scene(onFinished = onTestFinished) {
  const [user, ivr] = [new User(), await serveIvr(DESK)];
  onFinished(async () => {
    await Promise.all([user.leave(), ivr.close()]);
  });
  const report = () =>
    loadReportSchema.parse(JSON.parse(readFileSync(join(user.home, 'dialtrace-out/load.json'), 'utf8')));
  return { user, ivr, report };
}

test.concurrent(
  'two processes that follow a script over SIP find three channels',
  { timeout: 90_000 },
  async (context) => {
    const { user, ivr, report } = await scene(context.onTestFinished);
    writeFileSync(join(user.home, 'pin.txt'), 'IVR: Your PIN, please.\nUser: Enter ${PIN}#\nIVR: Thank you.\n');
    const flags = '--calls 6 --ramp 2 --hold 4 --processes 2 --quiet-calls 1 --slow-ms 5000 --script pin.txt';
    const { status, output } = await user.run(['load', ivr.target, ...flags.split(' ')], { PIN });
    expect(status, output).toBe(1);
    expect(report().capacity).toMatchObject({ concurrentCalls: 3, cause: 'busy' });
    expect(report().totals).toMatchObject({ answered: ivr.bill.calls - 1, statuses: { 486: ivr.bill.busy } });
    expect([ivr.bill.open, user.filesHolding(PIN), output.includes(PIN)]).toEqual([0, [], false]);
  },
);

test.concurrent('Ctrl-C hangs up every call, and leaves a report', { timeout: 90_000 }, async (context) => {
  const { user, ivr, report } = await scene(context.onTestFinished);
  const run = user.start([
    'load',
    ivr.target,
    ...'--calls 2 --ramp 0 --hold 600 --quiet-calls 1 --slow-ms 5000'.split(' '),
  ]);
  await eventually(() => expect(ivr.bill.open).toBe(2));
  run.signal('SIGINT');
  const { status, output } = await run.ended;
  expect([status, ivr.bill.open, report().status], output).toEqual([3, 0, 'stopped']);
});

test.concurrent('a mistake is named, and no call is placed', { timeout: 90_000 }, async (context) => {
  const { user, ivr } = await scene(context.onTestFinished);
  const mistakes = {
    '--calls 0': '--calls: ',
    '--ramp 0 --hold 0': 'more than 0 s',
    '--path 1,911': 'emergency',
  };
  for (const [flags, complaint] of Object.entries(mistakes)) {
    expect(await user.run(['load', ivr.target, ...flags.split(' ')])).toEqual({
      status: 2,
      output: expect.stringContaining(complaint),
    });
  }
  expect(ivr.bill.calls).toBe(0);
});

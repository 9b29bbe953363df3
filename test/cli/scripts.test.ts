import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { decodeWav, encodeWav } from '#libs/audio/wav';
import { serveIvr } from '#libs/simulator/serve';
import { synthesise } from '#libs/speech/voice';
import { User } from './command.js';
import { ACCOUNT, LIBRARY, SHOP } from './small-ivrs.js';

// The IVRs wait long, so that a busy machine costs no second call.
const manners = { timeoutMs: 30_000, responseDelayMs: 100 };
const user = new User();
let shop, library;

beforeAll(async () => {
  [shop, library] = await Promise.all([
    serveIvr({ ...SHOP, start: 'account', manners }),
    serveIvr({ ...LIBRARY, manners }),
  ]);
});
afterAll(() => Promise.all([shop.close(), library.close(), user.leave()]));

const write = (name, content) => writeFileSync(join(user.home, name), content);
const read = (name) => readFileSync(join(user.home, 'dialtrace-out', name));

test.concurrent(
  'a failure is explained without its secret, and the corrected script passes on the stored call',
  async () => {
    write('ask.wav', encodeWav(await synthesise('Please enter your account number, followed by the pound key.')));
    const script =
      'IVR: ask.wav\nUser: Enter ${ACCOUNT}#\nIVR: You entered ${ACCOUNT}.\nIVR: Your order has not shipped. Goodbye.\n';
    write('order.txt', script);
    const failed = await user.run(['test', shop.target, 'order.txt'], { ACCOUNT });
    expect(failed).toMatchObject({ status: 1, output: expect.stringMatching(/order\.txt:4, step 4.*\[-not-\]/s) });
    expect(String(read('junit.xml'))).toContain('failures="1"');
    expect([...user.filesHolding(ACCOUNT), ...user.filesHolding(ACCOUNT.split('').join(' '))]).toEqual([]);
    const { audio, call } = JSON.parse(String(read('results.json'))).scripts[0].attempts[0];
    const { startMs, endMs } = call.segments.find(({ text }) => text.includes('{ACCOUNT}'));
    expect(new Set(decodeWav(read(audio)).subarray(startMs * 8, endMs * 8))).toEqual(new Set([0]));

    write('order.txt', script.replace('not ', ''));
    const judged = await user.run(['test', shop.target, 'order.txt', '--stored', 'dialtrace-out'], { ACCOUNT });
    expect(judged).toMatchObject({ status: 0 });
    write('order.txt', 'IVR: Hello\nUser: Dial 911');
    expect(await user.run(['test', shop.target, 'order.txt'])).toMatchObject({
      status: 2,
      output: expect.stringContaining('order.txt:2:'),
    });
    expect(shop.bill).toMatchObject({ calls: 1, open: 0 });
  },
);

test.concurrent('the library runs a script, and takes a call step by step', async () => {
  const { dial, runScript } = await import('../../dist/apps/cli/library/index.js');
  async function byHand() {
    const call = await dial(library.target);
    await call.hear('For opening hours, press {key: number}. ...');
    await call.press(call.captures.key);
    await expect(call.hear('We are closed. Goodbye.')).rejects.toMatchObject({
      kind: 'failed',
      message: expect.stringContaining('noon'),
    });
  }
  const [run] = await Promise.all([
    runScript(library.target, { steps: [{ hear: 'For opening hours, press 1.' }] }),
    byHand(),
  ]);
  expect(run).toMatchObject({ passed: true, problems: [] });
  expect(library.bill).toMatchObject({ calls: 2, open: 0 });
});

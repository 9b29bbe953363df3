import { afterEach, describe, expect, it } from 'vitest';
import { SoundLibrary } from '#libs/audio/library';
import { systemClock } from '#libs/clock/clock';
import { listeningLine } from '#libs/line/listening-line';
import { createSipPhone } from '#libs/line/sip-phone';
import type { Ivr } from './ivr.js';
import { PRACTICE_IVR } from './practice.js';
import { serveIvr } from './serve.js';

const open = [];
afterEach(async () => {
  for (const part of open.splice(0)) await part.close();
});

async function serve(ivr: Ivr) {
  const served = await serveIvr(ivr);
  const phone = await createSipPhone({ bindAddress: '127.0.0.1' });
  open.push(phone, served);
  const line = listeningLine(phone, new SoundLibrary(), systemClock);
  return { ...served, dial: () => line.dial(served.target) };
}

async function until(call, happened) {
  while (!happened() && !call.ending) await call.listen(100);
}

describe('an IVR that is served over SIP', () => {
  it('is heard, takes keys, and hangs up on the caller who asks the bakery about birthdays', async () => {
    const { dial, bill } = await serve(PRACTICE_IVR);
    const call = dial();
    await until(call, () => call.segments.length > 0);
    await call.press('22');
    await until(call, () => false);
    expect(call.segments[0]).toMatchObject({ kind: 'speech', sounds: [expect.any(String)] });
    expect(call.ending).toEqual({ by: 'ivr' });
    expect(bill.log[0].visits.map(({ state }) => state)).toEqual(['welcome', 'main', 'cakes', 'birthdays']);
    expect(bill).toMatchObject({ calls: 1, open: 0 });
  });

  it('plays early media, is busy beyond its channels, and frees one when its caller leaves', async () => {
    const states = { agent: { kind: 'transfer', to: 'ringing' } } as const;
    const { dial, bill } = await serve({ start: 'agent', states, earlyMediaMs: 60_000, channels: 1 });
    const first = dial();
    await until(first, () => first.playing?.kind === 'ringing');
    expect(first).toMatchObject({ answeredMs: undefined, ending: undefined });
    const second = dial();
    await until(second, () => false);
    expect(second.ending).toMatchObject({ by: 'failure', cause: 'busy' });
    await first.hangUp();
    await expect.poll(() => bill, { timeout: 10_000 }).toMatchObject({ calls: 1, busy: 1, open: 0 });
  });
});

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sleep } from './clock.js';
import { VirtualClock } from './virtual-clock.js';

describe('a virtual clock', () => {
  it('fires timers when they are due, ties in the order set, and never one that was called off', async () => {
    const timers = fc.array(fc.record({ delayMs: fc.nat(40), calledOff: fc.boolean() }), {
      maxLength: 200,
      size: 'max',
    });
    const property = fc.asyncProperty(timers, async (plan) => {
      const clock = new VirtualClock();
      const fired = [];
      for (const [index, { delayMs, calledOff }] of plan.entries()) {
        const cancel = clock.after(delayMs, () => fired.push([clock.nowMs(), index]));
        if (calledOff) cancel();
      }
      await clock.run(sleep(clock, 100));
      const due = plan.flatMap(({ delayMs, calledOff }, index) => (calledOff ? [] : [[delayMs, index]]));
      expect(fired).toEqual(due.sort((a, b) => a[0] - b[0]));
    });
    await fc.assert(property, { seed: 1, numRuns: 50 });
  });

  it('stands still while a long chain of promises settles', async () => {
    const clock = new VirtualClock();
    clock.after(1, () => undefined);
    const work = async () => {
      for (let step = 0; step < 10_000; step++) await Promise.resolve();
      return clock.nowMs();
    };
    expect(await clock.run(work())).toBe(0);
  });

  it('passes on the error of its work, and can run again', async () => {
    const clock = new VirtualClock();
    await expect(clock.run(sleep(clock, 5).then(() => Promise.reject(new Error('no'))))).rejects.toThrow('no');
    await clock.run(sleep(clock, 5));
    expect(clock.nowMs()).toBe(10);
  });

  it('says so when the work waits for something that cannot come', async () => {
    const clock = new VirtualClock();
    const stuck = sleep(clock, 70).then(() => sleep(clock, Infinity));
    await expect(clock.run(stuck)).rejects.toThrow('Deadlock at 70 ms');
  });
});

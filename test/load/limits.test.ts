import { beforeAll, describe, expect, test } from 'vitest';
import type { Ivr } from '#libs/simulator/ivr';
import { Recordings } from '#libs/simulator/recordings';
import { type Scene, virtualLoad } from './virtual-load.js';

const BANK: Ivr = {
  start: 'main',
  states: {
    main: {
      kind: 'menu',
      say: ['For your balance, press 1.', 'For our hours, press 2.'],
      keys: { 1: 'pin', 2: 'hours' },
    },
    pin: { kind: 'input', say: ['Please enter your PIN.'], name: 'PIN', next: 'balance' },
    balance: {
      kind: 'hangup',
      say: [
        'Your balance today is',
        { oneOf: ['twelve dollars.', 'ninety three cents.', 'nothing at all.'] },
        'Thank you for calling.',
      ],
    },
    hours: { kind: 'hangup', say: ['We open at noon. Goodbye.'] },
    sorry: { kind: 'hangup', say: ['The system is not available.'] },
  },
};
const [hear, send] = [{ kind: 'hear' }, { kind: 'send' }];
const HOURS = { name: 'hours', moves: [hear, send, hear], rows: [['2']] };
const BALANCE = {
  name: 'balance',
  moves: [hear, send, hear, { ...send, secret: true }, hear],
  rows: [
    ['1', '4821#'],
    ['1', '7305#'],
  ],
};
const RAMP = { calls: 30, rampSeconds: 30, holdSeconds: 8 };

let recordings: Recordings;
beforeAll(async () => void (recordings = await Recordings.of(BANK)));

const run = (scene: Partial<Scene>, plan = {}) =>
  virtualLoad({ ivr: BANK, recordings, plan: { profile: RAMP, journeys: [HOURS], ...plan }, ...scene });
const speech = (phrase: string) => recordings.samplesOf({ kind: 'speech', phrase, playback: {} });
const above = (most: number, instead: (samples: Int16Array) => Int16Array | undefined): Partial<Scene> => ({
  play: (samples, calls) => (calls > most ? instead(samples) : samples),
});

describe('a limit of 20 calls is found, with its cause', () => {
  test.each<[string, string, Partial<Scene>]>([
    ['it has 20 channels', 'busy', { ivr: { ...BANK, channels: 20 } }],
    ['it grows slow', 'slow-prompt', { strain: { slowAbove: 20 } }],
    ['its audio breaks up', 'broken-audio', { strain: { breaksAbove: 20 } }],
    [
      'it cuts its prompts short',
      'missing-prompt',
      above(20, (samples) => samples.slice().fill(0, samples.length / 2)),
    ],
    ['it plays an apology instead', 'wrong-prompt', above(20, () => speech('The system is not available.'))],
    ['it falls silent', 'missing-prompt', above(20, () => new Int16Array(160_000))],
    ['it hangs up', 'hung-up', above(20, () => undefined)],
    ['it answers late', 'slow-answer', { ringMs: (calls) => (calls > 20 ? 3000 : 0) }],
  ])('%s: %s', async (_, cause, scene) => {
    const { capacity, thresholds } = (await run({ ...scene, workers: 3 })).report;
    expect(capacity).toMatchObject({ result: 'degraded', cause });
    expect(capacity.concurrentCalls).toBeGreaterThanOrEqual(18);
    expect(capacity.concurrentCalls).toBeLessThanOrEqual(22);
    expect(thresholds[0]!.broken).toBe(true);
  });

  test('of two limits, the lower gives way first', async () => {
    const { report } = await run({ ivr: { ...BANK, channels: 20 }, strain: { slowAbove: 10 } });
    expect(report.capacity).toMatchObject({ cause: 'slow-prompt', concurrentCalls: 10 });
  });
});

test.each([
  { shape: 'spike', calls: 12, rampSeconds: 4, holdSeconds: 5 },
  { shape: 'steps', calls: 12, steps: 3, rampSeconds: 0, holdSeconds: 5 },
  { calls: 50, rate: 2, rampSeconds: 30, holdSeconds: 5 },
])('six channels are six, however the load comes: %j', async (profile) => {
  const { report, bill } = await run({ ivr: { ...BANK, channels: 6 }, workers: 2 }, { profile });
  expect(report.capacity).toMatchObject({ result: 'degraded', cause: 'busy', concurrentCalls: 6, degradedAt: 7 });
  expect(report.totals.statuses).toEqual({ 486: bill.busy });
});

describe('a healthy IVR has no limit', () => {
  test('and every call is counted once, in the mix that was asked for', async () => {
    const { report, bill } = await run({ workers: 3 }, { journeys: [{ ...HOURS, weight: 3 }, BALANCE] });
    expect(report.capacity).toMatchObject({ result: 'held', concurrentCalls: 30 });
    expect(report).toMatchObject({
      status: 'complete',
      peakCalls: bill.peak,
      totals: { failed: 0, attempts: bill.calls - report.quietCalls },
    });
    for (const rows of [report.timeline, report.levels, report.journeys, report.workers]) {
      expect(rows.reduce((sum: number, { attempts }) => sum + attempts, 0)).toBe(report.totals.attempts);
    }
    expect(report.journeys[0]!.attempts / report.journeys[1]!.attempts).toBeCloseTo(3, 0);
    expect(new Set(bill.log.slice(report.quietCalls).map(({ keys }) => keys.map(({ key }) => key).join('')))).toEqual(
      new Set(['', '1', '2', '14821#', '17305#']),
    );
    expect(bill.open).toBe(0);
  });

  test('on a noisy line that loses packets, with early media', async () => {
    const scene = {
      ivr: { ...BANK, ringMs: 2000, earlyMediaMs: 6000 },
      line: { noiseDb: -45, loss: 0.02, aLaw: true },
    };
    const { report } = await run(scene, {
      profile: { calls: 8, rampSeconds: 5, holdSeconds: 45 },
      journeys: [BALANCE],
    });
    expect(report).toMatchObject({ capacity: { result: 'held' }, totals: { failed: 0 } });
    expect(report.journeys[0]!.checkedPercent).toBeGreaterThan(60);
  });
});

describe('the IVR is not blamed', () => {
  test('for what goes wrong while our own process is behind', async () => {
    const { report } = await run({ strain: { slowAbove: 20 }, ownLagMs: (calls) => (calls > 20 ? 900 : 1) });
    expect(report).toMatchObject({ capacity: { result: 'inconclusive' }, totals: { failed: 0 } });
    expect(report.notices.join()).toMatch(/w0 fell behind, by up to 900 ms.*not blamed/);
  });

  test('for the channels that a dead worker still holds', async () => {
    const { report } = await run({ ivr: { ...BANK, channels: 20 }, workers: 3, killAtMs: 18_500 });
    expect(report.capacity.degradedAt).toBeGreaterThanOrEqual(20);
    expect(report.workers.map(({ state }) => state)).toEqual(['lost', 'finished', 'finished']);
    expect(report.notices[0]).toMatch(/w0 was lost 18 s in, with 6 calls open/);
  });
});

test('a failing IVR is spared the rest of the run', async () => {
  const { report, bill } = await run({ ivr: { ...BANK, channels: 4 } }, { profile: { ...RAMP, holdSeconds: 600 } });
  expect(report).toMatchObject({
    status: 'stopped',
    stoppedBy: expect.stringMatching(/spare/),
    capacity: { concurrentCalls: 4 },
  });
  expect([bill.open, bill.busy < 40]).toEqual([0, true]);
});

test('calls that are cancelled in mid-prompt have not failed', async () => {
  const { report, bill } = await run({ cancelAtMs: 12_300 });
  expect([report.totals.failed, report.totals.attempts + report.quietCalls, bill.open]).toEqual([0, bill.calls, 0]);
});

test('arrivals keep their pace when the IVR is slow, and those that find no caller are told of', async () => {
  const profile = { calls: 8, rate: 2, rampSeconds: 0, holdSeconds: 10 };
  const { report } = await run({ strain: { slowAbove: 2 } }, { profile });
  expect(report.totals.attempts + report.skippedCalls).toBe(20);
  expect(report.notices.join()).toMatch(/could not arrive on time/);
});

test('a failed call is recorded, but not once a secret has been keyed in', async () => {
  const breaking = (phrase: string) =>
    above(5, (samples) => (samples === speech(phrase) ? new Int16Array(160_000) : samples));
  const plan = { profile: { calls: 8, rampSeconds: 0, holdSeconds: 12 }, journeys: [BALANCE] };
  const before = await run(breaking('Please enter your PIN.'), plan);
  expect(before.recordings.map(([path]) => path)).toEqual(before.report.failedCalls.map(({ audio }) => audio));
  expect(before.recordings).toHaveLength(3);
  const after = await run(breaking('Your balance today is'), plan);
  expect([after.report.failedCalls.length, after.recordings]).toEqual([3, []]);
  expect(JSON.stringify(after.report)).not.toMatch(/4821|7305/);
});

test('a journey that cannot be walked with no load is refused before the load', async () => {
  const journeys = [{ name: 'too far', moves: [hear, send, hear, send, hear], rows: [['2', '1']] }];
  await expect(run({}, { journeys })).rejects.toThrow('ended the call before prompt 3 of "too far"');
});

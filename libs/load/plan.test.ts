import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { IvrMap } from '#libs/map/format';
import { journeyOfScript, pathsOfMap, scriptOfPath } from './journeys.js';
import { needsOwner } from './ownership.js';
import { LoadError, planSchema } from './plan.js';
import { deal, profileSchema, Schedule } from './profile.js';

const SEEDED = { seed: 1, numRuns: 200 };
const speak = async () => new Int16Array(800);
const journeyOf = async (path: string[], answers = {}) => {
  const loaded = scriptOfPath(path, answers);
  return journeyOfScript(loaded.script.name, 1, [loaded], speak);
};

describe('a profile', () => {
  test.each([
    [{ shape: 'ramp' }, [1, 4, 7, 10, 10, 0]],
    [{ shape: 'steps', steps: 2, rampSeconds: 0, holdSeconds: 20 }, [5, 5, 10, 10, 0, 0]],
    [{ shape: 'spike', rampSeconds: 16, holdSeconds: 16 }, [1, 2, 10, 10, 2, 0]],
  ])('%j wants so many callers every 10 s', (given, wanted) => {
    const schedule = new Schedule(profileSchema.parse({ holdSeconds: 20, ...given }));
    const at = (ms: number) =>
      Array.from({ length: 10 }, (_, caller) => schedule.wantedFrom(caller, ms)).filter((from) => from === ms).length;
    expect(wanted.map((_, index) => at(10_000 * index + 1))).toEqual(wanted);
  });

  test('by rate has as many arrivals as the area under it, in order', () => {
    const schedule = new Schedule(profileSchema.parse({ rate: 4, rampSeconds: 10, holdSeconds: 5 }));
    const times = Array.from({ length: 50 }, (_, arrival) => schedule.arrivalMs(arrival)).filter(
      (ms) => ms !== undefined,
    );
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    expect([times.length, times[5], times[20], times[21]].map((value) => Math.round(value!))).toEqual([
      40, 5000, 10_000, 10_250,
    ]);
  });

  test('is dealt out whole, and to no worker beyond its room', () => {
    const dealt = fc.property(fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 1 }), fc.nat(), (room, some) => {
      const calls = some % (room.reduce((sum, each) => sum + each) + 1);
      const hands = deal(calls, room);
      expect(hands.flat().sort((a, b) => a - b)).toEqual([...Array(calls).keys()]);
      expect(hands.every(({ length }, worker) => length <= room[worker]!)).toBe(true);
    });
    fc.assert(dealt, SEEDED);
  });
});

test.each([
  ['sip:1@127.0.0.1:5070', undefined, { calls: 500 }, false],
  ['sip:1@[::1]', undefined, { calls: 500 }, false],
  ['sip:1@pbx.example.com', undefined, { calls: 10 }, false],
  ['sip:1@pbx.example.com', undefined, { calls: 11 }, true],
  ['sip:1@pbx.example.com', undefined, { rate: 3 }, true],
  ['sip:1@127.0.0.1.example.com', undefined, { calls: 11 }, true],
  ['sip:1@127.0.0.1', 'sip:proxy.example.com', { calls: 11 }, true],
  ['sip:1@127.0.0.1;maddr=192.0.2.1', undefined, { calls: 11 }, true],
])('whether %s through %s with %j needs an owner', (target, proxy, profile, needs) => {
  expect(needsOwner(target, proxy, profileSchema.parse(profile))).toBe(needs);
});

describe('a path', () => {
  test('becomes moves, with its entries secret and out of its name', async () => {
    const journey = await journeyOf(['2', '{pin}', 'timeout', '48213#', 'say:billing'], { pin: '12#' });
    expect(journey).toMatchObject({
      name: 'path 2, {pin}, timeout, {entry}, say:billing',
      rows: [['2', '12#', '48213#', 'play:0']],
    });
    const moves = journey.moves.map((move) => (move.kind === 'send' && move.secret ? 'secret' : move.kind));
    expect(moves.join(' ')).toBe('hear send hear secret hear hear secret hear send hear');
  });

  test.each([[['911']], [['say:nine one one']], [['{missing}']]])('%j is refused', async (path) => {
    await expect(journeyOf(path)).rejects.toThrow(LoadError);
  });

  test('of garbage is refused or walkable', async () => {
    const input = fc.oneof(fc.string(), fc.string({ unit: fc.constantFrom(...'019#*{}:'.split(''), 'say:', 'pin') }));
    const parsed = fc.asyncProperty(fc.array(input, { maxLength: 3 }), async (path) => {
      await journeyOf(path, { pin: '1' }).catch((error: unknown) => expect(error).toBeInstanceOf(LoadError));
    });
    await fc.assert(parsed, SEEDED);
  });
});

test('a plan cannot key an emergency number in pieces, and garbage is no plan', () => {
  const moves = [{ kind: 'hear' }, { kind: 'send' }, { kind: 'send' }];
  const isTaken = (journey: unknown) => planSchema.safeParse({ target: '', journeys: [journey] }).success;
  expect(
    [
      ['9', '12'],
      ['9', '11'],
    ].map((row) => isTaken({ name: 'a', moves, rows: [row] })),
  ).toEqual([true, false]);
  fc.assert(
    fc.property(fc.jsonValue(), (rows) => !isTaken({ name: 'a', moves, rows })),
    SEEDED,
  );
});

test("a map's paths lead to its menus, and neither to a person nor to a payment", () => {
  const kinds = {
    hi: 'message',
    main: 'menu',
    shop: 'menu',
    agent: 'transfer',
    pin: 'input',
    account: 'menu',
    pay: 'menu',
    bills: 'menu',
  };
  const edges = [
    'hi auto main',
    'main 1 shop',
    'main 0 agent',
    'main 2 pin',
    'pin {pin} account',
    'account 1 pay pay',
    'account 2 bills bills',
    'shop * main',
  ];
  const map = {
    root: 'hi',
    nodes: Object.entries(kinds).map(([id, kind]) => ({ id, kind })),
    edges: edges.map((edge) => edge.split(' ')).map(([from, input, to, label]) => ({ from, input, to, label })),
  } as IvrMap;
  expect(pathsOfMap(map, () => true)).toEqual([['1'], ['2', '{pin}', '2']]);
  expect(pathsOfMap(map, (input) => input !== '{pin}')).toEqual([['1']]);
});

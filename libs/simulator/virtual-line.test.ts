import { describe, expect, it } from 'vitest';
import { sleep } from '#libs/clock/clock';
import { VirtualClock } from '#libs/clock/virtual-clock';
import type { Ivr } from './ivr.js';
import { virtualIvr } from './virtual-line.js';

const MAIN = 'For the north shop, press 1.';
const SOUTH = 'For the south shop, press 1.';
const WRONG = 'That is not a valid choice.';

function shop(manners = {}, states = {}, line = {}): Ivr {
  return {
    start: 'main',
    manners,
    ...line,
    states: {
      main: { kind: 'menu', say: [MAIN], keys: { 1: 'bye', 2: 'news', 3: 'other', 4: 'bye', 415: 'other' } },
      news: { kind: 'message', say: ['We are open all day long.'], next: 'main' },
      other: { kind: 'menu', say: [SOUTH], keys: { 1: 'bye' } },
      bye: { kind: 'hangup', say: ['Goodbye.'] },
      ...states,
    },
  };
}

/** `call` takes steps: a number waits that many milliseconds, and a string is pressed. */
function phoneTo(ivr: Ivr, options = {}) {
  const clock = new VirtualClock();
  const simulated = virtualIvr(ivr, { clock, seed: 1, ...options });
  const call = async (...steps) => {
    const placed = simulated.line.dial('ivr');
    for (const step of steps) await clock.run(typeof step === 'number' ? sleep(clock, step) : placed.press(step));
    return placed;
  };
  const said = ({ segments }) =>
    segments.map(({ kind, sounds }) => (kind === 'speech' ? sounds.map(simulated.recogniser.textOf).join('|') : kind));
  const visits = () => simulated.bill.log.at(-1).visits.map(({ state }) => state);
  return { ...simulated, clock, call, said, visits };
}

describe("an IVR's manners", () => {
  it('repeats in short for a silent caller, then gives up and hangs up', async () => {
    const main = { kind: 'menu', say: [MAIN], sayAgain: ['North, 1.'], keys: { 1: 'bye' } };
    const { call, said } = phoneTo(shop({ tries: 2, noInputPrompt: ['Hello?'], givingUpPrompt: ['Bye.'] }, { main }));
    const silent = await call(60_000);
    expect(said(silent)).toEqual([MAIN, 'Hello?', 'North, 1.', 'Hello?', 'Bye.']);
    expect(silent.ending).toEqual({ by: 'ivr' });
  });

  it.each([
    [{ tries: 1, givesUpTo: 'bye' }, ['main', 'bye'], { by: 'ivr' }],
    [{ tries: 'unlimited' }, ['main'], undefined],
  ])('with %o takes a silent caller through %o', async (manners, states, ending) => {
    const { call, visits } = phoneTo(shop(manners));
    expect((await call(600_000)).ending).toEqual(ending);
    expect(visits()).toEqual(states);
  });

  it.each([
    ['yes', ['main', 'news', 'main', 'other']],
    ['skips-message', ['main', 'news', 'main']],
    ['no', ['main']],
  ])('with barge-in %s, keys in a menu and then in a message lead through %o', async (bargeIn, states) => {
    const { call, visits } = phoneTo(shop({ bargeIn }));
    await call(300, '2', 600, '3', 3000);
    expect(visits()).toEqual(states);
  });

  it.each([
    ['message', ['For the north', WRONG, MAIN]],
    ['restart', ['For the north', MAIN]],
    ['ignore', [MAIN]],
  ])('answers a wrong key by %s', async (wrongKey, words) => {
    const { call, said } = phoneTo(shop({ wrongKey }));
    expect(said(await call(1000, '8', 5500))).toEqual(words);
  });

  it.each([
    [{}, '3', 'other', 0],
    [{}, '4', 'bye', 2000],
    [{}, '4#', 'bye', 0],
    [{}, '415', 'other', 0],
    [{ alwaysWaits: true }, '3', 'other', 2000],
    [{ alwaysWaits: true }, '3#', 'other', 0],
  ])('with %o, %s leads to %s after a wait of %i ms', async (manners, keys, state, waitMs) => {
    const { call, bill } = phoneTo(shop({ responseDelayMs: 70, ...manners }));
    await call(500, keys, 3000);
    expect(bill.log[0].visits[1]).toEqual({ state, atMs: bill.log[0].keys.at(-1).atMs + waitMs + 70 });
  });

  it('rejects a key with pound after it where pound ends nothing', async () => {
    const { call, said } = phoneTo(shop({ alwaysWaits: true, poundEndsEntry: false }));
    expect(said(await call(3000, '3#', 5000))).toEqual([MAIN, WRONG]);
  });

  it.each([
    ['482#', '482#', true],
    ['482#', '483#', false],
    ['482#', '482', false],
    ['482', '482', true],
    [undefined, '77', true],
  ])('at an input that wants %s, %s is taken: %s', async (value, keys, taken) => {
    const main = { kind: 'input', name: 'code', value, say: ['Enter your code.'], next: 'bye' };
    const { call, visits } = phoneTo(shop({}, { main }));
    await call(2000, keys, 4000);
    expect(visits().includes('bye')).toBe(taken);
  });

  it.each([
    [{ kind: 'silence', say: ['Wait.'] }, ['Wait.'], false],
    [{ kind: 'hangup', say: ['One two three four five.'], midPrompt: true }, ['One two three'], true],
    [{ kind: 'voicemail', say: ['Speak.'] }, ['Speak.', 'beep'], false],
    [{ kind: 'transfer', to: 'ringing' }, ['ringing', 'ringing', 'ringing', 'ringing'], false],
    [{ kind: 'transfer', to: 'music' }, ['music'], false],
    [{ kind: 'transfer', to: 'queue' }, ['ringing', 'music', expect.stringContaining('hold')], false],
    [{ kind: 'transfer', to: 'person' }, ['ringing', expect.stringContaining('help'), expect.any(String)], true],
  ])('ends in %o, whatever is pressed', async (main, words, hangsUp) => {
    const { call, said } = phoneTo(shop({}, { main }));
    const ended = await call(100, '1', 23_000);
    expect(said(ended)).toEqual(words);
    expect(ended.ending !== undefined).toBe(hangsUp);
  });

  it('takes the ways of a fork in turn over its calls, or by seeded chance', async () => {
    const ways = async (by, seed) => {
      const { call, bill } = phoneTo(shop({}, { main: { kind: 'fork', by, to: ['bye', 'other'] } }), { seed });
      for (let count = 0; count < 16; count++) await call(100);
      return bill.log.map(({ visits }) => visits[1].state[0]).join('');
    };
    expect(await ways('turn', 1)).toBe('bo'.repeat(8));
    expect(await ways('chance', 1)).toBe(await ways('chance', 1));
    expect(await ways('chance', 1)).not.toBe(await ways('chance', 2));
  });

  it('rings, plays early media, and only then answers', async () => {
    const { call } = phoneTo(shop({}, {}, { ringMs: 4000, earlyMediaMs: 3000 }));
    expect((await call(3900)).nowMs()).toBe(0);
    expect(await call(6900)).toMatchObject({ answeredMs: undefined, segments: [{ kind: 'speech' }] });
    expect((await call(7100)).answeredMs).toBe(3000);
  });

  it('is busy beyond its channels, and bills only the calls that it took', async () => {
    const { call, bill } = phoneTo(shop({}, {}, { channels: 2 }));
    const [first, second, third] = [await call(1000), await call(1000), await call(1000)];
    expect(third.ending).toMatchObject({ by: 'failure', cause: 'busy' });
    await Promise.all([first.hangUp(), first.hangUp(), second.hangUp()]);
    expect(bill).toMatchObject({ calls: 2, callSeconds: 5, peak: 2, open: 0, busy: 1 });
  });

  it('is refused if it leads to a state that is not there', () => {
    expect(() => phoneTo(shop({}, { news: { kind: 'message', next: 'constructor' } }))).toThrow('"constructor"');
  });
});

describe('listening on a virtual line', () => {
  it('gives a segment after the pause that ends it, with the same sound on every call', async () => {
    const { call } = phoneTo(shop({ playback: { gainDb: -25, dropouts: 2 } }));
    const early = await call(2200);
    expect([early.segments.length, early.playing.endMs]).toEqual([0, 1990]);
    const later = await call(2300);
    expect(later.segments).toMatchObject([{ startMs: 10, endMs: 1990, playback: { levelDb: -45, dropouts: 2 } }]);
    expect(later.segments).toEqual(early.segments);
  });

  it('takes a new phrase for a known one until they part, and wakes the listener when they do', async () => {
    const { call, clock, recogniser } = phoneTo(shop());
    const placed = await call(3000, '3');
    const guesses = [];
    while (placed.segments.length < 2) {
      await clock.run(placed.listen(10_000));
      const { playing } = placed;
      if (playing) guesses.push([playing.endMs - playing.startMs, playing.sounds.map(recogniser.textOf)]);
    }
    expect(guesses).toEqual([
      [0, []],
      [300, [MAIN]],
      [960, []],
    ]);
  });

  it('cannot tell known look-alikes apart when a key cuts them off before they part', async () => {
    const { call, said } = phoneTo(shop());
    await call(3000, '3', 3000);
    const cutEarly = await call(600, '1', 3000);
    expect(said(cutEarly)[0]).toBe(`${MAIN}|${SOUTH}`);
    expect(cutEarly.segments.map(({ partial }) => partial)).toEqual([true, undefined]);
    expect(said(await call(1200, '1', 3000))[0]).toBe(MAIN);
    expect((await call(100, '1', 3000)).segments[0].sounds).toEqual([]);
  });

  it.each([
    ['ringing', 1000],
    ['music', 3000],
  ])('knows %s only after %i ms', async (to, afterMs) => {
    const { call } = phoneTo(shop({}, { main: { kind: 'transfer', to } }));
    expect((await call(afterMs - 50)).playing.kind).toBe('speech');
    expect((await call(afterMs + 50)).playing.kind).toBe(to);
  });

  it('never knows speech that is synthesised anew, though its words are the same', async () => {
    const { call, said } = phoneTo(shop(), { freshSpeech: true });
    const [first, second] = [await call(3000), await call(3000)];
    expect(said(second)).toEqual(said(first));
    expect(second.segments[0].sounds).not.toEqual(first.segments[0].sounds);
    expect((await call(1500)).playing.sounds).toEqual([]);
  });

  it('mishears a key for good, but can say what the audio could be', async () => {
    const { call, recogniser } = phoneTo(shop(), { mishear: 1 });
    const { sounds } = (await call(3000)).segments[0];
    const written = recogniser.textOf(sounds[0]);
    expect(written).toMatch(/^For the north shop, press (?!1)\w+\.$/);
    expect(recogniser.textOf(sounds[0])).toBe(written);
    expect(recogniser.couldBe(sounds, written)).toBe(false);
    expect(recogniser.couldBe(sounds, 'for the North shop press one')).toBe(true);
  });

  it('loses about the share of keys that it is told to', async () => {
    const { call, bill } = phoneTo(shop({}, { main: { kind: 'silence' } }), { keyLoss: 0.1 });
    await call('1'.repeat(1000));
    expect(bill.log[0].keys.length).toBeGreaterThan(860);
    expect(bill.log[0].keys.length).toBeLessThan(940);
  });
});

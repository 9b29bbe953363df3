import { describe, expect, it } from 'vitest';
import { sleep } from '#libs/clock/clock';
import { VirtualClock } from '#libs/clock/virtual-clock';
import { asks, checkIvr, mannersAt, phrasesOf, successorsOf, wordsOf } from '#libs/simulator/ivr';
import { virtualIvr } from '#libs/simulator/virtual-line';
import { randomIvr } from './random-ivr.js';
import { shortestPaths } from './true-map.js';
import { FAULT_TYPES, movesOf, stopsFrom } from './truth.js';

const truths = Array.from({ length: 400 }, (_, seed) => randomIvr(seed));
const menusOf = (ivr) => Object.entries(ivr.states).filter(([, state]) => state.kind === 'menu');
const textOf = (prompt) => phrasesOf(prompt).map(wordsOf).join(' ');
const places = (expected, type) => expected.filter((e) => e.type === type).map((e) => `${e.at[0]} ${e.input}`);

function announcedKeys(prompt) {
  const names = { star: '*', pound: '#' };
  const keys = [...textOf(prompt).matchAll(/(?:press|dial) (\w+)/gi)].map(([, key]) => names[key] ?? key);
  return textOf(prompt).includes('stay on the line') ? [...keys, 'timeout'] : keys;
}

function reachableFrom(ivr, name) {
  const reached = new Set([name]);
  for (const here of reached) for (const next of successorsOf(ivr.states[here])) reached.add(next);
  return [...reached];
}

describe('a random IVR', () => {
  it('is the same for the same seed, and another for another', () => {
    expect(randomIvr(7)).toEqual(truths[7]);
    expect(truths[8]).not.toEqual(truths[7]);
  });

  it('has as many menus as asked for, with every fault at once, however small', () => {
    for (let seed = 0; seed < 600; seed++) {
      const menus = 2 + (seed % 12);
      const { ivr, expected } = randomIvr(seed, { menus, faults: FAULT_TYPES, lookAlikes: true });
      checkIvr(ivr);
      expect(menusOf(ivr)).toHaveLength(menus);
      expect(new Set(expected.map(({ type }) => type))).toEqual(new Set(FAULT_TYPES));
    }
    expect(() => randomIvr(1, { menus: 1001 })).toThrow('from 2 to 1000');
  });

  it('stays shallow at 1,000 menus, and words each of them differently', () => {
    const { ivr } = randomIvr(1, { menus: 1000, lookAlikes: false });
    const paths = shortestPaths(ivr);
    expect(Math.max(...menusOf(ivr).map(([name]) => paths.get(name).length))).toBeLessThanOrEqual(10);
    expect(new Set(menusOf(ivr).map(([, menu]) => textOf(menu.say))).size).toBe(1000);
  });

  it('announces exactly the keys that work, but for its planted faults', () => {
    for (const { ivr, expected } of truths) {
      const [broken, hidden] = [[], []];
      for (const [name, { say, sayAgain = say, keys }] of menusOf(ivr)) {
        const announced = announcedKeys(say);
        expect(new Set(announced).size).toBe(announced.length);
        expect(announcedKeys(sayAgain)).toEqual(announced);
        broken.push(...announced.filter((key) => !keys[key]).map((key) => `${name} ${key}`));
        hidden.push(...Object.keys(keys).flatMap((key) => (announced.includes(key) ? [] : [`${name} ${key}`])));
      }
      expect(broken).toEqual(places(expected, 'broken-option'));
      expect(hidden).toEqual(places(expected, 'hidden-option'));
    }
  });

  it('traps or drops a caller only where that was planted', () => {
    for (const { ivr, expected } of truths) {
      const isWayOut = (name) => name === 'main' || /^(farewell|transfer|mailbox)/.test(name);
      const trapped = menusOf(ivr).filter(([name]) => !reachableFrom(ivr, name).some(isWayOut));
      expect(trapped.map(([name]) => name)).toEqual(expected.find(({ type }) => type === 'loop')?.at ?? []);
      for (const [, menu] of trapped) expect(mannersAt(ivr, menu).givesUpTo).toBeNull();

      const leadingTo = (test) =>
        menusOf(ivr).flatMap(([name, { keys }]) =>
          Object.keys(keys)
            .filter((key) => stopsFrom(ivr, keys[key]).some((stop) => test(ivr.states[stop])))
            .map((key) => `${name} ${key}`),
        );
      const drops = leadingTo(({ kind, say }) => kind === 'hangup' && !textOf(say).endsWith('Goodbye.'));
      expect(drops.sort()).toEqual(places(expected, 'disconnect').sort());
      expect(leadingTo(({ kind }) => kind === 'silence')).toEqual(places(expected, 'dead-end'));
    }
  });

  it('lets menus that sound the same be told apart by a key of their own', () => {
    let pairs = 0;
    for (const { ivr } of truths) {
      const outcomes = new Map();
      for (const [, { say, keys }] of menusOf(ivr)) {
        const outcome = Object.values(keys).map((next) => ivr.states[next].kind);
        if (outcomes.has(textOf(say))) pairs++;
        expect(outcomes.get(textOf(say))).not.toEqual(outcome);
        outcomes.set(textOf(say), outcome);
      }
    }
    expect(pairs).toBeGreaterThan(30);
  });

  it('takes a caller who waits for each prompt to every one of its menus', async () => {
    for (const { ivr, answers } of truths.slice(0, 60)) {
      const clock = new VirtualClock();
      const { line, bill } = virtualIvr(ivr, { clock, seed: 1 });
      const follow = async (path) => {
        const call = line.dial('ivr');
        const quietMs = () => (call.playing ? 0 : call.nowMs() - (call.segments.at(-1)?.endMs ?? Infinity));
        for (const input of path) {
          while (quietMs() < 2000) await call.listen(200);
          await call.press(answers[input.slice(1, -1)] ?? input);
          const heard = call.segments.length;
          while (call.segments.length === heard) await call.listen(1000);
        }
        await sleep(clock, path.length > 0 ? 20_000 : 30_000);
        await call.hangUp();
      };
      for (const [name, path] of shortestPaths(ivr)) {
        if (!asks(ivr.states[name])) continue;
        await clock.run(follow(path));
        const asked = bill.log.at(-1).visits.filter(({ state }) => asks(ivr.states[state]));
        expect(asked[path.length].state).toBe(name);
        expect(movesOf(ivr.states[name]).size).toBeGreaterThan(0);
      }
    }
  });
});

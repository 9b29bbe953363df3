import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sleep } from '#libs/clock/clock';
import { VirtualClock } from '#libs/clock/virtual-clock';
import { MAP_FORMAT, mapSchema, nodeSchema } from '#libs/map/format';
import { ivrFromMap } from './from-map.js';
import { virtualIvr } from './virtual-line.js';

const BLANK = { format: MAP_FORMAT, target: 'x', complete: true, findings: [], cost: { calls: 0, callSeconds: 0 } };
const MENU = { id: 'menu', kind: 'menu', transcript: 'Choose.' };
const BYE = { id: 'bye', kind: 'hangup', transcript: 'Goodbye.' };
const SORRY = { id: 'sorry', kind: 'message', transcript: 'Sorry.' };

function mapOf(nodes, edges) {
  const written = edges.map(([from, input, to, seen]) => ({ from, input, to, seen }));
  return mapSchema.parse({ ...BLANK, root: nodes[0].id, nodes, edges: written });
}

/** Resolves to all that is said on a call. A step is a wait in milliseconds, or keys. */
function callerOf(map, options = {}) {
  const clock = new VirtualClock();
  const { line, recogniser } = virtualIvr(ivrFromMap(map, options), { clock, seed: 1 });
  return async (...steps) => {
    const call = line.dial('ivr');
    for (const step of steps) await clock.run(typeof step === 'number' ? sleep(clock, step) : call.press(step));
    await call.hangUp();
    return call.segments.flatMap(({ sounds }) => sounds.map(recogniser.textOf)).join(' ');
  };
}

describe('a simulated map', () => {
  it('keeps the manners and the second wording that the crawl saw', async () => {
    const menu = { ...MENU, otherWordings: ['Again.'], manners: { timeoutMs: 1000, tries: 2, givesUpTo: 'bye' } };
    const edges = [
      ['menu', 'timeout', 'menu'],
      ['menu', 'invalid', 'sorry'],
      ['sorry', 'auto', 'menu'],
    ];
    const call = callerOf(mapOf([menu, SORRY, BYE], edges));
    expect(await call(5000)).toBe('Choose. Again. Goodbye.');
    expect(await call(600, '7', 5000)).toBe('Choose. Sorry. Again. Goodbye.');
  });

  it.each([
    ['timeout', [9000]],
    ['invalid', [600, '7', 2000]],
  ])('moves on at once where %s led away', async (input, steps) => {
    expect(await callerOf(mapOf([MENU, BYE], [['menu', input, 'bye']]))(...steps)).toBe('Choose. Goodbye.');
  });

  it('takes any value at an input, unless it is given the answer', async () => {
    const map = mapOf([{ ...MENU, kind: 'input' }, BYE], [['menu', '{pin}', 'bye']]);
    const strict = callerOf(map, { answers: { pin: '42#' } });
    expect(await callerOf(map)(600, '77#', 3000)).toContain('Goodbye.');
    expect(await strict(600, '77#', 3000)).not.toContain('Goodbye.');
    expect(await strict(600, '42#', 3000)).toContain('Goodbye.');
  });

  it('goes each way of a nondeterministic key as often as was seen', async () => {
    const edges = [
      ['menu', '1', 'bye', 2],
      ['menu', '1', 'menu', 1],
    ];
    const call = callerOf(mapOf([MENU, BYE], edges));
    const goodbyes = [];
    for (let count = 0; count < 6; count++) goodbyes.push((await call(600, '1', 2000)).includes('Goodbye.'));
    expect(goodbyes).toEqual([true, false, true, true, false, true]);
  });

  it('plays a recording where there is one, and otherwise the transcript by sentences', () => {
    const recording = new Int16Array(80);
    const nodes = [
      { ...MENU, audio: 'here.wav' },
      { ...BYE, audio: 'gone.wav', transcript: `It is 4.50 now. ${'la '.repeat(3000)}` },
    ];
    const { states } = ivrFromMap(mapOf(nodes, []), { audio: (path) => (path === 'here.wav' ? recording : undefined) });
    expect(states.menu.say).toEqual([{ text: 'Choose.', recording }]);
    expect(states.bye.say[0]).toBe('It is 4.50 now.');
    expect(states.bye.say.join(' ')).toBe(nodes[1].transcript.trim());
    expect(Math.max(...states.bye.say.map((phrase) => phrase.length))).toBeLessThan(500);
  });

  it('says where an unfinished map ends, and refuses one with no start', async () => {
    expect(await callerOf(mapOf([SORRY], []))(5000)).toBe('Sorry. The map ends here. Goodbye.');
    expect(() => ivrFromMap({ ...mapOf([MENU], []), nodes: [] })).toThrow('no such node');
  });

  it('can be called whatever its nodes and edges are', async () => {
    const id = fc.constantFrom('a', 'b', 'c', '__proto__', 'unmapped', '');
    const number = fc.integer({ min: -5, max: 2 ** 40 });
    const manners = fc.record(
      { timeoutMs: number, digitWaitMs: number, tries: number, givesUpTo: id },
      { requiredKeys: [] },
    );
    const kind = fc.constantFrom(...nodeSchema.shape.kind.options);
    const node = fc.record({ id, kind, transcript: fc.string(), manners });
    const input = fc.oneof(fc.constantFrom('1', '12', '#', 'auto', 'timeout', 'invalid', '{a}', 'say:x'), fc.string());
    const edges = fc.array(fc.tuple(id, input, id, number), { maxLength: 30, size: 'max' });
    const property = fc.asyncProperty(fc.array(node, { minLength: 1 }), edges, async (nodes, written) => {
      await expect(callerOf(mapOf(nodes, written))(500, '1', 3000, '12#', 15_000)).resolves.toBeTypeOf('string');
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

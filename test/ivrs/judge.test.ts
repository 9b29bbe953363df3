import { describe, expect, it } from 'vitest';
import { mapSchema } from '#libs/map/format';
import { falseFindings, judge } from './judge.js';
import { randomIvr } from './random-ivr.js';
import { trueMap } from './true-map.js';
import { FAULT_TYPES, type Truth } from './truth.js';

const shop: Truth = {
  answers: {},
  expected: [
    { type: 'dead-end', at: ['parts'], input: '2' },
    { type: 'nondeterministic', at: ['main'], input: '3' },
  ],
  ivr: {
    start: 'hello',
    states: {
      hello: { kind: 'message', say: ['Hello.'], next: 'main' },
      main: { kind: 'menu', say: ['Main.'], keys: { 1: 'parts', 2: 'tools', 3: 'fork' } },
      parts: { kind: 'menu', say: ['Choose.'], keys: { 1: 'bye', 2: 'void', '*': 'main' } },
      tools: { kind: 'menu', say: ['Choose.'], keys: { 1: 'news', 2: 'parts' } },
      news: { kind: 'message', say: ['News.'], next: 'tools' },
      fork: { kind: 'fork', by: 'turn', to: ['bye', 'tools'] },
      bye: { kind: 'hangup', say: ['Goodbye.'] },
      void: { kind: 'silence' },
    },
  },
};

const edge = (map, from, input) => map.edges.find((e) => e.from === from && e.input === input);

describe('the judge', () => {
  it('finds nothing wrong with the true map of any random IVR', () => {
    for (let seed = 0; seed < 200; seed++) {
      const truth = randomIvr(seed, seed === 0 ? { menus: 1000 } : {});
      expect(judge(mapSchema.parse(trueMap(truth)), truth)).toEqual([]);
    }
  });

  it('misses no edge or finding that is taken from a true map', () => {
    for (let seed = 0; seed < 15; seed++) {
      const truth = randomIvr(seed, { faults: FAULT_TYPES });
      const map = trueMap(truth);
      for (const lost of map.edges) {
        expect(judge({ ...map, edges: map.edges.filter((e) => e !== lost) }, truth)).not.toEqual([]);
      }
      for (const lost of map.findings.filter((_, index) => !truth.expected[index].optional)) {
        const findings = map.findings.filter((finding) => finding !== lost);
        expect(judge({ ...map, findings }, truth)).toEqual([expect.stringContaining(`not reported: ${lost.type}`)]);
      }
    }
  });

  it('allows what the contract leaves open', () => {
    const map = trueMap(shop);
    map.nodes.push({ id: 'sorry', kind: 'message' });
    map.edges.push(
      { from: 'main', input: 'invalid', to: 'sorry' },
      { from: 'sorry', input: 'auto', to: 'main' },
      { from: 'main', input: 'timeout', to: 'bye' },
    );
    map.findings[0].path = ['2', '2', '2'];
    map.findings.push({ type: 'slow-response', severity: 'warning', path: ['1'] });
    expect(judge(map, shop)).toEqual([]);
  });

  it.each([
    ['two menus merged', (map) => (edge(map, 'main', '2').to = 'parts'), 'tools is merged with parts'],
    ['a key that leads to the wrong menu', (map) => (edge(map, 'parts', '*').to = 'tools'), '* at parts leads to main'],
    [
      'a message that returns elsewhere',
      (map) => (edge(map, 'news', 'auto').to = 'parts'),
      '1 at tools leads to tools',
    ],
    ['an end of the wrong kind', (map) => (edge(map, 'parts', '1').to = 'void'), '1 at parts leads to bye'],
    ['a menu twice', (map) => map.nodes.push({ id: 'again', kind: 'menu' }), 'duplicate'],
    [
      'an edge for a rejected key',
      (map) => map.edges.push({ from: 'main', input: '7', to: 'main' }),
      '7 at main is not',
    ],
    ['a second outcome', (map) => map.edges.push({ from: 'main', input: '1', to: 'bye' }), '1 at main leads to parts'],
    ['an invented timeout', (map) => map.edges.push({ from: 'main', input: 'timeout', to: 'parts' }), 'never leads'],
    ['an edge out of an end', (map) => map.edges.push({ from: 'bye', input: '1', to: 'main' }), 'is an end'],
    ['a finding at the wrong menu', (map) => (map.findings[0].path = ['2', '2']), 'not reported: dead-end'],
    ['a finding twice', (map) => map.findings.push(map.findings[0]), 'reported 2 times'],
  ])('sees %s', (_, spoil, difference) => {
    const map = trueMap(shop);
    spoil(map);
    expect(judge(map, shop).join('\n')).toContain(difference);
  });

  it('tells a false finding from a map that is merely unfinished', () => {
    const unfinished = { ...trueMap(shop), edges: [], findings: [] };
    expect(falseFindings(unfinished, shop)).toEqual([]);
    const findings = [{ type: 'loop', severity: 'error' as const, path: ['2'] }];
    expect(falseFindings({ ...unfinished, findings }, shop)).toEqual(['false finding: loop at [2]']);
  });
});

import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import type { MapNode } from '#libs/map/format';
import { anyMap } from '../../test/report/arbitrary-map.js';
import { mapOf, railwayMap } from '../../test/report/sample-maps.js';
import { markedOutlineOf } from './places.js';
import { textTree } from './tree.js';

const plain = { width: 100, colour: false };
const menu = (id: string): MapNode => ({ id, kind: 'menu' });

test('messages fold into their key, ways back are references, and findings are marked', () => {
  const map = mapOf(
    [
      { id: 'hello', kind: 'message', transcript: 'Hello.' },
      { id: 'main', kind: 'menu', transcript: 'Choose.', options: [{ key: '4', label: 'pay' }] },
      menu('loans'),
      { id: 'hours', kind: 'message', transcript: 'Nine to five.' },
      { id: 'end', kind: 'hangup' },
    ],
    [
      ['hello', 'auto', 'main'],
      ['main', '2', 'hours', 'hours'],
      ['hours', 'auto', 'end'],
      ['main', '1', 'loans', 'loans'],
      ['main', '9', 'loans'],
      ['main', 'timeout', 'end'],
      ['main', 'invalid', 'main'],
      ['loans', '1', 'end', 'renew'],
      ['loans', '*', 'main'],
      ['loans', '#', 'loans'],
    ],
    {
      findings: [
        { type: 'disconnect', severity: 'error', path: ['1', '1'], node: 'end' },
        { type: 'broken-option', severity: 'error', path: ['3'], node: 'main' },
        { type: 'hidden-option', severity: 'warning', path: ['9'], node: 'loans' },
        { type: 'slow-response', severity: 'warning', path: ['2'], accepted: 'Known.' },
      ],
    },
  );
  expect(textTree(map, plain)).toEqual([
    '[start] “Hello. Choose.”',
    '├─ [1] loans',
    '│  ├─ [1] renew → hangs up ✗ disconnect',
    '│  └─ [*] back to main menu, [#] repeats',
    '├─ [2] hours “Nine to five.” → hangs up',
    '├─ [3] → rejected ✗ broken-option',
    '├─ [4] pay → not tried',
    '└─ [9] → goes to loans ! hidden-option',
  ]);
});

test('a menu is drawn under its key even when a timeout gets there sooner', () => {
  const edges: [string, string, string][] = [
    ['a', 'timeout', 'c'],
    ['a', '1', 'b'],
    ['b', '2', 'c'],
  ];
  expect(textTree(mapOf(['a', 'b', 'c'].map(menu), edges), plain)).toEqual(['[start]', '└─ [1]', '   └─ [2]']);
});

test('a finding reached by a roundabout path is marked on its menu', () => {
  const map = railwayMap(5);
  map.findings = [{ type: 'loop', severity: 'error', path: ['2', '*', '1', '#'] }];
  expect(textTree(map, plain).filter((line) => line.includes('✗'))).toEqual([
    expect.stringMatching(/^├─ \[1\] baggage/),
  ]);
});

test('in a narrow terminal the words give way to the finding', () => {
  expect(textTree(railwayMap(5), { width: 48, colour: false })).toContainEqual(expect.stringMatching(/✗ dead-end$/));
});

test('an empty map has no lines, and a very deep one has them all', () => {
  expect(textTree(mapOf([], []), plain)).toEqual([]);
  const nodes = Array.from({ length: 15_000 }, (_, index) => menu(String(index)));
  const edges = nodes.slice(1).map(({ id }, index): [string, string, string] => [String(index), '1', id]);
  expect(textTree(mapOf(nodes, edges), plain)).toHaveLength(15_000);
});

test('whatever a map holds, lines fit the terminal and cannot steer it', () => {
  fc.assert(
    fc.property(anyMap, fc.integer({ min: 1, max: 120 }), (map, width) => {
      const lines = textTree(map, { width, colour: false });
      for (const line of lines) {
        expect(line).not.toMatch(/[\p{Cc}\u2028\u202e]/u);
        expect(stringWidth(line)).toBeLessThanOrEqual(width);
      }
      expect(textTree(map, { width, colour: true }).map(stripVTControlCharacters)).toEqual(lines);
    }),
    { seed: 3, numRuns: 200 },
  );
});

test('whatever its shape, every node of a map has a place and every menu is opened once', () => {
  fc.assert(
    fc.property(anyMap, (map) => {
      const { homes, branches } = markedOutlineOf(map);
      expect(homes.size).toBe(map.nodes.length);
      for (const node of map.nodes.filter(({ kind }) => kind === 'menu'))
        expect(branches.filter((branch) => branch.node === node && branch.outcome === 'opens')).toEqual([
          homes.get(node.id),
        ]);
    }),
    { seed: 4, numRuns: 200 },
  );
});

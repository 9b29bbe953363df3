import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { IvrMap } from '#libs/map/format';
import { anyMap, arrowCount } from '../../test/report/arbitrary-map.js';
import { peer } from '../../test/peers/program.js';
import { mapOf, railwayMap } from '../../test/report/sample-maps.js';
import { toDot } from './dot.js';

function drawn(map: IvrMap) {
  const json = execFileSync('dot', ['-Tjson'], { input: toDot(map), encoding: 'utf8', stdio: 'pipe' });
  const { objects = [], edges = [] } = JSON.parse(json);
  const texts = (item: any): string[] => item._ldraw_?.flatMap(({ text }: any) => text ?? []) ?? [];
  return { nodes: objects.map(texts) as string[][], edges: edges.map(texts) as string[][] };
}

describe.skipIf(!peer('dot'))('in Graphviz', () => {
  test('a map shows its options and its faults', () => {
    const { nodes, edges } = drawn(railwayMap(5));
    expect(edges).toContainEqual(['9: sleeper cabins']);
    expect(nodes).toContainEqual(['Silence', 'error: dead-end']);
    expect(nodes.flat()).toContain('error: broken-option (6)');
  });

  test('quotes, escapes and entities stay text', () => {
    const text = '"]; x -> y \\N &lt; <b> \\';
    const { nodes, edges } = drawn(
      mapOf([{ id: 'node', kind: 'menu', transcript: text }], [['node', '1', 'node', text]]),
    );
    expect(nodes).toEqual([['Start: Menu', text]]);
    expect(edges).toEqual([[`1: ${text}`]]);
  });

  test('any map is drawn with just its own nodes and edges', () => {
    for (const map of [mapOf([], []), ...fc.sample(anyMap, { seed: 5, numRuns: 15 })]) {
      const { nodes, edges } = drawn(map);
      expect([nodes.length, edges.length]).toEqual([map.nodes.length, arrowCount(map)]);
    }
  });
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anyMap, arrowCount } from '../../test/report/arbitrary-map.js';
import { mapOf, railwayMap } from '../../test/report/sample-maps.js';
import { toMermaid } from './mermaid.js';

test('a map becomes a flowchart, with its ways back dotted and its faults marked', () => {
  const map = mapOf(
    [
      { id: 'end', kind: 'menu', transcript: 'Say "direction LR".' },
      { id: 'void', kind: 'silence' },
    ],
    [
      ['end', '1', 'void', 'orders'],
      ['end', '#', 'end'],
      ['end', 'invalid', 'end'],
    ],
    { findings: [{ type: 'dead-end', severity: 'error', path: ['1'] }] },
  );
  expect(toMermaid(map).split('\n').slice(0, 5)).toEqual([
    'flowchart LR',
    '  n1["Start#58; Menu<br>Say #34;#100;irection LR#34;."]',
    '  n2(["Silence<br>error#58; dead#45;end"]):::errorFinding',
    '  n1 -->|"1#58; orders"| n2',
    '  n1 -.->|"#35;<br>wrong key"| n1',
  ]);
});

test('a map beyond Mermaid’s default limits says so', () => {
  expect(toMermaid(railwayMap(100))).toContain('maxEdges');
  expect(toMermaid(railwayMap(5))).not.toContain('maxEdges');
});

test('no text can leave its label', () => {
  const label = String.raw`"(?:[\p{L}\p{N} ,.'?…]|#\d+;|<br>)+"`;
  const statement = new RegExp(
    String.raw`^  (n\d+[[(/]+${label}[\])/]+(:::\w+)?|n\d+ -\.?->(\|${label}\|)? n\d+)$`,
    'u',
  );
  fc.assert(
    fc.property(anyMap, (map) => {
      const lines = toMermaid(map).split('\n');
      expect(lines.filter((line) => statement.test(line))).toHaveLength(map.nodes.length + arrowCount(map));
    }),
    { seed: 6 },
  );
});

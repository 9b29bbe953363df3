import fc from 'fast-check';
import { nodeSchema, type IvrMap } from '#libs/map/format';
import { HOSTILE, mapOf } from './sample-maps.js';

export const anyText = fc.oneof(
  fc.string(),
  fc.string({ unit: 'binary' }),
  fc.constantFrom(
    HOSTILE,
    '\x1b[2J\x07\r\n\x9b',
    '日本語のメニューです。'.repeat(5),
    '👩‍👩‍👧 ☎️',
    '__proto__',
    'end',
    '\\',
  ),
);

const input = fc.oneof({ weight: 5, arbitrary: fc.constantFrom('1', '2', '*', 'auto', 'timeout', 'invalid') }, anyText);

/** Valid maps of any shape: cycles of messages, ends with edges, unlinked parts, findings that lead nowhere. */
export const anyMap: fc.Arbitrary<IvrMap> = fc.uniqueArray(anyText, { minLength: 1, maxLength: 8 }).chain((ids) => {
  const id = fc.constantFrom(...ids);
  const node = (own: string) =>
    fc.record(
      {
        id: fc.constant(own),
        kind: fc.constantFrom(...nodeSchema.shape.kind.options, 'menu', 'message'),
        transcript: anyText,
        destination: anyText,
        options: fc.array(fc.record({ key: input, label: anyText }), { maxLength: 2 }),
      },
      { requiredKeys: ['id', 'kind'] },
    );
  const finding = fc.record(
    {
      type: fc.oneof(fc.constantFrom('broken-option', 'loop', 'dead-end'), anyText),
      severity: fc.constantFrom('error', 'warning', 'note'),
      path: fc.array(input, { maxLength: 3 }),
      node: id,
    },
    { requiredKeys: ['type', 'severity', 'path'] },
  );
  return fc
    .record({
      target: anyText,
      nodes: fc.tuple(...ids.map(node)),
      edges: fc.array(fc.tuple(id, input, id, anyText), { maxLength: 20, size: 'max' }),
      findings: fc.array(finding, { maxLength: 4 }),
    })
    .map(({ nodes, edges, ...rest }) => mapOf(nodes, edges, rest));
});

/** The exports draw one arrow for all the edges from one node to another. */
export const arrowCount = ({ edges }: IvrMap) => new Set(edges.map(({ from, to }) => JSON.stringify([from, to]))).size;

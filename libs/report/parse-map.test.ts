import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anyMap } from '../../test/report/arbitrary-map.js';
import { mapOf, railwayMap } from '../../test/report/sample-maps.js';
import { MAP_LIMITS, MapError, parseMap } from './parse-map.js';

const map = railwayMap(5);
const json = JSON.stringify(map, null, 2);
const changed = (changes: object) => JSON.stringify({ ...map, ...changes });

test.each([
  ['a byte-order mark and CRLF', `\ufeff${json.replaceAll('\n', '\r\n')}`],
  ['UTF-8 bytes with a mark', Buffer.from(`\ufeff${json}`)],
  ['UTF-16LE', Buffer.from(`\ufeff${json}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${json}`, 'utf16le').swap16()],
  ['UTF-16LE without a mark', Buffer.from(json, 'utf16le')],
  ['fields from a later version', changed({ weather: 'fine' })],
  ['a deeply nested unknown field', `{"x":${'['.repeat(100_000)}${']'.repeat(100_000)},${json.slice(1)}`],
])('a map saved with %s reads like a clean one', (_, saved) => {
  expect(parseMap(saved, 'map.json')).toEqual(map);
});

test('the map of a crawl that heard nothing is valid', () => {
  expect(parseMap(JSON.stringify(mapOf([], [])), 'map.json').nodes).toEqual([]);
});

test.each(
  [
    ['nothing', ' \n', /old.json is empty/],
    ['a missing comma', '{\n"a": 1\n"b": 2}', /not valid JSON on line 3/],
    ['half a file', json.slice(0, 900), /not valid JSON.*cut short/],
    ['the report', '<!doctype html>', /HTML.*map.json/],
    ['UTF-16 read as UTF-8', Buffer.from(`\ufeff${json}`, 'utf16le').toString(), /UTF-16/],
    ['Latin-1', Buffer.from('{"target":"é"}', 'latin1'), /save it again as UTF-8/],
    ['other JSON', '[1]', /not a dialtrace map/],
    ['another version', changed({ format: 'dialtrace.map/2' }), /"dialtrace.map\/2", but .* "dialtrace.map\/1"/],
    ['a missing field', changed({ cost: undefined }), /cost: expected object, but it is missing/],
    ['an unknown kind', changed({ nodes: [{ id: 'a', kind: 'fax' }] }), /nodes\[0\].kind: expected one of "menu"/],
    ['a dangling edge', changed({ edges: [{ from: 'm0', input: '1', to: 'x' }] }), /edges\[0\].to: no node .* "x"/],
    ['a dangling root', changed({ root: 'x' }), /root: no node has the id "x"/],
    ['a repeated id', changed({ nodes: [...map.nodes, map.nodes[0]] }), /"hello" is used twice/],
    ['many problems', changed({ nodes: [map.nodes[0]] }), /; and \d+ more\./],
    ['too many nodes', changed({ nodes: Array(MAP_LIMITS.nodes + 1).fill(0) }), /50001 nodes; the limit is 50000/],
    ['too many bytes', new Uint8Array(MAP_LIMITS.characters + 1), /limit of 64 MB/],
  ].map(([name, text, message]) => ({ name, text: text as string, message: message as RegExp })),
)('$name is refused, with the cause', ({ text, message }) => {
  expect(() => parseMap(text, 'old.json')).toThrow(message);
});

test('any valid map survives being written and read', () => {
  fc.assert(
    fc.property(anyMap, (any) => {
      expect(parseMap(JSON.stringify(any), 'map.json')).toEqual(any);
    }),
    { seed: 1 },
  );
});

test('garbage and damaged maps give a map or one printable line that names the file', () => {
  const damaged = fc
    .tuple(fc.nat(json.length), fc.nat(40), fc.string({ unit: 'binary-ascii', maxLength: 4 }))
    .map(([at, length, text]) => json.slice(0, at) + text + json.slice(at + length));
  const wrongField = fc
    .tuple(fc.constantFrom(...Object.keys(map)), fc.jsonValue())
    .map(([field, value]) => changed({ [field]: value }));
  fc.assert(
    fc.property(fc.oneof(fc.uint8Array(), fc.string({ unit: 'binary' }), fc.json(), damaged, wrongField), (text) => {
      try {
        parseMap(text, 'map.json');
      } catch (error) {
        expect(error).toBeInstanceOf(MapError);
        expect((error as Error).message).toMatch(/^map\.json \P{Cc}+$/u);
      }
    }),
    { seed: 2, numRuns: 500 },
  );
});

import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { encodeWav } from '#libs/audio/wav';
import { loadScripts } from '#libs/platform/scripts/selection';
import { parseRows } from '#libs/script/formats/rows';
import { scriptJsonSchema } from '#libs/script/formats/yaml';
import { describeStep } from '#libs/script/script';
import { load } from './scene.js';

const root = mkdtempSync(join(tmpdir(), 'dialtrace-scripts-'));
afterAll(() => rmSync(root, { recursive: true }));

function folderOf(files: Record<string, string | Uint8Array>) {
  const folder = mkdtempSync(join(root, 'f'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
const stepsOf = async (text: string) => (await load(text, {}, { pin: '4821' })).script.steps.map(describeStep);

test('the three formats become one model', async () => {
  const steps = ['IVR: Get 5% off. Enter 034 followed by #', 'User: Enter 034#', 'IVR: Thanks.'];
  expect(
    await stepsOf(
      '# note\n  ivr:  Get 5% off.\n    Enter 034 followed by #\n\nUSER: enters 0 3 4, then the pound key.\nIVR:Thanks.',
    ),
  ).toEqual(steps);
  expect(await stepsOf('i.Get 5% off. Enter 034 followed by #%034#\nA.Thanks.')).toEqual(steps);
  expect(
    await stepsOf('steps:\n- hear: "Get 5% off. Enter 034 followed by #"\n- enter: 034#\n- hear: Thanks.'),
  ).toEqual(steps);
});

test('a caller can say, stay silent, use an answer and hang up', async () => {
  const steps = ['IVR: Hi', 'User: Say billing', 'User: Stay silent for 2.5 s', 'User: Enter {pin}', 'User: Hang up'];
  expect(
    await stepsOf('IVR: Hi\nUser: Says “billing”\nUser: (waits 2.5 seconds)\nCaller: Enter {pin}\nUser: hangs up.'),
  ).toEqual(steps);
  expect(await stepsOf('steps:\n- hear: Hi\n- say: billing\n- wait: 2.5\n- enter: {pin}\n- hangUp: yes')).toEqual(
    steps,
  );
});

test.each([
  ['IVR: Hi\nUsr: Press 1', 'cafe:2: expected a line that begins with IVR: or User:'],
  ['IVR: Hi\nUser: Prss 1', 'cafe:2: expected Press KEYS'],
  ['IVR: Hi\nUser: Press 1x', 'cafe:2: expected 1 to 64 keys'],
  ['IVR:', 'cafe:1: expected some words'],
  ['IVR: Good morning|evening', 'cafe:1: expected alternatives in one pair of brackets'],
  ['IVR: Hello {name}', 'cafe:1: {name} has no value'],
  ['IVR: Hi\nUser: Enter ${PIN}', 'cafe:2: the environment variable PIN is not set'],
  ['IVR (optional): It is {n: number}\nIVR: Hi\nUser: Enter {n}', 'cafe:3: {n} has no value'],
  ['IVR: Hi\nUser: Dial 911', 'cafe:2: this could be an emergency number'],
  ['IVR: Hi\nUser: 9\nUser: 1\nUser: 1', 'cafe:4: this could be an emergency number'],
  ['IVR: Hi\nUser: Say call nine one one', 'cafe:2: this could be an emergency number'],
  ['IVR: (hangs up)\nUser: Press 1', 'cafe:2: expected no step here'],
  ['\nUser: Press 1', 'cafe:2: expected at least one prompt'],
  ['', 'cafe:1: expected at least one prompt'],
  ['IVR: absent.wav', 'cafe:1: cannot use absent.wav. There is no such file.'],
  ['a.Hi\ni.Press 1', 'cafe:2: expected % and the keys'],
  ['a.Hi\nx.Bye', 'cafe:2: expected i.PROMPT%DIGITS or a.PROMPT'],
  ['steps:\n- hear: Hi\n- pres: 1', 'cafe:3: pres: there is no such setting'],
  ['steps:\n- hear: Hi\n- press: #', 'cafe:3: press: expected some text. Put quotes'],
  ['steps:\n- hear: Hi\n  press: 1', 'cafe:2: press does not go with hear'],
  ['steps:\n- hear: Hi\n  withinSeconds: soon', 'cafe:3: withinSeconds: expected a number'],
  [`IVR: ${'word '.repeat(1001)}`, 'cafe:1: expected a line of at most 5000'],
  ['IVR: Hi\n'.repeat(501), 'cafe:501: expected at most 500 steps'],
])('a mistake names its line and what was expected: %#', (text, message) =>
  expect(load(text)).rejects.toThrow(message),
);

test('folders, tags and filters choose scripts, and one that is left out needs no secret', async () => {
  const folder = folderOf({
    'a.txt': Buffer.from('\ufeffTags: smoke\r\nIVR: hello.wav\r\n', 'utf16le'),
    'hello.wav': encodeWav(new Int16Array(800)),
    'more/b.yaml': 'name: Bills\ntags: [Smoke, slow]\nrows: b.csv\nsteps:\n- hear: You owe ${amount}.',
    'more/b.csv': 'Amount\n5\n6\n',
    'more/c.ivr': '# tags: secret\ni.PIN?%${PIN}',
    'dialtrace.yaml': 'concurrency: 1',
  });
  const names = async (selection) =>
    (await loadScripts([folder, join(folder, 'a.txt')], { env: {} }, selection)).map(({ script }) => script.name);
  expect(await names({ tags: ['smoke'] })).toEqual(['a', 'Bills, row 1', 'Bills, row 2']);
  expect(await names({ skipTags: ['slow,secret'] })).toEqual(['a']);
  expect(await names({ filter: 'bills, row 2' })).toEqual(['Bills, row 2']);
  await expect(names({ tags: ['none'] })).rejects.toThrow('No script has those tags');
  await expect(names({})).rejects.toThrow(/c\.ivr:2: the environment variable PIN/);
});

test.each([
  'account,owes\n007,5\n',
  'Accounts of May\n\n Owes ; ACCOUNT ;\n;;\n5;="007";\n',
  'sep=\t\n"account"\t"note"\t"owes"\n"007"\t"a\nb"\t5\n',
])('rows are read however they were saved: %j', (text) => {
  expect(parseRows('a.csv', text, ['account', 'owes']).map(({ values }) => values)).toEqual([
    { account: '007', owes: '5' },
  ]);
});

test('amounts in rows are read however a spreadsheet wrote them', () => {
  const rows = parseRows('a.csv', 'a;b\n1012,50\n1.012,50\n1\u00a0012,50\n0080.0', ['a']);
  expect(rows.map(({ values }) => values.a)).toEqual(['1012.50', '1012.50', '1012.50', '0080']);
});

test('a bad row is named by its line, and not quoted', async () => {
  const refusal = (csv) =>
    loadScripts([folderOf({ 'a.txt': 'Rows: a.csv\nIVR: Hi\nUser: Enter {pin}', 'a.csv': csv })], { env: {} }).catch(
      String,
    );
  expect(await refusal('pin\n4821\n48x1')).toMatch(
    /a\.csv:3: with this row, .*a\.txt:3: expected 1 to 64 keys, each 0-9, \* or #\.$/,
  );
  expect(await refusal('pin,x\n,1')).toMatch(/a\.csv:2: expected a value under "pin"/);
  expect(await refusal('pin,x\n1,000,1')).toMatch(/a\.csv:2: expected 2 cells/);
  expect(await refusal('pin\n4.8E+07')).toMatch(/a\.csv:2: a spreadsheet has spoilt/);
  expect(await refusal('code\n1')).toMatch(/a\.csv:1: expected a header with .*pin/);
});

test('garbage is read, or refused with its line', async () => {
  const pieces = [
    'IVR: ',
    'User: ',
    'Press ',
    'i.',
    'a.',
    '%',
    '\n',
    'steps:\n- ',
    'hear: ',
    '{',
    '}',
    '(',
    '|',
    ')',
    '"',
    ',',
    ';',
    'pin',
    '1',
    '#',
    '$',
    ' ',
  ];
  const text = fc
    .array(fc.oneof(fc.constantFrom(...pieces), fc.string({ maxLength: 3 })), { maxLength: 25 })
    .map((all) => all.join(''));
  const holds = async (garbage) => {
    await load(garbage).catch((error) => expect(error.message).toMatch(/^cafe:\d+: /));
    await (async () => parseRows('rows', garbage, ['pin']))().catch((error) =>
      expect(error.message).toMatch(/^rows:\d+: /),
    );
  };
  await fc.assert(fc.asyncProperty(text, holds), { seed: 7, numRuns: 1000 });
});

test('docs/script.schema.json is up to date', () => {
  const written = readFileSync(new URL('../../docs/script.schema.json', import.meta.url), 'utf8');
  expect(JSON.parse(written)).toEqual(scriptJsonSchema());
});

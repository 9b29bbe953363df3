import { describe, expect, test } from 'vitest';
import { abnf, abnfText, compiled, file, inline, refusal, SITE, typed } from './trial-grammar.js';

const JSGF = 'application/x-jsgf';
const PATTERN = 'application/grammar+regex';

describe('SRGS', () => {
  test('keys are a prefix until the last, and then can go no further', async () => {
    const pin = await abnf('mode dtmf; $main = (1 | 2) <2-3> "#" | star 9;');
    expect(['1', '12#', '*9', '3', '1212'].map((keys) => pin.match(keys))).toEqual([
      { full: false, prefix: true },
      { full: true, prefix: false },
      { full: true, prefix: false },
      { full: false, prefix: false },
      { full: false, prefix: false },
    ]);
  });

  test('words match whatever their case and punctuation, and a digit matches its name', async () => {
    const grammar = await abnf(`$main = "St. John's" gate one two | 東京 駅;`);
    expect(['st john’s, GATE 12!', '東京駅', 'st johns gate 12'].map(grammar.accepts)).toEqual([true, true, false]);
  });

  test('garbage takes any words, and a void alternative is not even a prefix', async () => {
    const grammar = await abnf('$main = $GARBAGE agent | sales $NULL;');
    expect(['get me an agent', 'agent', 'sales', 'agent now'].map(grammar.accepts)).toEqual([true, true, true, false]);
    expect((await abnf('$main = a b $VOID | c;')).match('a').prefix).toBe(false);
  });

  test('files that refer to each other are fetched once, each relative to its referrer', async () => {
    const grammar = await abnf('public $main = go [$<sub/b.grxml#más>];', {
      'sub/b.grxml': `<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" xml:lang="en">
        <rule id="más" scope="public">on <ruleref uri="../main.gram"/></rule></grammar>`,
    });
    expect(grammar.accepts('go on go on go')).toBe(true);
    expect([grammar.fetched, grammar.warnings]).toEqual([['main.gram', 'sub/b.grxml'], []]);
  });

  test("a failed fetch is the interpreter's own error", async () => {
    await expect(abnf('$main = $<gone.gram>;')).rejects.toEqual(new Error('404 gone.gram'));
  });

  test.each([
    ['with a byte-order mark and CRLF', (text: string) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`)],
    ['in UTF-16', (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['in ISO-8859-1', (text: string) => Buffer.from(text.replace('1.0', '1.0 ISO-8859-1'), 'latin1')],
    ['below blank lines', (text: string) => Buffer.from(`\n\n${text}`)],
  ])('a file saved %s reads the same', async (_, save) => {
    const grammar = await file('g', { g: save(abnfText('// drinks\n$main = café | thé;')) });
    expect([grammar.samples(5).inputs, grammar.warnings]).toEqual([['café', 'thé'], []]);
  });

  test.each([
    ['$main = many*;', /\* is reserved/],
    ['$main = any?;', /\? is reserved/],
    ['$main = a <3-2>;', /not a count or a rising range/],
    ['$main = a | ;', /expected a word/],
    ['$main = (a;', /expected "\)"/],
    ['$main = a {open;', /tag is not closed/],
    ['$main = $other;', /"other" is not defined/],
    ['$main = a; $main = b;', /defined twice/],
    ['$main = $<main.gram#x>; $x = a;', /is private/],
    ['$main = $<builtin:dtmf/digits>;', /voice grammar cannot refer/],
  ])('%s is refused with its place', async (rules, message) => {
    const error = await refusal(abnf(`\n${rules}`));
    expect(error.message).toMatch(message);
    expect([error.event, error.where]).toEqual(['error.badfetch', { uri: `${SITE}main.gram`, line: 3 }]);
  });

  test('an empty file is called empty', async () => {
    expect((await refusal(file('g', { g: '\n' }))).message).toBe('the grammar is empty');
  });

  test('a fault in an inline grammar has the line of the document', async () => {
    expect((await refusal(inline('\n<grammar>\n#ABNF 1.0;\n$a = (;</grammar>'))).where.line).toBe(4);
    expect((await refusal(inline('\n<grammar><rule id="a">\n<say/></rule></grammar>'))).where.line).toBe(3);
  });

  test.each([
    ['<grammar mode="dtmf"><rule id="a">1</rule></grammar>', /names no root/],
    ['<grammar mode="dtmf"><one-of><item>1</item></one-of></grammar>', /outside any <rule>/],
    [
      '<grammar mode="dtmf" root="a"><rule id="a"><one-of><item>1</item><item>yes</item></one-of></rule></grammar>',
      /"yes" is not a key/,
    ],
    ['<grammar root="a" xmlns:v="urn:v"><rule id="a">1<v:hint>2</v:hint></rule></grammar>', /<v:hint> is not part/],
    ['<grammar>#ABNF 1.0\nroot $a; $a = 1;</grammar>', /does not end with ";"/],
    ['<grammar type="application/srgs">1</grammar>', /does not begin with/],
    ['<grammar type="text/gsl">#ABNF 1.0; root $a; $a = 1;</grammar>', /says GSL, but it is SRGS ABNF/],
  ])('%s runs, with a warning', async (xml, warning) => {
    const grammar = await inline(xml);
    expect([grammar.samples(5).inputs, grammar.warnings]).toEqual([['1'], [expect.stringMatching(warning)]]);
  });

  test('a whole XML grammar may stand in a CDATA section', async () => {
    const xml = '<?xml version="1.0"?><grammar root="a"><rule id="a">hello</rule></grammar>';
    expect((await inline(`<grammar>\n<![CDATA[\n${xml}]]></grammar>`)).accepts('hello')).toBe(true);
  });
});

describe('JSGF', () => {
  test('every public rule is active, and imports are found by their package', async () => {
    const grammar = await file('trip.gram', {
      'trip.gram': `#JSGF V1.0 en;\ngrammar trip; import <geo.cities.*>;
        public <go> = [please] <trip.verb> <city>+; public <stop> = /2/ stop | /0/ halt; <verb> = visit;`,
      'geo/cities.gram': '#JSGF V1.0; grammar geo.cities; public <city> = "new york" | oslo;',
    });
    expect(['visit oslo new york', 'stop', 'halt', 'visit'].map(grammar.accepts)).toEqual([true, true, false, false]);
  });

  test("VoiceXML 1.0's <dtmf> lists keys, the star among them", async () => {
    const grammar = await inline(`<dtmf type="${JSGF}">1 {sales} | * | 9 * | #</dtmf>`);
    expect([grammar.mode, grammar.samples(9).inputs]).toEqual(['dtmf', ['1', '*', '#', '9*']]);
  });
});

describe('GSL', () => {
  test('a grammar of words and keys is two grammars', async () => {
    const grammar = await typed('text/gsl', '[ sales (?tech support) dtmf-1 (dtmf-star dtmf-2) ] ; a comment');
    expect(grammar.samples(9).inputs).toEqual(['sales', 'support', 'tech support']);
    expect([grammar.twin?.mode, grammar.twin?.samples(9).inputs]).toEqual(['dtmf', ['1', '*2']]);
    expect((await typed('text/gsl', '[dtmf-1 dtmf-2]')).mode).toBe('dtmf');
  });

  test('the root is the rule that no other uses, and a capitalised word is only a warning', async () => {
    const grammar = await typed('text/gsl', 'Name [(Ada Byron) grace~0.4]\nCall (call Name)');
    expect(grammar.samples(9).inputs).toEqual(['call grace', 'call Ada Byron']);
    expect(grammar.warnings).toHaveLength(2);
  });

  test('an unknown function is refused before any caller meets it', async () => {
    expect((await refusal(typed('text/gsl', '[a {<x sqrt(4)>}]'))).message).toMatch(/sqrt\(\) is not supported/);
  });
});

test.each([
  ['[1-3]|\\*', ['1', '2', '3', '*']],
  ['*', ['*']],
  ['^9[^0-9]$', ['9*', '9#']],
  ['1{2,3}#?', ['11', '11#', '111', '111#']],
  ['.', '0123456789*#'.split('')],
])('the key pattern %s takes %j', async (pattern, inputs) => {
  expect((await typed(PATTERN, pattern)).samples(20).inputs.toSorted()).toEqual(inputs.toSorted());
});

test('an approximate phrase takes any run of its words', async () => {
  const phrase = { kind: 'phrase', mode: 'voice', text: 'Stargazer astrophysics news' } as const;
  const said = ['stargazer astrophysics news', 'astrophysics', 'stargazer news'];
  const approximate = await compiled({ ...phrase, approximate: true });
  expect(said.map(approximate.accepts)).toEqual([true, true, false]);
  expect(said.map((await compiled({ ...phrase, approximate: false })).accepts)).toEqual([true, false, false]);
  expect(approximate.samples(1).inputs).toEqual([phrase.text]);
});

describe('a kind of grammar that is not declared', () => {
  test.each([
    ['yes | [oh] no', 'JSGF'],
    ['[yes (oh no)]', 'GSL'],
  ])('%s can only be %s', async (text, name) => {
    const grammar = await typed('', text);
    expect([grammar.accepts('oh no'), grammar.warnings]).toEqual([true, [expect.stringContaining(name)]]);
  });

  test.each([
    ['"application/x-swi-grammar"', () => typed('application/x-swi-grammar', 'yes | no')],
    ['"[1-5]"', () => typed('', '[1-5]')],
    ['"[a] b [c]"', () => typed('', '[a] b [c]')],
    ['"yes"', () => file('list.txt', { 'list.txt': 'yes\nno' })],
    ['"lua/5"', () => abnf('tag-format <lua/5>; $main = a;')],
  ])('%s is named, not guessed', async (name, compile) => {
    expect(await refusal(compile())).toMatchObject({
      event: 'error.unsupported.format',
      message: expect.stringContaining(name) as string,
    });
  });
});

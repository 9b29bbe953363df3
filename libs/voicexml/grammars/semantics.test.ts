import fc from 'fast-check';
import { getQuickJS } from 'quickjs-emscripten';
import { describe, expect, test } from 'vitest';
import { ScriptError, type Evaluator, type Value } from '../script/value.js';
import { abnf, abnfText, file, refusal, typed, type TrialGrammar } from './trial-grammar.js';

const quickJs = await getQuickJS();
/** QuickJS with the sandbox's stack but no deadline, which a busy machine could miss. */
const evaluator: Evaluator = {
  evaluate(program) {
    try {
      return quickJs.evalCode(program, { maxStackSizeBytes: 2 ** 17 }) as Value;
    } catch (error) {
      const { name, message } = error as Error;
      throw new ScriptError(`${name}: ${message}`);
    }
  },
};
const SISR = 'tag-format <semantics/1.0>;';
const LITERALS = 'tag-format <semantics/1.0-literals>;';

async function meaning(grammar: Promise<TrialGrammar>, input: string): Promise<Value> {
  return (await grammar).interpret(input, evaluator)?.interpretation;
}

describe('SISR', () => {
  test.each<[string, string, string, Value]>([
    [
      'properties',
      `${SISR} $main = $n {out.a = rules.n} $n {out.b = rules.latest()}; $n = x {out = 1} | y {out = 2};`,
      'x y',
      { a: 1, b: 2 },
    ],
    [
      'text',
      `${SISR} $main = to $c {out = [meta.c.text, meta.latest().text, meta.current().text]}; $c = Oslo;`,
      'to oslo',
      ['Oslo', 'Oslo', 'to Oslo'],
    ],
    [
      'the last reference by default',
      `${SISR} $main = $a $b please; $a = a {out = 1}; $b = b {out = 2};`,
      'a b please',
      2,
    ],
    ['text by default', `${SISR} $main = New York;`, 'new york', 'New York'],
    [
      'variables of a rule',
      `${SISR} $main = {var n = 0} (a {n++ // one more\n})<1-> $b {out = n + rules.b}; $b = {out = typeof n};`,
      'a a',
      '2undefined',
    ],
    ['global tags', `${SISR} {!{function twice(n) { return 2 * n }}!}; $main = a {out = twice(4)};`, 'a', 8],
    ['left recursion', `${SISR} $main = $main a {out = rules.main + 1} | a {out = 1};`, 'a '.repeat(100), 100],
    [
      'the first alternative and the longest repeat',
      `${SISR} $main = $a <0-> [a {out = 'rest'}] | a a {out = 'later'}; $a = a {out = 'first'};`,
      'a a',
      'first',
    ],
    ['a false result', `${SISR} $main = no {out = false};`, 'no', false],
    ['literals', `${LITERALS} $main = $a; $a = a {ignored} b {out = "x"};`, 'a b', 'out = "x"'],
    [
      'the drafts',
      '$main = $a {$.first = $a; $.text = $a$.text} $a {$.last = $$}; $a = x {$ = 1} | y {$ = 2};',
      'x y',
      { first: 1, text: 'x', last: 2 },
    ],
    ['bare words without a format', "$main = $a; $a = one {sales desk} | two {'x'};", 'one', 'sales desk'],
    ['every key when there are no tags', 'mode dtmf; $main = $d <3>; $d = 1 | 2;', '1 2 1', '121'],
    [
      "Nuance's keys",
      "tag-format <swi-semantics/1.0>; $main = $a {size = a.V; said = a.SWI_literal}; $a = big {V = 'L'};",
      'big',
      { size: 'L', said: 'big' },
    ],
    ["Nuance's meaning", "$main = yes {SWI_meaning = 'Y'};", 'yes', 'Y'],
    [
      'a builtin in a rule',
      `${SISR} mode dtmf; $main = 9 $<builtin:dtmf/boolean> {out.sure = rules.latest()};`,
      '91',
      { sure: true },
    ],
    [
      'words that look like script',
      `${SISR} $main = "a'); throw 1; //" {out = meta.current().text};`,
      'a throw 1',
      "a'); throw 1; //",
    ],
  ])('%s', async (_, rules, input, expected) => {
    expect(await meaning(abnf(rules), input)).toEqual(expected);
  });

  test('each file has its own tag format and globals', async () => {
    const grammar = abnf(`${SISR} {var g = 1}; $main = $<a#main> $<b> {out = [g, rules.main, rules.latest()]};`, {
      a: abnfText(`${SISR} {var g = 2}; public $main = a {out = g};`),
      b: abnfText(`${LITERALS} $main = b {g};`),
    });
    expect(await meaning(grammar, 'a b')).toEqual([1, 2, 'g']);
  });

  test.each([
    ['out = rules.none.x', /^TypeError.*line 3 of .*main\.gram/],
    ['out = (', /^SyntaxError.*line 3 of .*main\.gram/],
  ])('the tag %s fails with its line, and only when it is reached', async (tag, message) => {
    const grammar = abnf(`${SISR} $main = a {out = 1} |\nb {${tag}};`);
    expect(await meaning(grammar, 'a')).toBe(1);
    await expect(meaning(grammar, 'b')).rejects.toThrow(message);
  });
});

test.each<[string, string, string, Value]>([
  ['x-jsgf', 'visa {V} | master [card] {M}', 'master', 'M'],
  [
    'x-jsgf',
    "public <o> = <s> tea {cup.kind\\='tea'}; <s> = big {cup.size=L};",
    'big tea',
    { cup: { size: 'L', kind: 'tea' } },
  ],
  ['x-jsgf', 'a {constructor.prototype.x=1}', 'a', { constructor: { prototype: { x: '1' } } }],
  ['x-jsgf', 'a {out = 1 + 1}', 'a', 2],
  ['x-gsl', '[ [sales buy] {<dept "sales"> <floor 2>} help ]', 'buy', { dept: 'sales', floor: 2 }],
  ['x-gsl', '[ sales {<dept sales>} (get Help) ]', 'get help', 'get Help'],
  ['x-gsl', '.N (T:t ?U:u) {<n add($t $u)>} T [twenty {return(20)}] U [one {return(1)}]', 'twenty one', { n: 21 }],
  ['x-gsl', '.N (T:t ?U:u) {<n add($t $u)> <u $u>} T [twenty {return(20)}] U [one {return(1)}]', 'twenty', { n: 20 }],
  ['x-gsl', '.D +(K:k {<all strcat($k.v "!")>}) K [a {return([<v 07>])}]', 'a', { all: '07!' }],
])('%s: %s', async (type, text, input, expected) => {
  expect(await meaning(typed(`application/${type}`, text), input)).toEqual(expected);
});

describe('builtin types', () => {
  test.each<[string, Record<string, Value>]>([
    ['dtmf/boolean', { 1: true, 2: false, 3: undefined }],
    ['dtmf/boolean?y=7;n=#', { 7: true, '#': false, 1: undefined }],
    ['dtmf/digits?minlength=2;maxlength=3', { '007': '007', 1: undefined, 1234: undefined }],
    ['dtmf/number', { '3*14': '3.14', '*5': '0.5', '1*2*3': undefined }],
    ['dtmf/currency', { '12*50': '12.50', 12: '12' }],
    ['dtmf/phone', { '5550123*45': '5550123x45' }],
    ['dtmf/date', { 20240229: '20240229', 20240431: undefined, 20241301: undefined }],
    ['dtmf/time', { 1430: '1430h', 930: '0930?', '0005': '0005h', 2460: undefined }],
    ['grammar/boolean', { Yeah: true, 'no, thanks': false, maybe: undefined }],
    ['grammar/digits?length=3', { 'four oh 7': '407', 407: '407', 'four oh': undefined }],
    [
      'grammar/number',
      {
        'a hundred and five': '105',
        'two million forty thousand twenty-one': '2040021',
        'twenty one': '21',
        '-3.05': '-3.05',
        '1,200': '1200',
        'point five': '0.5',
      },
    ],
    [
      'grammar/currency',
      { 'twelve dollars and five cents': 'USD12.05', '€3.5': 'EUR3.50', 'fifty cents': '0.50', twenty: '20.00' },
    ],
    ['grammar/phone', { '(202) 555-0123 extension four': '2025550123x4' }],
    [
      'grammar/date',
      {
        'March 3rd, 2021': '20210303',
        'march 12 2021': '20210312',
        'the twenty first of May': '????0521',
        'may 2020': '202005??',
        'may twenty twenty one': '202105??',
        'july fourth nineteen oh five': '19050704',
        'june 2 two thousand and nine': '20090602',
      },
    ],
    [
      'grammar/time',
      {
        '2:30 p.m.': '0230p',
        'seven oh five': '0705?',
        '17:00': '1700h',
        noon: '1200p',
        "ten o'clock in the morning": '1000a',
        'twelve forty five am': '1245a',
        '12:05': '1205?',
      },
    ],
  ])('%s', async (type, results) => {
    const grammar = await file(`builtin:${type}`);
    const given = Object.keys(results).map((input) => [input, grammar.interpret(input, evaluator)?.interpretation]);
    expect(Object.fromEntries(given)).toEqual(results);
    const { inputs } = grammar.samples(5);
    expect(inputs.length > 0 && inputs.every(grammar.accepts)).toBe(true);
  });

  test('any time in figures means that time', async () => {
    const grammar = await file('builtin:grammar/time');
    const property = fc.property(fc.integer({ min: 1, max: 12 }), fc.nat(59), (hour, minute) => {
      const minutes = String(minute).padStart(2, '0');
      expect(grammar.interpret(`${hour}:${minutes} pm`, evaluator)?.interpretation).toBe(
        `${hour}${minutes}p`.padStart(5, '0'),
      );
    });
    fc.assert(property, { seed: 1 });
  });

  test('a misspelt parameter is a warning; an unknown type and impossible lengths are errors', async () => {
    expect((await file('builtin:dtmf/digits?lenght=3')).warnings).toEqual([expect.stringContaining('"lenght"')]);
    expect((await refusal(file('builtin:grammar/airport'))).event).toBe('error.unsupported.builtin');
    expect((await refusal(file('builtin:dtmf/digits?length=3;minlength=4'))).event).toBe('error.badfetch');
  });
});

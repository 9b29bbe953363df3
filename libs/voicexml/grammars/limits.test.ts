import { describe, expect, test } from 'vitest';
import { MAX_GRAMMAR_BYTES, MAX_INPUT_SYMBOLS, MAX_WARNINGS } from './limits.js';
import { abnf, abnfText, file, refusal, typed } from './trial-grammar.js';

const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));
/** Rules of which each is the next one twice. */
const doubling = (last: string): string =>
  `$main = $r0 a; ${times(60, (at) => `$r${at} = $r${at + 1} $r${at + 1};`).join('')} $r60 = ${last};`;

describe('limits', () => {
  test.each([
    [/8 MB/, () => file('g', { g: new Uint8Array(MAX_GRAMMAR_BYTES + 1) })],
    [/500000 parts/, () => abnf('$main = (($VOID | $VOID | $VOID | a) <9999>) <999999999>;')],
    [/deeper than 100/, () => abnf(`$main = ${'('.repeat(9999)};`)],
    [/deeper than 700/, () => abnf(`$main = ${'('.repeat(40)}a${`${'<1>'.repeat(50)})`.repeat(40)};`)],
    [/deeper than 100/, () => typed('text/gsl', `${'?'.repeat(9999)}a`)],
    [/deeper than 100/, () => typed('application/x-jsgf', `a${'+'.repeat(9999)}`)],
    [/10000 characters/, () => typed('application/grammar+regex', '.'.repeat(10_001))],
    [
      /more than 100 files/,
      () => file('0', Object.fromEntries(times(200, (at) => [at, abnfText(`$main = $<${at + 1}>;`)]))),
    ],
  ])('a grammar is refused: %s', async (message, compile) => {
    expect((await refusal(compile())).message).toMatch(message);
  });

  test('a grammar that is ambiguous everywhere matches a sentence, and gives up on a speech', async () => {
    const grammar = await abnf('$main = $main $main | $main | a | $NULL;');
    expect(grammar.accepts('a '.repeat(40))).toBe(true);
    expect(() => grammar.match('a '.repeat(MAX_INPUT_SYMBOLS))).toThrow(/too ambiguous/);
  });

  test('a word of megabytes does not overflow the stack', async () => {
    expect((await abnf('$main = a;')).accepts(`東${'a'.repeat(MAX_GRAMMAR_BYTES)}`)).toBe(false);
  });

  test('input past the limit matches nothing', async () => {
    const digits = await file('builtin:dtmf/digits');
    expect([0, 1].map((more) => digits.accepts('1'.repeat(MAX_INPUT_SYMBOLS + more)))).toEqual([true, false]);
  });

  test('rules that double sixty times are never written out', async () => {
    expect((await abnf(doubling('b'))).samples(5)).toEqual({ inputs: [], complete: false });
    const empty = await abnf(doubling('$NULL'));
    expect(empty.samples(5).inputs).toEqual(['a']);
    expect(() => empty.parse('a')).toThrow(/parse is over the limit/);
  });

  test('a chain of thousands of rules needs no stack', async () => {
    const grammar = await abnf(`$main = $r0; ${times(5000, (at) => `$r${at} = $r${at + 1};`).join('')} $r5000 = a;`);
    expect(grammar.parse('a')).toHaveLength(2 * 5002 + 1);
  });

  test('one mistake down a long list gives a few warnings', async () => {
    const grammar = await abnf(`mode dtmf; $main = ${times(99, (at) => `x${at}`).join('|')};`);
    expect(grammar.warnings).toHaveLength(MAX_WARNINGS);
  });
});

describe('samples', () => {
  test('a small grammar is listed whole, and says so only if it fits', async () => {
    const grammar = await abnf('$main = sales | [tech] support | sales;');
    expect(grammar.samples(3)).toEqual({ inputs: ['sales', 'support', 'tech support'], complete: true });
    expect(grammar.samples(2)).toMatchObject({ inputs: { length: 2 }, complete: false });
  });

  test('a long alternative is not crowded out by the many short ones', async () => {
    const grammar = await abnf('$main = $d <1-> | let me talk to an agent; $d = 0|1|2|3|4|5|6|7|8|9;');
    expect(grammar.samples(4).inputs).toContain('let me talk to an agent');
  });

  test('every word of a large grammar is in some sample', async () => {
    const grammar = await abnf('$main = [please] (small | medium | large) (tea | coffee | milk) [now | later];');
    expect(new Set(grammar.samples(8).inputs.flatMap((input) => input.split(' '))).size).toBe(9);
  });

  test('garbage makes a list incomplete', async () => {
    expect((await abnf('$main = $GARBAGE agent;')).samples(9)).toEqual({ inputs: ['agent'], complete: false });
  });

  test('a builtin value has one example', async () => {
    expect((await file('builtin:dtmf/digits?length=6')).samples(9)).toEqual({ inputs: ['123456'], complete: false });
  });
});

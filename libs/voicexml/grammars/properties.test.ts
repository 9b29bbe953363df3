import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GrammarError } from '../grammar.js';
import { abnf, file, inline, typed, type TrialGrammar } from './trial-grammar.js';

type Shape =
  { key: string } | { rule: number } | { all: Shape[] } | { any: Shape[] } | { item: Shape; operator: '?' | '*' | '+' };

const LONGEST = 4;
const INPUTS = [''];
for (const input of INPUTS) if (input.length < LONGEST) INPUTS.push(`${input}1`, `${input}2`);

function shapes(ruleCount: number): fc.Arbitrary<Shape[]> {
  const key = fc.record({ key: fc.constantFrom('1', '2') });
  const leaf = ruleCount > 1 ? fc.oneof(key, key, fc.record({ rule: fc.nat(ruleCount - 1) })) : key;
  const { shape } = fc.letrec<{ shape: Shape }>((tie) => {
    const several = fc.array(tie('shape'), { minLength: 1, maxLength: 3 });
    const repeated = fc.record({ item: tie('shape'), operator: fc.constantFrom('?', '*', '+') });
    return {
      shape: fc.oneof({ maxDepth: 3 }, leaf, fc.record({ all: several }), fc.record({ any: several }), repeated),
    };
  });
  return fc.array(shape, { minLength: ruleCount, maxLength: ruleCount });
}

/** Every sentence of the first rule, cut off after one key more than LONGEST. It shares nothing with the matcher. */
function language(rules: Shape[]): Set<string> {
  const join = (left: string[], right: string[]): string[] => [
    ...new Set(left.flatMap((start) => right.map((end) => (start + end).slice(0, LONGEST + 1)))),
  ];
  let known: string[][] = rules.map(() => []);
  function sentences(shape: Shape): string[] {
    if ('key' in shape) return [shape.key];
    if ('rule' in shape) return known[shape.rule]!;
    if ('all' in shape) return shape.all.map(sentences).reduce(join);
    if ('any' in shape) return [...new Set(shape.any.flatMap(sentences))];
    const once = sentences(shape.item);
    let result = once;
    for (let round = 0; shape.operator !== '?' && round < LONGEST; round++) result = join(result, ['', ...once]);
    return shape.operator === '+' ? result : [...new Set(['', ...result])];
  }
  for (let size = -1; size < known.flat().length;) [size, known] = [known.flat().length, rules.map(sentences)];
  return new Set(known[0]);
}

interface Syntax {
  key(key: string): string;
  rule(index: number): string;
  all(parts: string[]): string;
  any(parts: string[]): string;
  repeat(part: string, operator: '?' | '*' | '+'): string;
  compile(bodies: string[]): Promise<TrialGrammar>;
}

const RANGES = { '?': '0-1', '*': '0-', '+': '1-' };
const INFIX = {
  key: (key: string) => key,
  all: (parts: string[]) => `(${parts.join(' ')})`,
  any: (parts: string[]) => `(${parts.join('|')})`,
};
const SYNTAXES: Record<string, Syntax> = {
  XML: {
    key: (key) => ` ${key} `,
    rule: (index) => `<ruleref uri="#r${index}"/>`,
    all: (parts) => `<item>${parts.join('')}</item>`,
    any: (parts) => `<one-of>${parts.map((part) => `<item>${part}</item>`).join('')}</one-of>`,
    repeat: (part, operator) => `<item repeat="${RANGES[operator]}">${part}</item>`,
    compile: (bodies) =>
      inline(
        `<grammar mode="dtmf" root="r0">${bodies.map((body, at) => `<rule id="r${at}">${body}</rule>`).join('')}</grammar>`,
      ),
  },
  ABNF: {
    ...INFIX,
    rule: (index) => `$r${index}`,
    repeat: (part, operator) => `(${part} <${RANGES[operator]}>)`,
    compile: (bodies) => abnf(`mode dtmf; $main = $r0; ${bodies.map((body, at) => `$r${at} = ${body};`).join('\n')}`),
  },
  JSGF: {
    ...INFIX,
    rule: (index) => `<r${index}>`,
    repeat: (part, operator) => (operator === '?' ? `[${part}]` : `(${part})${operator}`),
    compile: (bodies) =>
      typed(
        'application/x-jsgf',
        `public ${bodies.map((body, at) => `<r${at}> = ${body};`).join('\n')}`,
        'mode="dtmf"',
      ),
  },
  GSL: {
    key: (key) => `dtmf-${key}`,
    rule: (index) => `R${index}`,
    all: (parts) => `(${parts.join(' ')})`,
    any: (parts) => `[${parts.join(' ')}]`,
    repeat: (part, operator) => operator + part,
    compile: (bodies) => typed('text/gsl', `.${bodies.map((body, at) => `R${at} ${body}`).join('\n')}`, 'mode="dtmf"'),
  },
  'a key pattern': {
    ...INFIX,
    rule: () => '',
    repeat: (part, operator) => `(${part})${operator}`,
    compile: ([body]) => typed('application/grammar+regex', body!),
  },
};

function written(shape: Shape, syntax: Syntax): string {
  if ('key' in shape) return syntax.key(shape.key);
  if ('rule' in shape) return syntax.rule(shape.rule);
  if ('all' in shape) return syntax.all(shape.all.map((part) => written(part, syntax)));
  if ('any' in shape) return syntax.any(shape.any.map((part) => written(part, syntax)));
  return syntax.repeat(written(shape.item, syntax), shape.operator);
}

test.each(Object.entries(SYNTAXES))('any grammar in %s matches and lists just its language', async (name, syntax) => {
  const property = fc.asyncProperty(shapes(name === 'a key pattern' ? 1 : 3), async (rules) => {
    const grammar = await syntax.compile(rules.map((rule) => written(rule, syntax)));
    const sentences = [...language(rules)];
    expect(INPUTS.map((input) => grammar.match(input))).toEqual(
      INPUTS.map((input) => ({
        full: sentences.includes(input),
        prefix: sentences.some((sentence) => sentence !== input && sentence.startsWith(input)),
      })),
    );
    const accepted = INPUTS.filter((input) => input && sentences.includes(input));
    const parsed = accepted.map((input) =>
      grammar
        .parse(input)!
        .map((step) => (step.kind === 'token' ? step.text : ''))
        .join(''),
    );
    expect(parsed).toEqual(accepted);
    const { inputs, complete } = grammar.samples(6);
    expect(inputs.filter((input) => !grammar.accepts(input))).toEqual([]);
    expect(inputs.length).toBeLessThanOrEqual(6);
    if (complete)
      expect(new Set(inputs.map((input) => input.slice(0, LONGEST + 1)))).toEqual(new Set(sentences.filter(Boolean)));
    if (sentences.some(Boolean)) expect(inputs).not.toEqual([]);
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

const PIECES =
  String.raw`( ) [ ] { } {!{ }!} < > | ; = * + ? / /* // " \ $ . - ! ~ : , ^ # 1 99999 a Main $main <main> public root <0-> <2-1> return( dtmf-1 é`.split(
    ' ',
  );
const XML_PIECES = [
  '<item>',
  '</item>',
  '<item repeat="x"/>',
  '<one-of/>',
  '<ruleref/>',
  '<ruleref uri="#main"/>',
  '<ruleref uri="http://["/>',
  '<tag>a</tag>',
  '<token/>',
  '<rule/>',
  '"',
  'a',
  '&',
  '<',
];
const noise = (pieces: string[]): fc.Arbitrary<string> =>
  fc.array(fc.constantFrom(...pieces, ' ', '\n'), { maxLength: 12 }).map((list) => list.join(''));

test.each<[string, fc.Arbitrary<() => Promise<TrialGrammar>>]>([
  [
    'XML',
    noise(XML_PIECES).map(
      (text) => () => file('g', { g: `<grammar root="main"><rule id="main">${text}</rule></grammar>` }),
    ),
  ],
  ['ABNF', noise(PIECES).map((text) => () => abnf(`$main = ${text};`))],
  ['an ABNF header', noise(PIECES).map((text) => () => abnf(text))],
  ['JSGF', noise(PIECES).map((text) => () => typed('application/x-jsgf', text))],
  ['GSL', noise(PIECES).map((text) => () => typed('text/gsl', text))],
  ['GSL commands', noise(PIECES).map((text) => () => typed('text/gsl', `[a {${text}}]`))],
  ['a key pattern', noise(PIECES).map((text) => () => typed('application/grammar+regex', text))],
  ['text without a type', noise(PIECES).map((text) => () => typed('', text))],
  [
    'a builtin',
    noise(['length', 'y', 'max', '=', ';', '0', '3', '-', '%']).map(
      (text) => () => file(`builtin:dtmf/digits?${text}`),
    ),
  ],
  ['a file', fc.uint8Array().map((bytes) => () => file('g.gsl', { 'g.gsl': bytes }))],
])('garbage in %s is refused as a grammar, or is one that takes its own samples', async (_, attempts) => {
  const property = fc.asyncProperty(attempts, async (attempt) => {
    const grammar = await attempt().catch((error: Error) => error);
    if (!(grammar instanceof Error)) return grammar.samples(3).inputs.every((input) => grammar.accepts(input));
    return grammar instanceof GrammarError || grammar.message.startsWith('404');
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

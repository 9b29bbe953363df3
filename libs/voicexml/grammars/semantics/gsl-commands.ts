import { Scanner } from '../formats/scanner.js';
import type { Tag } from '../rules.js';

const OPERATORS = new Map<string, (first?: string, second?: string) => string>([
  ['add', (first, second) => `(${number(first)} + ${number(second)})`],
  ['sub', (first, second) => `(${number(first)} - ${number(second)})`],
  ['mul', (first, second) => `(${number(first, 1)} * ${number(second, 1)})`],
  ['div', (first, second) => `Math.trunc(${number(first)} / ${number(second, 1)})`],
  ['neg', (first) => `(-${number(first)})`],
  ['strcat', (first, second) => `[${first}, ${second}].join('')`],
]);
const NAME = /[^\s<>()[\]"$]+/y;

/**
 * Translates GSL's commands to script: `<slot value>`, `return(value)`, and `:name`, which keeps what the rule before
 * it returned. Slots belong to the whole utterance, and variables to the rule. Throws a GrammarError.
 */
export function gslScript({ text, line }: Tag, uri: string | undefined): string {
  const scanner = new Scanner(text, { uri, line, inline: false, warn() {} });
  const statements: string[] = [];
  while (!scanner.done) {
    const variable = scanner.take(/:(\w+)/y)?.[1];
    if (variable) statements.push(`__kept[${JSON.stringify(variable)}] = rules.latest();`);
    else if (scanner.take(/</y)) statements.push(`__fill(${pair(scanner).join(', ')});`);
    else {
      scanner.expect(/return\s*\(/y, 'a command, such as <slot value> or return(value)');
      statements.push(`out = ${value(scanner)};`);
      scanner.expect(/\)/y, '")"');
    }
  }
  return statements.join(' ');
}

function pair(scanner: Scanner): [string, string] {
  const name = JSON.stringify(scanner.expect(NAME, 'the name of a slot')[0]);
  const content = value(scanner);
  scanner.expect(/>/y, '">"');
  return [name, content];
}

function value(scanner: Scanner): string {
  return scanner.nested(() => {
    const text = scanner.take(/"([^"]*)"/y)?.[1];
    if (text !== undefined) return JSON.stringify(text);
    const path = scanner.take(/\$([\w.-]+)/y)?.[1];
    if (path) return variableAt(path);
    if (scanner.take(/\(/y)) return `[${valuesToClose(scanner).join(', ')}]`;
    if (scanner.take(/\[/y)) {
      const fields: string[] = [];
      while (scanner.expect(/[<\]]/y, '"<" or "]"')[0] === '<') fields.push(pair(scanner).join(': '));
      return `{${fields.join(', ')}}`;
    }
    const word = scanner.expect(NAME, 'a value')[0];
    if (!scanner.takeAdjacent(/\(/y)) return /^(?:0|-?[1-9]\d{0,14})$/.test(word) ? `(${word})` : JSON.stringify(word);
    const operator = OPERATORS.get(word);
    if (!operator) throw scanner.error(`the GSL function ${word}() is not supported`);
    const [first, second] = valuesToClose(scanner);
    return operator(first, second);
  });
}

function valuesToClose(scanner: Scanner): string[] {
  const values: string[] = [];
  while (!scanner.take(/\)/y)) values.push(value(scanner));
  return values;
}

function variableAt(path: string): string {
  const [name, ...fields] = path.split('.');
  if (name === 'string') return 'meta.current().text';
  const start = name === 'return' ? 'rules.latest()' : `__kept[${JSON.stringify(name)}]`;
  return start + fields.map((field) => `?.[${JSON.stringify(field)}]`).join('');
}

/** A variable that was never set counts as nothing in a sum or a product. */
function number(script: string | undefined, otherwise = 0): string {
  return `Number(${script} ?? ${otherwise})`;
}

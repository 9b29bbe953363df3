import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { UserError } from '../user-error.js';
import { ConfigFile } from './config-file.js';
import { configJsonSchema } from './schema.js';

const open = (text, env = {}) => new ConfigFile('dialtrace.yaml', text, env);

function errorOf(text) {
  try {
    open(text);
  } catch (error) {
    expect(error).toBeInstanceOf(UserError);
    return error.message;
  }
  throw new Error('The file was accepted.');
}

describe('a configuration file', () => {
  it('keeps keys as they were written, and reads numbers and booleans where those are wanted', () => {
    const text = 'answers:\n  pin: 0042\n  account: 48213#\nstart: [0, 1]\nconcurrency: 08\nallowChanges: yes\n';
    expect(open(text).config).toEqual({
      answers: { pin: '0042', account: '48213#' },
      start: ['0', '1'],
      concurrency: 8,
      allowChanges: true,
    });
  });

  it.each(['', '# nothing yet\n', '---\n'])('may be as empty as %j', (text) => {
    expect(open(text).config).toEqual({});
  });

  it('takes values from the environment, as text and never as YAML', () => {
    const text = 'concurrency: ${N}\nsip:\n  user: $${HOME}\n  password: ${SECRET}\n';
    expect(open(text, { N: '3', SECRET: 'a: [b] # ${N}' }).config).toEqual({
      concurrency: 3,
      sip: { user: '${HOME}', password: 'a: [b] # ${N}' },
    });
  });

  it('needs a variable only when its target is used', () => {
    const file = open('targets:\n  a:\n    dial: sip:1@a\n  b:\n    dial: sip:1@b\n    answers:\n      pin: ${PIN}\n');
    expect(file.entry('targets', 'a')).toEqual({ dial: 'sip:1@a' });
    expect(() => file.entry('targets', 'b')).toThrow('dialtrace.yaml:7: the environment variable PIN is not set');
  });

  it('shares settings through anchors', () => {
    const file = open('targets:\n  a: &a\n    dial: sip:1@a\n    repeat: 2\n  b:\n    <<: *a\n    dial: sip:1@b\n');
    expect(file.entry('targets', 'b')).toEqual({ dial: 'sip:1@b', repeat: 2 });
  });

  it.each([
    ['keys: all\nbudgets:\n  cals: 3\n', 'dialtrace.yaml:3: budgets.cals: there is no such setting'],
    ['\nconcurrency: many\n', 'dialtrace.yaml:2: concurrency: expected a number'],
    ['concurrency: 0\n', 'dialtrace.yaml:1: concurrency: expected more than 0'],
    ['keys: some\n', 'keys: expected one of: all, announced'],
    ['hours:\n  - from: 9:00\n  - from: noon\n', 'dialtrace.yaml:3: hours[1].from: expected a time'],
    ['targets:\n  bank:\n    keys: all\n', 'dialtrace.yaml:2: targets.bank.dial: this is missing'],
    ['targets:\n  bank:\n    dial: 555\n    trunk: pbx\n', 'dialtrace.yaml:4: there is no trunk "pbx"'],
    ['keys: all\nkeys: all\n', 'dialtrace.yaml:2: this is not valid YAML (duplicate key)'],
    ['budgets:\n\tcalls: 3\n', 'dialtrace.yaml:2: this is not valid YAML (tab as indent)'],
    ['answers:\n  pin: #1234\n', 'dialtrace.yaml:2: answers.pin: expected 1 to 64 keys'],
    [`start: ${'['.repeat(100)}${']'.repeat(100)}`, 'nested over 20 deep'],
    ['start: &a [*a]', 'inside its own anchor'],
  ])('names the line and the cause in %j', (text, message) => {
    expect(errorOf(text)).toContain(message);
  });

  it.each([
    'answers:\n  pin: *73914#\n',
    'answers:\n  pin: 73914x\n',
    'answers: {pin=73914}\n',
    'answers: pin=73914\n',
    'answers:\n  pin: "73914\n',
    'sip: {password:x73914}\n',
    'sip:\n  password: a: 73914\n',
  ])('does not quote the secret in %j', (text) => {
    expect(errorOf(text)).not.toContain('73914');
  });

  it('gives settings or a clear error for any text', () => {
    const pieces = ['targets', 'answers', 'hours', 'sip', 'start', '__proto__', '<<', ': ', '\n', '  ', '- ', '[', ']'];
    const more = ['{', '}', '&a ', '*a', '? ', '!!int ', '1', '"', '${X}', '${constructor}', '---\n', '\0', ', '];
    const yamlish = fc.array(fc.constantFrom(...pieces, ...more), { maxLength: 16 }).map((parts) => parts.join(''));
    const property = fc.property(fc.oneof(yamlish, fc.string({ unit: 'binary' })), (text) => {
      try {
        return typeof open(text).config === 'object';
      } catch (error) {
        return error instanceof UserError && error.message.startsWith('dialtrace.yaml');
      }
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

describe('the documentation', () => {
  const docs = new URL('../../../docs/', import.meta.url);

  it('publishes the JSON Schema that the code has (`npx vitest run config-file -u` renews it)', async () => {
    const schema = `${JSON.stringify(configJsonSchema(), undefined, 2)}\n`;
    await expect(schema).toMatchFileSnapshot(new URL('config.schema.json', docs).pathname);
  });

  it('shows only examples that are valid', () => {
    const examples = [...readFileSync(new URL('configuration.md', docs), 'utf8').matchAll(/```yaml\n(.*?)```/gs)];
    expect(examples.length).toBeGreaterThan(0);
    for (const [, text] of examples) {
      const env = Object.fromEntries([...text.matchAll(/\$\{(\w+)\}/g)].map(([, name]) => [name, '1234']));
      expect(open(text, env).config).not.toEqual({});
    }
  });
});

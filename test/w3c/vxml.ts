/**
 * Runs W3C's VoiceXML 2.0 and 2.1 implementation-report tests, which are not part of the project:
 *
 *     npx tsx test/w3c/vxml.ts FOLDER [NAME...]
 *
 * FOLDER holds them with an index.json. Every fetch is answered from it, and nothing touches the network.
 */
import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import {
  Application,
  wordsOf,
  type Device,
  type Diagnostic,
  type Input,
  type Prompt,
  type Transport,
} from '../../libs/voicexml/index.js';
import { CASES, type Case, type Run } from './vxml-cases.js';
import { toVoiceXml } from './vxml-transform.js';

interface Row {
  entry: string;
  class: 'auto' | 'transcript' | 'transfer' | 'broken';
  input: string[];
  files: string[];
}

const MAX_TURNS = 12;

const [folder, ...only] = process.argv.slice(2);
if (!folder) throw new Error('Usage: tsx test/w3c/vxml.ts FOLDER [NAME...]');

const nameOf = (row: Row): string => basename(row.entry, '.txml');
const fileOf = (uri: string): string => basename(uri.split('?')[0]!).replace(/\.vxml$/, '.txml');

function serve(requested: string[], missing: string[], withheld: (file: string) => boolean): Transport {
  return async ({ url }) => {
    const path = join(folder!, url.pathname.replace(/^\/vxml\//, '/vxml20/cudl/').replace(/\.vxml$/, '.txml'));
    requested.push(basename(path));
    if (!existsSync(path) || withheld(basename(path))) {
      missing.push(basename(path));
      return { status: 404, headers: {}, bytes: new Uint8Array() };
    }
    const bytes = readFileSync(path);
    return { status: 200, headers: {}, bytes: path.endsWith('.txml') ? toVoiceXml(bytes) : bytes };
  };
}

function caller({ inputs, transfer }: Case, turns: string[], played: string[], given: string[]): Device {
  const orders = new Map<string, Input>();
  const hear = (prompts: Prompt[]): Input | undefined => {
    if (turns.push(wordsOf(prompts)) > MAX_TURNS) throw new Error(`it took over ${MAX_TURNS} turns`);
    let order: Input | undefined;
    for (const part of prompts.flatMap(({ parts }) => parts)) {
      if (part.kind === 'audio' && part.audio) played.push(fileOf(part.uri));
      const [mark, kind, value = ''] = part.kind === 'mark' ? part.name.split(':') : [];
      if (mark !== 'input') continue;
      order = kind === 'speech' ? { kind, text: value } : kind === 'keys' ? { kind, keys: value } : { kind: 'noinput' };
    }
    return order;
  };
  return {
    async collect({ prompts, place }) {
      const key = JSON.stringify(place);
      const order = hear(prompts);
      if (order) orders.set(key, order);
      const input = inputs?.[given.length] ?? orders.get(key) ?? { kind: 'noinput' };
      given.push(input.kind === 'keys' ? 'dtmf' : input.kind);
      return input;
    },
    async transfer({ prompts }) {
      hear(prompts);
      if (!transfer) throw new Error('it made a transfer');
      given.push('transfer');
      return transfer;
    },
    record: () => Promise.reject(new Error('it made a recording')),
    play: async (prompts) => void hear(prompts),
  };
}

/** The reasons why a test has not passed. Reaching `conf:pass` is not enough, since many do so on any failed fetch. */
async function faultsOf(row: Row, withheld = (_file: string): boolean => false): Promise<string[]> {
  const wanted = CASES[nameOf(row)] ?? {};
  const [turns, logs, requested, played, missing, given, verdicts] = Array.from({ length: 7 }, (): string[] => []);
  const diagnostics: Diagnostic[] = [];
  const start = `http://localhost/${row.entry.replace('vxml20/cudl/', 'vxml/')}`;
  const application = new Application(start, { transport: serve(requested!, missing!, withheld) });
  let run: Run;
  try {
    const outcome = await application.call(caller(wanted, turns!, played!, given!), {
      observe(happening) {
        if (happening.kind === 'diagnostic') diagnostics.push(happening.diagnostic);
        if (happening.kind !== 'log') return;
        if (happening.label === 'pass' || happening.label === 'fail')
          verdicts!.push(`${happening.label} ${happening.message}`.trim());
        else logs!.push(happening.message);
      },
    });
    run = { outcome, turns: turns!, logs: logs!, requested: requested!, played: played! };
  } catch (error) {
    return [String(error)];
  }

  const refused = diagnostics.filter(({ type }) => type === 'invalid-document' || type === 'invalid-grammar');
  const refusedFiles = [...new Set(refused.map(({ place }) => fileOf(place.document)))];
  const lost = missing!.filter((file) => !/\.(wav|au)$/.test(file));
  const needed = row.files.map((file) => basename(file)).filter((file) => !wanted.unneeded?.includes(file));
  const inputs = wanted.unvisited ? [] : [...row.input, ...(wanted.transfer ? ['transfer'] : [])];
  const faults = [
    verdicts!.join() !== (wanted.silent ? '' : 'pass') && `its verdict was "${verdicts!.join(', ')}"`,
    run.outcome.diagnostic && `it was stopped: ${run.outcome.diagnostic.message}`,
    row.class === 'transcript' && !wanted.check && 'the runner has no check for its transcript',
    wanted.check?.(run) === false && `its transcript is wrong: ${JSON.stringify({ turns, logs })}`,
    lost.join() !== (wanted.absent ?? []).join() && `the files not found were [${lost.join()}]`,
    refusedFiles.join() !== (wanted.invalid ?? []).join() && `the files refused were [${refusedFiles.join()}]`,
    refused.some(({ message }) => message.includes('read as XML')) && 'a file was refused for its syntax',
    wanted.unvisited && given!.length > 0 && 'it asked for input',
    ...needed.map((file) => !requested!.includes(file) && `it never fetched ${file}`),
    ...inputs.map((kind) => !given!.includes(kind) && `it never took ${kind}`),
  ].filter((fault) => typeof fault === 'string');
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  return faults.length === 0
    ? []
    : [...faults, ...errors.map(({ message, place }) => `(line ${place.line}: ${message})`)];
}

const index = JSON.parse(readFileSync(join(folder, 'index.json'), 'utf8')) as Row[];
const rows = index.filter((row) => row.class !== 'broken' && (only.length === 0 || only.includes(nameOf(row))));
const passed: Row[] = [];
let controls = 0;
for (const row of rows) {
  const faults = await faultsOf(row);
  // The control: without its other files, a test that has some must not pass.
  const isOther = (file: string): boolean => file !== basename(row.entry);
  if (faults.length === 0 && row.files.some((file) => isOther(basename(file)))) {
    controls++;
    if ((await faultsOf(row, isOther)).length === 0) faults.push('it also passes without its other files');
  }
  if (faults.length === 0) passed.push(row);
  else console.log(`FAIL ${row.entry}\n${faults.map((fault) => `  ${fault}`).join('\n')}`);
}
for (const kind of ['auto', 'transcript', 'transfer']) {
  const count = (all: Row[]): number => all.filter((row) => row.class === kind).length;
  console.log(`VoiceXML, ${kind}: ${count(passed)} of ${count(rows)} pass`);
}
console.log(`${controls} were also run without their other files, where they must fail`);
process.exitCode = rows.length > 0 && passed.length === rows.length ? 0 : 1;

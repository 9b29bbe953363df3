// Runs the W3C's SRGS 1.0 test grammars, which are kept outside the repository: tsx test/w3c/srgs.ts FOLDER
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { GrammarError, type GrammarContext } from '../../libs/voicexml/grammar.js';
import { compileGrammar } from '../../libs/voicexml/grammars/compile.js';
import type { ParseStep } from '../../libs/voicexml/grammars/match.js';
import { ACTIVE_RULES, DEPARTURES, EXCEPTIONS, HARMLESS_WARNINGS, REFUSALS, STAND_INS } from './srgs-expectations.js';

interface Case {
  input: string;
  expected: string;
}

const CASE_COUNT = 325;
const SUITE = 'http://suite.invalid/';
const folder = process.argv[2];
if (!folder) throw new Error('Name the folder that holds cases.json.');

/** Reads from the folder alone. A file that is missing is a failure of the run, never a rejection. */
function contextFor(warnings: string[], strict: boolean): GrammarContext {
  return {
    strict,
    baseUri: SUITE,
    warn: (message) => void warnings.push(message),
    async fetch(uri) {
      const standIn = STAND_INS[uri];
      if (standIn) return { uri, bytes: Buffer.from(standIn) };
      if (!uri.startsWith(SUITE)) throw new Error(`${uri} is outside the suite`);
      return { uri, bytes: await readFile(join(folder!, uri.slice(SUITE.length))) };
    },
  };
}

/** The notation of SRGS 1.0, appendix H. */
function written(steps: ParseStep[]): string {
  return steps
    .map((step, index) => {
      if (step.kind === 'close') return ']';
      const comma = index === 0 || steps[index - 1]!.kind === 'open' ? '' : ',';
      if (step.kind === 'token') return `${comma}"${step.text}"`;
      if (step.kind === 'tag') return `${comma}{!{${step.text}}!}`;
      return `${comma}$${step.target.address ? `<${step.target.address}>` : step.target.rule.name}[`;
    })
    .join('');
}

/** What is wrong, or undefined if the case passes. */
async function faultIn(file: string, { input, expected }: Case, strict: boolean): Promise<string | undefined> {
  const name = file.replace(/^test\//, '');
  const lookUp = <T>(table: Record<string, T>): T | undefined => table[name] ?? table[name.replace(/\.\w+$/, '')];
  const departure = lookUp(DEPARTURES);
  const refusal = lookUp(REFUSALS) ?? (strict ? departure : undefined);
  if ((refusal ?? departure) && expected !== 'REJECT') return 'the suite does not expect it to be rejected';
  const warnings: string[] = [];
  const parses: string[] = [];
  try {
    for (const fragment of lookUp(ACTIVE_RULES) ?? ['']) {
      const grammar = await compileGrammar({ kind: 'uri', uri: SUITE + file + fragment }, contextFor(warnings, strict));
      const steps = grammar.parse(input);
      if (grammar.match(input).full !== (steps !== undefined)) return 'matching and parsing disagree';
      if (steps) parses.push(written(steps));
      const refused = grammar.samples(20).inputs.find((sample) => !grammar.match(sample).full);
      if (refused !== undefined) return `its own sample "${refused}" does not match`;
    }
  } catch (error) {
    return error instanceof GrammarError && refusal?.test(error.message) ? undefined : `threw ${String(error)}`;
  }
  if (refusal) return `it was not refused with ${refusal}`;
  if (departure) return warnings.some((warning) => departure.test(warning)) ? undefined : `no warning ${departure}`;
  const unexpected = warnings.find((warning) => !lookUp(HARMLESS_WARNINGS)?.test(warning));
  if (unexpected) return `warned: ${unexpected}`;
  const wanted = (EXCEPTIONS[`${name}: ${input}`]?.result ?? expected).replaceAll(
    /\$<([^>]+)>/g,
    (_, uri: string) => `$<${new URL(uri, SUITE + file).href}>`,
  );
  const result = parses[0] ?? 'REJECT';
  return result === wanted ? undefined : `gave ${result}, not ${wanted}`;
}

const files = JSON.parse(await readFile(join(folder, 'cases.json'), 'utf8')) as { file: string; cases: Case[] }[];
const counts = { passed: 0, excepted: 0, failed: 0 };
for (const { file, cases } of files) {
  const name = file.replace(/^test\//, '');
  for (const each of cases) {
    const fault = (await faultIn(file, each, true)) ?? (await faultIn(file, each, false));
    const exception = EXCEPTIONS[`${name}: ${each.input}`];
    if (fault) console.error(`FAIL ${name}, "${each.input}": ${fault}`);
    else if (exception) console.log(`Exception ${name}, "${each.input}": ${exception.reason}`);
    counts[fault ? 'failed' : exception ? 'excepted' : 'passed']++;
  }
}
const total = Object.values(counts).reduce((sum, count) => sum + count);
console.log(`SRGS, ${total} cases: ${counts.passed} passed, ${counts.excepted} exceptions, ${counts.failed} failed`);
if (total !== CASE_COUNT) console.error(`FAIL: the suite should have ${CASE_COUNT} cases`);
process.exitCode = counts.failed > 0 || total !== CASE_COUNT ? 1 : 0;

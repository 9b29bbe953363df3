import { oneLine, wrap } from '#libs/report/plain-text';
import { callSecondsOf, explainAttempt, type Marks, retriesOf, STATUS_NAMES, tallyOf } from '#libs/report/script-text';
import { counted } from '#libs/report/wording';
import { fill } from '#libs/script/placeholders';
import { tellingAttempt, type ScriptResult, type SuiteResult } from '#libs/script/result';
import { masksFor, maskText } from '#libs/script/running/masks';
import { describeStep, type LoadedScript } from '#libs/script/script';
import { clockTime, colours, columns } from '../terminal/screen.js';

const MAX_LINES_A_DETAIL = 20;
const LABEL_COLUMNS = 13;

const SIGNS: Record<ScriptResult['status'], string> = {
  passed: colours.green('✓'),
  flaky: colours.yellow('!'),
  failed: colours.red('✗'),
  error: colours.red('✗'),
  stopped: colours.yellow('-'),
};

/** Colours are added once the lines are broken, since their codes take no room. */
function tinted(lines: readonly string[]): string[] {
  const marks: Marks = { expected: colours.red, heard: colours.cyan };
  const text = lines.join('\n');
  return text
    .replaceAll(/\[-.*?-\]/gs, (words) => marks.expected(words))
    .replaceAll(/\{\+.*?\+\}/gs, (words) => marks.heard(words))
    .split('\n');
}

export function resultLines(result: ScriptResult, locate: (path: string) => string): string[] {
  const { name, status } = result;
  const notes = [status !== 'passed' && STATUS_NAMES[status], retriesOf(result), clockTime(callSecondsOf(result))];
  const title = `${SIGNS[status]} ${oneLine(name)} ${colours.dim(`(${notes.filter(Boolean).join(', ')})`)}`;
  const attempt = tellingAttempt(result);
  const explanation = attempt && explainAttempt(attempt, locate);
  if (!explanation) return [title];
  const details = explanation.details.flatMap(([label, text]) =>
    tinted(label === 'recording' ? [text] : wrap(text, columns() - LABEL_COLUMNS - 2, MAX_LINES_A_DETAIL)).map(
      (line, index) => `  ${colours.dim(`  ${index === 0 ? label : ''}`.padEnd(LABEL_COLUMNS))}${line}`,
    ),
  );
  return [
    title,
    ...wrap(explanation.heading, columns() - 2, MAX_LINES_A_DETAIL).map((line) => `  ${line}`),
    ...details,
  ];
}

export function totalsLine(suite: SuiteResult): string {
  const { scripts, rejudged } = suite;
  const calls = scripts.reduce((sum, { attempts }) => sum + attempts.length, 0);
  const seconds = scripts.reduce((sum, script) => sum + callSecondsOf(script), 0);
  const cost = rejudged ? 'No call was placed' : `${counted(calls, 'call')}, ${clockTime(seconds)} of call time`;
  const unbegun = scripts.filter(({ attempts }) => attempts.length === 0).length;
  const why =
    unbegun > 0
      ? `\n${counted(unbegun, 'script')} got no call, after an error, an interruption, or the end of a budget or of the allowed hours.`
      : '';
  return `${colours.bold(tallyOf(suite))}. ${cost}.${why}`;
}

/** A script as it was understood. */
export function listingOf({ script, secrets = {} }: LoadedScript): string[] {
  const { name, tags, steps, values: plain = {} } = script;
  const masks = masksFor(steps, { plain, secrets });
  const texts = steps.map((step) => maskText(fill(describeStep(step), { plain, secrets: {} }), masks));
  return [
    colours.bold(oneLine([name, ...tags.map((tag) => `@${tag}`)].join(' '))),
    ...texts.map((text) => `  ${oneLine(text)}`),
  ];
}

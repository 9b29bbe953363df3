import type { InputMode, Recognition } from '../../grammar.js';
import { ScriptError, type Evaluator, type Value } from '../../script/value.js';
import { MAX_SCRIPT_CHARACTERS } from '../limits.js';
import type { Target } from '../link.js';
import type { ParseStep } from '../match.js';
import { joinTokens } from '../symbols.js';
import { IN_A_TAG, placeOf, programFor, type Application } from './program.js';
import { jsgfResult, literalOf } from './tags.js';

/** The semantic result of a parse (SISR 1.0, sections 5 and 6). The evaluator is used only if a tag is script. */
export function interpret(steps: ParseStep[], mode: InputMode, evaluator: Evaluator): Recognition {
  const applications = applicationsOf(steps, mode);
  const { text: utterance, target, known } = applications.at(-1)!;
  const tags = steps.filter((step) => step.kind === 'tag');
  const { tagFormat } = target.set;
  const declaresSisr = tagFormat === 'script' || tagFormat === 'literals';
  // Without SISR, "$digit $digit" means both digits, where its default would be the last alone.
  if (tags.length === 0 && !declaresSisr && !isOnlyBuiltin(applications))
    return { utterance, interpretation: utterance };
  const plain = tagFormat === 'jsgf' && tags.length > 0 ? jsgfResult(tags) : undefined;
  if (plain !== undefined) return { utterance, interpretation: plain };
  return { utterance, interpretation: known ? known.value : run(applications, evaluator) };
}

function isOnlyBuiltin(applications: Application[]): boolean {
  return applications.filter(({ target }) => target.set.meaning).length === 1;
}

/** Every use of a rule in the parse, each after those within it. */
function applicationsOf(steps: ParseStep[], mode: InputMode): Application[] {
  const done: Application[] = [];
  const open: { target: Target; parts: Application['parts']; firstToken: number }[] = [];
  const tokens: string[] = [];
  let characters = 0;
  for (const step of steps) {
    if (characters > MAX_SCRIPT_CHARACTERS) {
      throw new ScriptError(`the tags of this match are over the limit of ${MAX_SCRIPT_CHARACTERS} characters`, true);
    }
    if (step.kind === 'tag') characters += step.text.length;
    if (step.kind === 'open') open.push({ target: step.target, parts: [], firstToken: tokens.length });
    else if (step.kind === 'token') tokens.push(step.text);
    else if (step.kind === 'tag') open.at(-1)!.parts.push(step);
    else {
      const { target, parts, firstToken } = open.pop()!;
      const own = tokens.slice(firstToken);
      const application: Application = { kind: 'rule', id: done.length, target, parts, text: joinTokens(own, mode) };
      application.known = target.set.meaning ? { value: target.set.meaning(own) } : knownValue(application);
      characters += application.text.length;
      done.push(application);
      open.at(-1)?.parts.push(application);
    }
  }
  return done;
}

function knownValue({ parts, target: { set }, text }: Application): Application['known'] {
  if (set.tagFormat === 'gsl') return undefined;
  const children = parts.filter((part) => part.kind === 'rule');
  if (children.some((child) => !child.known)) return undefined;
  const literals = parts.filter((part) => part.kind === 'tag').map((tag) => literalOf(tag, set.tagFormat));
  if (literals.includes(undefined)) return undefined;
  return literals.length > 0 ? { value: literals.at(-1) } : (children.at(-1)?.known ?? { value: text });
}

function run(applications: Application[], evaluator: Evaluator): Value {
  const { program, scripts } = programFor(applications);
  try {
    return evaluator.evaluate(program);
  } catch (error) {
    if (!(error instanceof ScriptError) || error.overLimit || error.message.includes(IN_A_TAG)) throw error;
    // The program did not start, so one of its tags does not parse.
    for (const [tag, { script, uri }] of scripts) checkSyntax(script, placeOf(tag, uri), evaluator);
    throw error;
  }
}

function checkSyntax(script: string, place: string, evaluator: Evaluator): void {
  try {
    evaluator.evaluate(`(function () {${script}\n}); 0`);
  } catch (error) {
    throw error instanceof ScriptError ? new ScriptError(error.message + place, error.overLimit) : error;
  }
}

import { namesIn } from '../document/check.js';
import { brokenLink, semanticError, ThrownEvent } from '../event.js';
import { literal, objectOf } from '../script/sandbox.js';
import type { Value } from '../script/value.js';
import type { XmlElement, XmlNode } from '../xml/tree.js';
import { branchOf, roundsOf } from './branches.js';
import { runData, runScript, runVar } from './declarations.js';
import { submissionOf } from './fetching.js';
import { isInput } from './form-state.js';
import { either, enter, holds, placeOf, type Frame, type Jump } from './frame.js';
import { targetOf } from './navigation.js';
import { queuePrompt } from './prompts.js';

/** Runs executable content (2.0, section 5.3) in the frame's scope. */
export async function runContent(frame: Frame, nodes: readonly XmlNode[]): Promise<Jump | undefined> {
  for (const node of nodes) {
    const jump = node.kind === 'element' ? await runElement(frame, node) : undefined;
    if (jump) return jump;
  }
  return undefined;
}

/** Runs a block, `<filled>` or handler, in an anonymous scope of its own. */
export function runBody(frame: Frame, element: XmlElement): Promise<Jump | undefined> {
  return runContent({ ...frame, scope: frame.scope.inner() }, element.children);
}

async function runElement(frame: Frame, element: XmlElement): Promise<Jump | undefined> {
  const attributes = enter(frame, element);
  switch (element.name) {
    case 'if':
      return runContent(frame, branchOf(frame, element));
    case 'foreach':
      for (const _ of roundsOf(frame, element)) {
        const jump = await runContent(frame, element.children);
        if (jump) return jump;
      }
      return undefined;
    case 'goto':
      return goTo(frame, element);
    case 'submit': {
      const inputs = frame.form?.dialog.items.filter(isInput).flatMap(({ name }) => name ?? []);
      const next = either(frame, element, 'next', 'expr')!;
      return { kind: 'dialog', target: await targetOf(frame, element, next, submissionOf(frame, element, inputs)) };
    }
    case 'throw':
      throw eventOf(frame, element)!;
    case 'return': {
      if (frame.context.callers.length === 0) throw semanticError('<return> is outside a subdialog');
      const variables = namesIn(attributes.namelist);
      const value = eventOf(frame, element) ?? objectOf(variables.map((name) => [name, frame.scope.hold(name)]));
      return { kind: 'return', value };
    }
    case 'exit':
      return { kind: 'end', outcome: { reason: 'exit', place: frame.call.here, value: valueOf(frame, element) } };
    case 'disconnect': {
      const value = valueOf(frame, element);
      // Handlers of the hang-up often disconnect again, which must not bring them round once more.
      if (frame.call.ended) return { kind: 'end', outcome: frame.call.ended };
      await frame.call.flush();
      frame.call.ended = { reason: 'disconnect', place: frame.call.here, value };
      throw new ThrownEvent('connection.disconnect.hangup');
    }
    default:
      await runStatement(frame, element);
      return undefined;
  }
}

/** The elements that lead nowhere. */
async function runStatement(frame: Frame, element: XmlElement): Promise<void> {
  switch (element.name) {
    case 'var':
      return runVar(frame, element);
    case 'script':
      return runScript(frame, element);
    case 'data':
      return runData(frame, element);
    case 'assign':
      return frame.scope.assign(element.attributes.name!, element.attributes.expr!);
    case 'clear':
      return clear(frame, element);
    case 'log':
      return log(frame, element);
    case 'prompt':
      if (holds(frame, element)) await queuePrompt(frame, element, frame.event === undefined ? 'content' : 'handler');
      return;
    case 'reprompt':
      if (frame.form) frame.form.wantsPrompts = true;
  }
}

/** The event of a `<throw>`, `<return>`, `<link>` or `<choice>`, if it has one. */
export function eventOf(frame: Frame, element: XmlElement): ThrownEvent | undefined {
  const name = either(frame, element, 'event', 'eventexpr')?.trim();
  if (name === undefined) return undefined;
  if (!/^\S+$/.test(name)) throw semanticError(`"${name}" is not the name of an event`);
  const { message, messageexpr } = element.attributes;
  const payload = messageexpr === undefined ? literal(message) : frame.scope.hold(messageexpr);
  return new ThrownEvent(name, message, { payload });
}

async function goTo(frame: Frame, element: XmlElement): Promise<Jump> {
  const name = either(frame, element, 'nextitem', 'expritem');
  if (name === undefined) {
    return { kind: 'dialog', target: await targetOf(frame, element, either(frame, element, 'next', 'expr')!) };
  }
  const item = frame.form?.dialog.items.find((candidate) => candidate.name === name);
  if (item) return { kind: 'item', item };
  const advice = frame.context.document.parsed.byId.has(name) ? `; to go to that dialog, write next="#${name}"` : '';
  throw brokenLink(`this form has no item "${name}"${advice}`);
}

function valueOf({ scope }: Frame, { attributes: { expr, namelist } }: XmlElement): Value {
  if (expr !== undefined) return scope.value(expr);
  return namelist === undefined
    ? undefined
    : Object.fromEntries(namesIn(namelist).map((name) => [name, scope.value(name)]));
}

function clear({ form, scope }: Frame, { attributes }: XmlElement): void {
  const names = namesIn(attributes.namelist);
  if (names.length === 0) for (const item of form?.dialog.items ?? []) form?.clear(item);
  for (const name of names) {
    scope.assign(name, 'void 0');
    const item = form?.dialog.items.find((candidate) => candidate.name === name.replace(/^dialog\./, ''));
    if (item) form?.clear(item);
  }
}

function log(frame: Frame, element: XmlElement): void {
  const { label, expr } = element.attributes;
  const pieces = element.children.map((node) =>
    node.kind === 'element' ? frame.scope.text(node.attributes.expr!) : node.text,
  );
  if (expr !== undefined) pieces.push(' ', frame.scope.text(expr));
  const message = pieces.join('').replaceAll(/\s+/g, ' ').trim();
  frame.call.parts.observe({ kind: 'log', label, message, place: placeOf(frame, element) });
}

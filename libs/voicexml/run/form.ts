import type { Dialog, Item } from '../document/document.js';
import { DECLARATIONS, TOLERATED_INITIALISERS } from '../document/vocabulary.js';
import { literal, type Held } from '../script/sandbox.js';
import { elementsOf, type XmlElement } from '../xml/tree.js';
import { runContent } from './content.js';
import { guarded } from './events.js';
import { fillSlots, runFilled } from './filling.js';
import { FormState } from './form-state.js';
import { enter, holds, placeOf, type Frame, type Jump, type Result } from './frame.js';
import { visit } from './items.js';
import { queueItemPrompts } from './prompts.js';

type FormFrame = Frame & { form: FormState };

/** The form interpretation algorithm (2.0, appendix C). It ends with the jump that leaves the dialog. */
export async function runDialog(
  outer: Frame,
  dialog: Dialog,
  parameters: Map<string, Held> | undefined,
  result: Result | undefined,
): Promise<Exclude<Jump, { kind: 'item' }>> {
  const form = new FormState(dialog, outer.scope.inner(['dialog']));
  const frame: FormFrame = { ...outer, form, scope: form.scope };
  const { call } = frame;
  enter(frame, dialog.element);
  call.parts.observe({ kind: 'dialog', place: call.here });

  let jump = await initialise(frame, parameters);
  form.wantsPrompts = true;
  if (!jump && result) jump = await runFilled(frame, fillSlots(form, result));
  while (!jump || jump.kind === 'item') jump = await (jump ? runItem(frame, jump.item) : runNextItem(frame));
  return jump;
}

async function initialise(frame: FormFrame, parameters: Map<string, Held> | undefined): Promise<Jump | undefined> {
  const { element, items } = frame.form.dialog;
  const itemOf = new Map(items.map((item) => [item.element, item]));
  let nextItem: Jump | undefined;
  for (const child of elementsOf(element)) {
    const item = itemOf.get(child);
    if (!item && !DECLARATIONS.includes(child.name) && !TOLERATED_INITIALISERS.includes(child.name)) continue;
    const jump = await guarded(frame, () => declare(frame, child, item, parameters));
    if (jump && jump.kind !== 'item') return jump;
    nextItem = jump ?? nextItem;
  }
  return nextItem;
}

async function declare(
  frame: FormFrame,
  element: XmlElement,
  item: Item | undefined,
  parameters: Map<string, Held> | undefined,
): Promise<Jump | undefined> {
  const { form, scope } = frame;
  const { name, expr } = enter(frame, element);
  const parameter = element.name === 'var' ? parameters?.get(name!) : undefined;
  if (parameter) scope.declare(name!, parameter);
  else if (!item) return runContent(frame, [element]);
  else if (name === undefined) {
    if (expr?.trim() && scope.render(expr) !== undefined) form.fill(item, literal(true));
  } else {
    if (element.name !== 'block') scope.declare(`${name}$`);
    if (expr?.trim()) scope.declareAs(name, expr);
    else scope.declare(name);
  }
  return undefined;
}

/** The select phase. */
async function runNextItem(frame: FormFrame): Promise<Jump | undefined> {
  const { form, call } = frame;
  let next: Item | undefined;
  const jump = await guarded(frame, async () => {
    const isFilled = form.filled();
    next = form.dialog.items.find((item) => !isFilled(item) && holds(frame, item.element));
    return next ? undefined : { kind: 'end', outcome: { reason: 'finished', place: call.here } };
  });
  return next ? runItem(frame, next) : jump;
}

async function runItem(outer: FormFrame, item: Item): Promise<Jump | undefined> {
  const frame = { ...outer, item };
  const { form, call } = frame;
  const { wantsPrompts } = form;
  form.wantsPrompts = true;
  await call.move(placeOf(frame, item.element));
  let justFilled: Item[] = [];
  const jump = await guarded(frame, async () => {
    if (wantsPrompts && item.element.name !== 'block') await queueItemPrompts(frame, item, form.countPrompt(item));
    const visited = await visit(frame, item);
    if (!Array.isArray(visited)) return visited;
    justFilled = visited;
    return undefined;
  });
  return jump ?? runFilled(outer, justFilled);
}

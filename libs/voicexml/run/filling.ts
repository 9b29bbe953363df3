import { namesIn } from '../document/check.js';
import type { Item } from '../document/document.js';
import { ThrownEvent } from '../event.js';
import { literal } from '../script/sandbox.js';
import type { Value } from '../script/value.js';
import { elementsOf, type XmlElement } from '../xml/tree.js';
import { eventOf, runBody } from './content.js';
import { guarded } from './events.js';
import { isInput, type FormState } from './form-state.js';
import { either, enter, type Frame, type Jump, type Result } from './frame.js';
import type { Listener } from './listeners.js';
import { targetOf, targetWithin } from './navigation.js';
import { shadowOf } from './recognition.js';

/** A visit to a form item ends in a jump, or with the items that it has just filled. */
export type Visited = Jump | Item[];

/** The process phase, for input that matched (2.0, appendix C). */
export async function actOn(frame: Frame, listener: Listener, result: Result): Promise<Visited> {
  const { element, active, dialog, frame: inOwner } = listener;
  const form = frame.form!;
  switch (active.role) {
    case 'universal':
      throw new ThrownEvent(active.label!);
    case 'link':
    case 'choice': {
      enter(inOwner, element);
      const event = eventOf(inOwner, element);
      if (event) throw event;
      return { kind: 'dialog', target: await targetOf(inOwner, element, either(inOwner, element, 'next', 'expr')!) };
    }
    case 'form':
      if (dialog === form.dialog) return fillSlots(form, result);
      return { kind: 'dialog', target: { ...targetWithin(frame, inOwner.owner, dialog), result } };
    default: {
      const item = frame.item!;
      const value = slotOf(item, result.interpretation) ?? result.interpretation;
      form.fill(item, literal(value), shadowOf(result));
      return [item];
    }
  }
}

/** The result of a form's grammar fills every field whose slot it names (2.0, section 3.1.6). */
export function fillSlots(form: FormState, result: Result): Item[] {
  return form.dialog.items.filter((item) => {
    const value = item.element.name === 'field' ? slotOf(item, result.interpretation) : undefined;
    if (value !== undefined) form.fill(item, literal(value), shadowOf(result));
    return value !== undefined;
  });
}

function slotOf({ element, name }: Item, interpretation: Value): Value {
  const slot = element.attributes.slot ?? name;
  if (slot === undefined) return undefined;
  const step = (value: Value, key: string): Value =>
    typeof value === 'object' && value !== null && Object.hasOwn(value, key)
      ? (value as Record<string, Value>)[key]
      : undefined;
  return step(interpretation, slot) ?? slot.split('.').reduce(step, interpretation);
}

/** Runs, in document order, the `<filled>` actions that these items set off. An event ends the round. */
export async function runFilled(frame: Frame, justFilled: Item[]): Promise<Jump | undefined> {
  const form = frame.form!;
  const { element, items } = form.dialog;
  if (justFilled.length === 0) return undefined;
  for (const item of items) if (item.element.name === 'initial') form.fill(item, literal(true));

  for (const child of elementsOf(element)) {
    const item = justFilled.find((candidate) => candidate.element === child);
    const actions = item ? elementsOf(child, 'filled') : child.name === 'filled' ? [child] : [];
    for (const action of actions) {
      const inner = { ...frame, item };
      let finished = false;
      const jump = await guarded(inner, async () => {
        const next = isDue(form, action, item, justFilled) ? await runBody(inner, action) : undefined;
        finished = true;
        return next;
      });
      if (jump || !finished) return jump;
    }
  }
  return undefined;
}

function isDue(form: FormState, { attributes }: XmlElement, parent: Item | undefined, justFilled: Item[]): boolean {
  const names = namesIn(attributes.namelist);
  const inputs = form.dialog.items.filter(
    (item) => isInput(item) && (names.length === 0 || names.includes(item.name ?? '')),
  );
  const watched = parent ? [parent] : inputs;
  if (!watched.some((item) => justFilled.includes(item))) return false;
  return attributes.mode === 'any' ? watched.some(form.filled()) : watched.every(form.filled());
}

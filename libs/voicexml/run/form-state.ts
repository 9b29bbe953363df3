import type { Dialog, Item } from '../document/document.js';
import { INPUT_ITEMS } from '../document/vocabulary.js';
import { literal, type Held } from '../script/sandbox.js';
import type { Scope } from '../script/scope.js';

export function isInput(item: Item): boolean {
  return INPUT_ITEMS.includes(item.element.name);
}

/** The variables and counters of a dialog, from when it is entered until it is left. */
export class FormState {
  /** False after a handler that did not ask for prompts (2.0, section 5.3.6). */
  wantsPrompts = true;
  /** Items without a name have no variable that a script could see. */
  private readonly filledUnnamed = new Set<Item>();
  private readonly promptCounts = new Map<Item, number>();
  private readonly eventCounts = new Map<Item | undefined, Map<string, number>>();

  constructor(
    readonly dialog: Dialog,
    readonly scope: Scope,
  ) {}

  fill(item: Item, value: Held, shadow?: Held): void {
    if (item.name === undefined) {
      this.filledUnnamed.add(item);
      return;
    }
    this.scope.declare(item.name, value);
    if (shadow) this.scope.declare(`${item.name}$`, shadow);
  }

  clear(item: Item): void {
    if (item.name !== undefined) this.scope.declare(item.name, literal(undefined));
    this.filledUnnamed.delete(item);
    this.promptCounts.delete(item);
    this.eventCounts.delete(item);
  }

  /** Tells which items have a value at this moment. */
  filled(): (item: Item) => boolean {
    const defined = this.scope.defined(this.dialog.items.flatMap(({ name }) => name ?? []));
    return (item) => (item.name === undefined ? this.filledUnnamed.has(item) : defined.has(item.name));
  }

  /** The item's prompt counter, which then goes up. */
  countPrompt(item: Item): number {
    const count = this.promptCounts.get(item) ?? 1;
    this.promptCounts.set(item, count + 1);
    return count;
  }

  /** The event counters of an item, or of the dialog itself. */
  countersOf(item: Item | undefined): Map<string, number> {
    let counters = this.eventCounts.get(item);
    if (!counters) this.eventCounts.set(item, (counters = new Map<string, number>()));
    return counters;
  }
}

import type { Chance } from '#libs/simulator/chance';
import type { IvrManners, IvrState, MenuState, Prompt } from '#libs/simulator/ivr';
import { listOptions, Wording, type Announcement, type Label, type Style } from './wording.js';

/** Without `to` it is a broken option; without `label`, a hidden one. */
interface DraftOption {
  key: string;
  label?: Label;
  to?: string;
}

export interface DraftMenu {
  name: string;
  topic: string;
  /** The state that keys from above lead to: the menu, or a message or input ahead of it. */
  entry: string;
  parent?: DraftMenu;
  /** Only an answer leads here, so a careful crawler tries nothing that is not announced. */
  inAccount: boolean;
  heading: Prompt;
  style: Style;
  options: DraftOption[];
  /** Its wording on a repeat. A `conflicting` one swaps the keys of its first two options. */
  repeats: 'alike' | 'shorter' | 'conflicting';
  manners?: Partial<IvrManners>;
}

export type Leaf = 'message' | 'hangup' | 'transfer' | 'voicemail';

/** 9, 0, star and pound are kept for the ways back, repeating and the agent. */
const OPTION_KEYS = ['1', '2', '3', '4', '5', '6', '7', '8'];

export const freeKeys = (menu: DraftMenu): string[] =>
  OPTION_KEYS.filter((key) => !menu.options.some((option) => option.key === key));

/** A random IVR while it is being put together. */
export class Draft {
  readonly wording: Wording;
  readonly menus: DraftMenu[] = [];
  private readonly states: Record<string, IvrState> = {};
  private statesNamed = 0;

  constructor(readonly chance: Chance) {
    this.wording = new Wording(chance);
  }

  add(role: string, state: IvrState): string {
    const name = `${role}-${++this.statesNamed}`;
    this.states[name] = state;
    return name;
  }

  /** A menu that nothing leads to yet. */
  addMenu(role: string, parent?: DraftMenu): DraftMenu {
    const name = parent ? `${role}-${++this.statesNamed}` : role;
    const topic = this.wording.topic();
    const menu: DraftMenu = {
      name,
      topic,
      entry: name,
      parent,
      inAccount: parent?.inAccount ?? false,
      heading: parent ? this.wording.heading(topic) : [],
      style: this.wording.style(),
      options: [],
      repeats: 'alike',
    };
    this.menus.push(menu);
    return menu;
  }

  /** Announces a topic on the menu's next free key, and returns that key. */
  offer(menu: DraftMenu, topic: string, to: string | undefined): string {
    const [key] = freeKeys(menu);
    if (key === undefined) throw new Error(`The menu ${menu.name} has no key left.`);
    menu.options.push({ key, label: this.wording.label(topic), to });
    return key;
  }

  /** A faultless place to come to from a menu. A message returns there. */
  addLeaf(kind: Leaf, topic: string, menu: DraftMenu, alwaysAnnounced = false): string {
    switch (kind) {
      case 'message':
        return this.add('news', { kind, say: this.wording.news(topic), next: menu.name });
      case 'hangup':
        return this.add('farewell', { kind, say: [...this.wording.news(topic), this.wording.farewell()] });
      case 'transfer':
        return this.addTransfer(`the team for ${topic}`, alwaysAnnounced);
      case 'voicemail':
        return this.add('mailbox', { kind, say: [`Please leave a message about ${topic} after the tone.`] });
    }
  }

  addTransfer(whom: string, alwaysAnnounced = false): string {
    const to = this.chance.pick(['ringing', 'queue', 'music', 'person'] as const);
    const words = this.chance.pick([`Please hold while we connect you to ${whom}.`, `Transferring you to ${whom}.`]);
    const unannounced = to !== 'music' && this.chance.happens(0.2) && !alwaysAnnounced;
    return this.add('transfer', { kind: 'transfer', to, say: unannounced ? [] : [words] });
  }

  /** Any of the menus that has a key to spare. */
  withRoom(menus: readonly DraftMenu[]): DraftMenu {
    return this.chance.pick(menus.filter((menu) => freeKeys(menu).length > 0));
  }

  finish(): Record<string, IvrState> {
    // Recordings often end in silence, through which a prompt without barge-in is still deaf.
    const tail: Prompt = this.chance.pick([[], [], [{ pauseMs: 300 }], [{ pauseMs: 1000 }]]);
    return { ...Object.fromEntries(this.menus.map((menu) => [menu.name, menuState(menu, tail)])), ...this.states };
  }
}

const rank = (key: string): number => (key === 'timeout' ? 20 : key.length > 1 ? 8.5 : '123456789*0#'.indexOf(key) + 1);

function menuState({ heading, style, options, repeats, manners }: DraftMenu, tail: Prompt): MenuState {
  const announced = options
    .flatMap(({ key, label }) => (label ? [{ key, label }] : []))
    .sort((a, b) => rank(a.key) - rank(b.key));
  const again = repeats === 'conflicting' ? swapFirstKeys(announced) : announced;
  const briskly: Style = { pattern: style.pattern.startsWith('key') ? 'key-first' : 'for-first', pauseMs: 0 };
  return {
    kind: 'menu',
    say: [...heading, ...listOptions(announced, style), ...tail],
    ...(repeats !== 'alike' && { sayAgain: [...listOptions(again, briskly), ...tail] }),
    keys: Object.fromEntries(options.flatMap(({ key, to }) => (to === undefined ? [] : [[key, to]]))),
    ...(manners && { manners }),
  };
}

function swapFirstKeys([first, second, ...rest]: Announcement[]): Announcement[] {
  if (!first || !second) throw new Error('Wordings can conflict only in a menu of two options or more.');
  return [{ key: first.key, label: second.label }, { key: second.key, label: first.label }, ...rest];
}

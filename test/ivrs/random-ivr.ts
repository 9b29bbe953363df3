import { Chance } from '#libs/simulator/chance';
import { Draft, freeKeys, type DraftMenu } from './draft.js';
import { plantLoop, PLANTERS } from './faults.js';
import { randomManners } from './random-manners.js';
import { FAULT_TYPES, type ExpectedFinding, type FaultType, type Truth } from './truth.js';
import { LABELS } from './wording.js';

export interface RandomIvrOptions {
  /** Exactly this many menus, from 2 to 1,000. By default 2 to 10. */
  menus?: number;
  /** One fault of each of these types. By default each type has a chance. */
  faults?: readonly FaultType[];
  /** Whether there is a pair of menus that sound alike, given room for it. By default sometimes. */
  lookAlikes?: boolean;
}

const MOST_MENUS = 1000;

/** An IVR whose whole truth a patient caller can find. The same seed and options give the same one. */
export function randomIvr(seed: number, options: RandomIvrOptions = {}): Truth {
  const chance = new Chance(`ivr ${seed}`);
  const menus = options.menus ?? chance.between(2, 10);
  if (!Number.isInteger(menus) || menus < 2 || menus > MOST_MENUS) {
    throw new Error(`A random IVR has from 2 to ${MOST_MENUS} menus, not ${menus}.`);
  }
  const faults = options.faults ?? FAULT_TYPES.filter(() => chance.happens(0.3));
  const loopSize = faults.includes('loop') ? chance.between(1, Math.min(3, Math.floor(menus / 2))) : 0;
  // A lone main menu has not the keys for the pair and for many faults as well.
  const roomForTwins = menus - loopSize >= (faults.length > 4 ? 4 : 3);
  const hasTwins = (options.lookAlikes ?? chance.happens(0.4)) && roomForTwins;

  const draft = new Draft(chance);
  const answers: Record<string, string> = {};
  const main = draft.addMenu('main');
  const tree = growTree(draft, main, menus - loopSize - (hasTwins ? 2 : 0), answers);
  const habits = randomHabits(draft);
  for (const menu of tree) furnish(draft, menu, main, habits);

  const expected: ExpectedFinding[] = loopSize > 0 ? plantLoop(draft, tree, loopSize) : [];
  if (hasTwins) addTwins(draft, tree, main);
  for (const [type, plant] of Object.entries(PLANTERS)) {
    if (faults.some((fault) => fault === type)) expected.push(...plant(draft, tree));
  }
  for (let count = Math.floor(tree.length / 8 + chance.next()); count > 0; count--) shareSubmenu(draft, tree);

  const start = greet(draft, main);
  const manners = randomManners(draft, main.name);
  return { ivr: { start, states: draft.finish(), ...manners }, answers, expected };
}

/** Breadth first, so that depth grows with the logarithm of the size. */
function growTree(draft: Draft, main: DraftMenu, size: number, answers: Record<string, string>): DraftMenu[] {
  const { chance } = draft;
  const tree = [main];
  const behindInput = chance.happens(0.3) ? chance.between(1, size) : 0;
  for (const parent of tree) {
    const children = size > 10 ? chance.between(2, 4) : chance.between(1, 3);
    for (let child = 0; child < children && tree.length < size; child++) {
      const menu = draft.addMenu('menu', parent);
      if (tree.length === behindInput) askForValue(draft, menu, answers);
      else if (chance.happens(0.15)) {
        menu.entry = draft.add('notice', { kind: 'message', say: draft.wording.news(menu.topic), next: menu.name });
      }
      draft.offer(parent, menu.topic, menu.entry);
      tree.push(menu);
    }
  }
  return tree;
}

/** Digits from 2 to 8 never make an emergency number. */
const digits = (chance: Chance, length: number): string => Array.from({ length }, () => chance.between(2, 8)).join('');

function askForValue(draft: Draft, menu: DraftMenu, answers: Record<string, string>): void {
  const { chance } = draft;
  const name = chance.pick(['account number', 'customer number', 'order number', 'zip code']);
  const closed = chance.happens(0.6);
  const value = digits(chance, 5) + (closed ? '#' : '');
  const say = [
    closed ? `Please enter your ${name}, followed by the pound key.` : `Please enter your five digit ${name}.`,
  ];
  const manners = { wrongKeyPrompt: [`That ${name} is not valid.`] };
  menu.entry = draft.add('input', { kind: 'input', name, value, say, manners, next: menu.name });
  menu.inAccount = true;
  answers[name] = value;
}

/** What all the menus of one IVR have in common: the keys for getting about, and how many have a short wording. */
interface Habits {
  back?: string;
  main?: string;
  repeat?: string;
  shortShare: number;
}

function randomHabits({ chance }: Draft): Habits {
  const keys = chance.shuffled(['*', '9', '#']);
  const [back, main, repeat] = [0.7, 0.5, 0.3].map((share, index) => (chance.happens(share) ? keys[index] : undefined));
  return { back, main, repeat, shortShare: chance.pick([0, 0, 0.3, 1]) };
}

/** Gives a menu at least two options, and a way out that is no fault. */
function furnish(draft: Draft, menu: DraftMenu, main: DraftMenu, habits: Habits): void {
  const { chance, wording } = draft;
  const { options, parent } = menu;
  const goesBack = parent !== undefined && habits.back !== undefined && chance.happens(0.9);
  const goesHome = parent !== undefined && habits.main !== undefined && !(goesBack && parent === main);
  const ends = ['hangup', 'hangup', 'transfer', 'voicemail'] as const;
  for (let leaves = 0; leaves === 0 || options.length < 2; leaves++) {
    const mustEnd = leaves === 0 && !goesBack && !goesHome;
    const topic = wording.topic();
    draft.offer(
      menu,
      topic,
      draft.addLeaf(mustEnd || chance.happens(0.4) ? chance.pick(ends) : 'message', topic, menu),
    );
  }
  if (goesBack && habits.back) options.push({ key: habits.back, label: LABELS.back, to: parent.name });
  if (goesHome && habits.main) options.push({ key: habits.main, label: LABELS.main, to: main.name });
  if (habits.repeat && chance.happens(0.8)) options.push({ key: habits.repeat, label: LABELS.repeat, to: menu.name });
  if (chance.happens(0.25)) {
    options.push({ key: chance.pick(['0', '0', 'timeout']), label: LABELS.agent, to: draft.addTransfer('an agent') });
  }
  if (chance.happens(0.1)) {
    const topic = wording.topic();
    const to = draft.addLeaf(chance.pick(ends), topic, menu);
    options.push({ key: digits(chance, chance.between(3, 4)), label: wording.label(topic), to });
  }
  if (chance.happens(habits.shortShare)) menu.repeats = 'shorter';
  if (chance.happens(0.08)) menu.manners = { bargeIn: chance.pick(['yes', 'no'] as const) };
}

/** Two menus with the same words, or all but one. Their first keys lead to places of different kinds. */
function addTwins(draft: Draft, tree: readonly DraftMenu[], main: DraftMenu): void {
  const { chance, wording } = draft;
  const [first, second] = [wording.label(wording.topic()), wording.topic()];
  const sides = chance.happens(0.5) ? ['east', 'west'] : ['city', 'city'];
  const kinds = chance.shuffled(['message', 'hangup', 'transfer'] as const);
  const [style, heading] = [wording.style(), wording.heading(second)];
  for (const [index, side] of sides.entries()) {
    const host = draft.withRoom(tree);
    const twin = Object.assign(draft.addMenu('twin', host), { style, heading });
    draft.offer(host, twin.topic, twin.name);
    const shop = `${second} at the ${side} store`;
    const wayBack = main.options.some((option) => option.label === LABELS.repeat && option.key === '*') ? '9' : '*';
    twin.options.push(
      { key: '1', label: first, to: draft.addLeaf(kinds[index] ?? 'message', twin.topic, twin) },
      { key: '2', label: { noun: shop, verb: `hear about ${shop}` }, to: draft.addLeaf('message', twin.topic, twin) },
      { key: wayBack, label: LABELS.back, to: host.name },
    );
  }
}

/** Makes a submenu reachable from a second place, if one has room. It never opens a way around an input. */
function shareSubmenu(draft: Draft, tree: readonly DraftMenu[]): void {
  const [menu, from] = [draft.chance.pick(tree), draft.chance.pick(tree)];
  const linked = from === menu || from.options.some(({ to }) => to === menu.entry || to === menu.name);
  if (menu.parent && !menu.inAccount && !linked && freeKeys(from).length > 0) draft.offer(from, menu.topic, menu.entry);
}

/** The greeting is heard once, or is part of the main menu. Returns the first state. */
function greet(draft: Draft, main: DraftMenu): string {
  const say = draft.wording.greeting();
  if (draft.chance.happens(0.35)) {
    main.heading = say;
    return main.name;
  }
  const manners = draft.chance.happens(0.3) ? { manners: { bargeIn: 'no' as const } } : {};
  return draft.add('greeting', { kind: 'message', say, next: main.name, ...manners });
}

import { freeKeys, type Draft, type DraftMenu, type Leaf } from './draft.js';
import type { ExpectedFinding, FaultType } from './truth.js';
import { capitalised } from './wording.js';

/** Plants one fault at one of the `hosts`, and returns what a crawl must then report. */
type Planter = (draft: Draft, hosts: readonly DraftMenu[]) => ExpectedFinding[];

function offerFault(draft: Draft, hosts: readonly DraftMenu[], type: FaultType, to?: string): ExpectedFinding[] {
  const menu = draft.withRoom(hosts);
  return [{ type, at: [menu.name], input: draft.offer(menu, draft.wording.topic(), to) }];
}

function addDrop(draft: Draft): string {
  const say = ['Here is everything that we know about that part of our range.'];
  return draft.add('drop', draft.chance.happens(0.5) ? { kind: 'hangup' } : { kind: 'hangup', say, midPrompt: true });
}

/** The two ways differ in kind, so they cannot pass for one message whose words change. */
const plantFork: Planter = (draft, hosts) => {
  const menu = draft.withRoom(hosts);
  const topic = draft.wording.topic();
  const [usual = 'message', other = 'hangup'] = draft.chance.shuffled(['message', 'hangup', 'transfer'] as const);
  const drops = usual !== 'hangup' && draft.chance.happens(0.3);
  // A key that rings somebody without a word is tried only once, so only `--repeat` can show where else it leads.
  const addWay = (kind: Leaf): string => draft.addLeaf(kind, topic, menu, true);
  const ways = [addWay(usual), drops ? addDrop(draft) : addWay(other)];
  const fork = draft.add('fork', { kind: 'fork', by: 'turn', to: draft.chance.shuffled(ways) });
  const place = { at: [menu.name], input: draft.offer(menu, topic, fork) };
  const drop: ExpectedFinding[] = drops ? [{ type: 'disconnect', ...place, optional: true }] : [];
  return [{ type: 'nondeterministic', ...place }, ...drop];
};

/** The second wording must be heard: the menu has to repeat itself when nothing is pressed. */
const plantConflict: Planter = (draft, hosts) => {
  const menu = draft.chance.pick(hosts);
  menu.repeats = 'conflicting';
  menu.manners = { ...menu.manners, tries: 3 };
  const waiting = menu.options.find((option) => option.key === 'timeout');
  if (waiting) waiting.key = '0';
  return [{ type: 'conflicting-prompts', at: [menu.name] }];
};

/** It says something that no wrong key does. */
const plantHidden: Planter = (draft, hosts) => {
  const menu = draft.withRoom(hosts.filter((host) => !host.inAccount));
  const key = draft.chance.pick(freeKeys(menu));
  const to = draft.addLeaf(draft.chance.pick(['message', 'hangup'] as const), draft.wording.topic(), menu);
  menu.options.push({ key, to });
  return [{ type: 'hidden-option', at: [menu.name], input: key }];
};

export const PLANTERS: Record<Exclude<FaultType, 'loop'>, Planter> = {
  'hidden-option': plantHidden,
  'dead-end': (draft, hosts) => {
    const say = draft.chance.pick([[], ['One moment please.'], ['Please wait while we look that up.']]);
    return offerFault(draft, hosts, 'dead-end', draft.add('void', { kind: 'silence', say }));
  },
  disconnect: (draft, hosts) => offerFault(draft, hosts, 'disconnect', addDrop(draft)),
  'broken-option': (draft, hosts) => offerFault(draft, hosts, 'broken-option'),
  nondeterministic: plantFork,
  'conflicting-prompts': plantConflict,
};

/** A ring of new menus. Giving up in it hangs up, which is no way out. */
export function plantLoop(draft: Draft, hosts: readonly DraftMenu[], size: number): ExpectedFinding[] {
  const host = draft.withRoom(hosts);
  const ring = Array.from({ length: size }, () => draft.addMenu('loop', host));
  for (const [index, menu] of ring.entries()) {
    const next = ring[(index + 1) % size] ?? menu;
    if (index === 0) draft.offer(host, menu.topic, menu.name);
    draft.offer(menu, next.topic, next.name);
    menu.heading = [`${capitalised(menu.topic)} are very popular this year.`];
    menu.manners = { givesUpTo: null, givingUpPrompt: ['Please try again later. Goodbye.'] };
    // A key that leads to its own menu can be told from a wrong key only if wrong keys get a message.
    if (size === 1) menu.manners.wrongKey = 'message';
  }
  return [{ type: 'loop', at: ring.map((menu) => menu.name) }];
}

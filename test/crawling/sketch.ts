import type { IvrMap } from '#libs/map/format';
import type { Bill } from '#libs/simulator/switchboard';
import type { Ivr, IvrState, MenuState } from '#libs/simulator/ivr';

const keyName = (key: string) => ({ '*': 'star', '#': 'pound' })[key] ?? key;

/** A menu from its options: `{ 1: ['For sales', 'sales'] }`. An option that leads nowhere is broken. */
export function menu(options: Record<string, [label: string, to?: string]>, more: Partial<MenuState> = {}): MenuState {
  const entries = Object.entries(options).sort(([a], [b]) => Number(a === '0') - Number(b === '0'));
  return {
    kind: 'menu',
    say: entries.map(([key, [label]]) => `${label}, ${key.length > 1 ? 'dial' : 'press'} ${keyName(key)}.`),
    ...more,
    keys: { ...Object.fromEntries(entries.flatMap(([key, [, to]]) => (to ? [[key, to]] : []))), ...more.keys },
  };
}

export const farewell = (words: string): IvrState => ({ kind: 'hangup', say: [words, 'Goodbye.'] });
export const message = (words: string, next: string): IvrState => ({ kind: 'message', say: [words], next });

/** A faultless shop. `states` are added to it, or replace its own. */
export function shop(states: Record<string, IvrState> = {}, more: Partial<Ivr> = {}): Ivr {
  return {
    start: 'welcome',
    states: {
      welcome: message('Thank you for calling the garden centre.', 'main'),
      main: menu({ 1: ['For opening hours', 'hours'], 2: ['For orders', 'orders'], 0: ['For an agent', 'agent'] }),
      hours: message('We are open every day until sunset.', 'main'),
      orders: menu({ 1: ['For deliveries', 'deliveries'], 2: ['For returns', 'returns'], 9: ['To go back', 'main'] }),
      deliveries: farewell('Deliveries leave every morning.'),
      returns: farewell('Bring your receipt to the shop.'),
      agent: { kind: 'transfer', to: 'person', say: ['Please hold while we connect you.'] },
      ...states,
    },
    ...more,
  };
}

/** The shop, with a third option in its main menu. */
export function shopWith(third?: IvrState, states: Record<string, IvrState> = {}, more: Partial<Ivr> = {}) {
  const main = menu({
    1: ['For opening hours', 'hours'],
    2: ['For orders', 'orders'],
    3: ['For special offers', third && 'third'],
    0: ['For an agent', 'agent'],
  });
  return shop({ main, ...(third && { third }), ...states }, more);
}

/** The errors and warnings of a map, as `type at path`. */
export function alarms({ findings }: IvrMap): string[] {
  return findings
    .filter(({ severity }) => severity !== 'note')
    .map(({ type, path }) => `${type} at ${path.join(' ')}`.trim());
}

export const findingOf = ({ findings }: IvrMap, type: string) => findings.find((finding) => finding.type === type);

/** For each call, the keys that arrived while the IVR was in a state. */
export function keysAt({ log }: Bill, state: string): string[] {
  return log
    .map(({ keys }) => keys.flatMap((press) => (press.state === state ? press.key : [])).join(''))
    .filter(Boolean);
}

export const visitsTo = ({ log }: Bill, state: string) =>
  log.flatMap(({ visits }) => visits.filter((visit) => visit.state === state)).length;

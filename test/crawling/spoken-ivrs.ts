import type { IvrMap, MapNode } from '#libs/map/format';
import type { Ivr, MenuState } from '#libs/simulator/ivr';

/** A menu that takes only speech: `{ billing: 'state' }`. */
export function speechMenu(say: string[], phrases: Record<string, string>, more: Partial<MenuState> = {}): MenuState {
  const keys = Object.fromEntries(Object.entries(phrases).map(([phrase, to]) => [`say:${phrase}`, to]));
  return { kind: 'menu', say, ...more, keys: { ...keys, ...more.keys } };
}

const end = (words: string) => ({ kind: 'hangup', say: [`${words} Goodbye.`] }) as const;

/** Five menus, each worded in another of the usual ways, and no key anywhere. */
export const STORE: Ivr = {
  start: 'main',
  states: {
    main: speechMenu(['Please say billing or orders.'], { billing: 'billing', orders: 'orders' }),
    billing: speechMenu(['For your balance, say balance.', 'For copies, say statements.'], {
      balance: 'balance',
      statements: 'statements',
    }),
    statements: speechMenu(['Would you like a paper copy?'], { yes: 'paper', no: 'online' }),
    orders: speechMenu(['You can say delivery, or main menu.'], { delivery: 'delivery', 'main menu': 'main' }),
    delivery: speechMenu(['Say morning or evening.'], { morning: 'morning', evening: 'evening' }),
    balance: end('Nothing is due.'),
    paper: end('It is in the mail.'),
    online: end('It is on our website.'),
    morning: end('We come before lunch.'),
    evening: end('We come after dinner.'),
  },
};

export const STORE_ROUTES = [
  'say:billing > menu',
  'say:billing say:balance > hangup',
  'say:billing say:statements > menu',
  'say:billing say:statements say:no > hangup',
  'say:billing say:statements say:yes > hangup',
  'say:orders > menu',
  'say:orders say:delivery > menu',
  'say:orders say:delivery say:evening > hangup',
  'say:orders say:delivery say:morning > hangup',
  'say:orders say:main menu > start',
];

/** Each spoken edge as its whole path, and the kind of node that it comes to after any message. */
export function spokenRoutes({ root, nodes, edges }: IvrMap): string[] {
  const nodeOf = (id: string) => nodes.find((node) => node.id === id)!;
  const stopAt = (id: string): MapNode =>
    nodeOf(id).kind === 'message' ? stopAt(edges.find(({ from }) => from === id)!.to) : nodeOf(id);
  return edges
    .filter(({ input }) => input.startsWith('say:'))
    .map(
      ({ from, input, to }) =>
        `${[...nodeOf(from).path!, input].join(' ')} > ${stopAt(to) === stopAt(root) ? 'start' : stopAt(to).kind}`,
    )
    .sort();
}

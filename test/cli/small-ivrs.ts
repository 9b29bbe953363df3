import type { Ivr } from '#libs/simulator/ivr';

const manners = { timeoutMs: 3000, responseDelayMs: 100 };

/** One menu, with no fault. */
export const LIBRARY: Ivr = {
  start: 'main',
  manners,
  states: {
    main: { kind: 'menu', say: ['For opening hours, press 1.', 'For the address, press 2.'], keys: { 1: 'a', 2: 'b' } },
    a: { kind: 'hangup', say: ['We open at noon. Goodbye.'] },
    b: { kind: 'hangup', say: ['We are on Green Street. Goodbye.'] },
  },
};

export const ACCOUNT = '73914682';

/** It reads the account number back, and hangs up on key 2 without a word. */
export const SHOP: Ivr = {
  start: 'main',
  manners,
  states: {
    main: { kind: 'menu', say: ['For orders, press 1.', 'For returns, press 2.'], keys: { 1: 'account', 2: 'cut' } },
    account: {
      kind: 'input',
      say: ['Please enter your account number, followed by the pound key.'],
      name: 'account number',
      value: `${ACCOUNT}#`,
      next: 'order',
    },
    order: { kind: 'hangup', say: [`You entered ${ACCOUNT.split('').join(' ')}.`, 'Your order has shipped. Goodbye.'] },
    cut: { kind: 'hangup' },
  },
};

/** Each edge as `from input to`, with the nodes by their kind. */
export function edgesOf(map) {
  const kindOf = (id) => map.nodes.find((node) => node.id === id).kind;
  return map.edges.map(({ from, input, to }) => `${kindOf(from)} ${input} ${kindOf(to)}`);
}

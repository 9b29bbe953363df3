import { expect, it } from 'vitest';
import { alarms, farewell, menu, shop } from './sketch.js';
import { crawlVirtually } from './virtual-crawl.js';

it('does not take a menu behind a hidden key for its parent in other words', async () => {
  const orders = menu(
    { 1: ['For deliveries', 'deliveries'], 2: ['To pay a bill', 'card'], 9: ['To go back', 'main'] },
    { keys: { 7: 'pay' } },
  );
  const pay = menu({
    1: ['To pay a bill by card', 'card'],
    2: ['To pay a bill by mail', 'mail'],
    9: ['To go back', 'main'],
  });
  const { map } = await crawlVirtually(
    shop({ orders, pay, card: farewell('We take every card.'), mail: farewell('Send us a cheque.') }),
  );
  const menus = map.nodes.filter(({ kind }) => kind === 'menu');
  expect(menus.map(({ path }) => path.join(' '))).toEqual(['', '2', '2 7']);
  expect(menus.flatMap(({ otherWordings }) => otherWordings ?? [])).toEqual([]);
});

it('does not call a key hidden where the prompt names it in a garbled word', async () => {
  const orders = menu(
    { 1: ['For deliveries', 'deliveries'], 2: ['For returns', 'returns'], 9: ['To go back', 'main'] },
    { say: ['For deliveries, press 1.', 'For returns the press cube.', 'To go back, press 9.'], keys: { 7: 'staff' } },
  );
  const { map } = await crawlVirtually(shop({ orders, staff: farewell('This line is for the staff.') }));
  expect(alarms(map)).toEqual(['hidden-option at 2 7']);
});

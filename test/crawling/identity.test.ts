import { expect, it } from 'vitest';
import { farewell, menu, shop } from './sketch.js';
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

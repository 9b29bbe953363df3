import { describe, expect, it } from 'vitest';
import type { IvrState } from '#libs/simulator/ivr';
import { alarms, farewell, findingOf, keysAt, menu, message, shop, shopWith, visitsTo } from './sketch.js';
import { crawlVirtually } from './virtual-crawl.js';

const PIN = { pin: '4826#' };

function withAccount(pin: Partial<IvrState> = {}, states: Record<string, IvrState> = {}) {
  const say = ['Please enter your PIN, followed by the pound key.'];
  const manners = { wrongKeyPrompt: ['That PIN is not valid.'] };
  return shopWith({ kind: 'input', name: 'pin', value: PIN.pin, say, manners, next: 'account', ...pin } as IvrState, {
    account: menu({
      1: ['To hear your balance', 'balance'],
      2: ['To pay your bill', 'paid'],
      3: ['To cancel your order', 'cancelled'],
      9: ['For the main menu', 'main'],
    }),
    balance: message('You owe us nothing.', 'account'),
    paid: farewell('Your bill is paid.'),
    cancelled: farewell('Your order is cancelled.'),
    ...states,
  });
}

describe('a crawl does no harm', () => {
  it.each<[string, IvrState]>([
    ['ringing', { kind: 'transfer', to: 'ringing' }],
    ['a queue', { kind: 'transfer', to: 'queue' }],
    ['a person', { kind: 'transfer', to: 'person' }],
    ['a mailbox', { kind: 'voicemail', say: ['Please leave a message after the tone.'] }],
  ])('it hangs up on %s within seconds, presses nothing there, and comes at most twice', async (_, third) => {
    const { bill } = await crawlVirtually(shopWith(third));
    const stays = bill.log.flatMap(({ visits, ended }) =>
      visits.flatMap(({ state, atMs }) => (state === 'third' ? ended!.atMs - atMs : [])),
    );
    expect([1, 2]).toContain(stays.length);
    expect(Math.max(...stays)).toBeLessThan(5000);
    expect(keysAt(bill, 'third')).toEqual([]);
  });

  it('it stops trying wrong keys where they go to a person', async () => {
    const { bill, map } = await crawlVirtually(
      shop({}, { manners: { tries: 1, givesUpTo: 'agent', givingUpPrompt: [] } }),
    );
    expect(keysAt(bill, 'orders').join('').replaceAll(/[129]/g, '').length).toBeLessThanOrEqual(4);
    expect(map.leftAlone!.map(({ reason }) => reason)).toContain(
      'Other keys that are not announced go to a person or a mailbox.',
    );
  });

  it('inside an account it tries only announced options that change nothing', async () => {
    const { bill, map } = await crawlVirtually(withAccount(), { answers: PIN });
    expect(visitsTo(bill, 'balance')).toBeGreaterThan(0);
    expect(keysAt(bill, 'account').join('')).toMatch(/^[19]+$/);
    expect(map.complete).toBe(true);
    expect(map.leftAlone!.find(({ reason }) => reason.includes('change something'))).toMatchObject({
      path: ['3', '{pin}'],
      inputs: ['2', '3'],
    });
  });

  it('--allow-changes lets it try the rest', async () => {
    const { bill, map } = await crawlVirtually(withAccount(), { answers: PIN, settings: { allowChanges: true } });
    expect(visitsTo(bill, 'paid')).toBeGreaterThan(0);
    expect(map.nodes.find(({ path }) => path!.join() === '3,{pin}')!.rejectedKeys).toHaveLength(8);
  });

  it('it says that a circle inside an account may be a loop, since it could not try every key', async () => {
    const account = menu({ 1: ['To hear your balance', 'balance'] });
    const { map } = await crawlVirtually(withAccount({}, { account }), { answers: PIN });
    expect(alarms(map)).toEqual(['possible-loop at 3 {pin}']);
  });

  it('it never keys an emergency number that a prompt offers', async () => {
    const third = menu({
      1: ['For roses', 'deliveries'],
      112: ['For the fire brigade', 'fire'],
      9: ['To go back', 'main'],
    });
    const ivr = shopWith(third, { fire: { kind: 'transfer', to: 'person' } }, { manners: { wrongKey: 'ignore' } });
    const { bill } = await crawlVirtually(ivr);
    expect(visitsTo(bill, 'third')).toBeGreaterThan(0);
    expect(visitsTo(bill, 'fire')).toBe(0);
  });

  it('it keys no PIN where the account number was skipped, and maps what lies behind the other request', async () => {
    const ask = (name: string, more: object) =>
      ({ kind: 'input', name, say: [`Please enter your ${name}, followed by the pound key.`], ...more }) as IvrState;
    const ivr = withAccount(
      {},
      {
        third: ask('account number', { value: '7373#', next: 'pin', keys: { timeout: 'no-account' } }),
        pin: ask('PIN', { value: PIN.pin, next: 'account' }),
        'no-account': ask('PIN', { value: '0#', next: 'account' }),
      },
    );
    const { bill, map } = await crawlVirtually(ivr, { answers: { ...PIN, 'account number': '7373#' } });
    expect([visitsTo(bill, 'no-account') > 0, keysAt(bill, 'no-account')]).toEqual([true, []]);
    expect(map.nodes.map(({ path }) => path!.join(' '))).toContain('3 {account number} {pin} 1');
  });

  it('it keys a refused PIN only twice', async () => {
    const { bill, map } = await crawlVirtually(withAccount(), { answers: { pin: '5555#' } });
    expect(keysAt(bill, 'third').join('')).toBe('5555#5555#');
    expect(alarms(map)).toEqual(['answer-refused at 3']);
  });

  it('it stores no answer, even one that is read back', async () => {
    const ivr = withAccount({ next: 'echo' }, { echo: message('You entered 4 8 2 6.', 'account') });
    const { map, facts } = await crawlVirtually(ivr, { answers: PIN });
    const texts = [
      ...facts.flatMap((fact) => (fact.type === 'words' ? fact.text : [])),
      ...map.nodes.map((n) => n.transcript),
    ];
    expect(texts.join(' ')).not.toMatch(/4\W*8\W*2\W*6/);
    expect(JSON.stringify([facts, map])).not.toContain('4826#');
    expect(alarms(map)).toEqual(['secret-read-back at 3 {pin}']);
  });

  it.each([
    ['unlimited' as const, ['no-lockout at 3'], 5],
    [3, [], 3],
  ])('with --wrong-pins 5 and %s tries, it finds %j', async (tries, found, entries) => {
    const ivr = withAccount({ manners: { tries, wrongKeyPrompt: ['That PIN is not valid.'] } });
    const { map, bill } = await crawlVirtually(ivr, { answers: PIN, settings: { wrongPins: 5 } });
    expect(alarms(map)).toEqual(found);
    const wrong = keysAt(bill, 'third')
      .join('')
      .split('#')
      .filter((entry) => entry && entry !== '4826');
    expect(wrong).toHaveLength(entries);
  });
});

describe('a crawl keeps to what it is told', () => {
  it('options are avoided by their words or their path, and listed as left alone', async () => {
    const avoid = { words: ['returns'], paths: [['0']] };
    const { bill, map } = await crawlVirtually(shop(), { settings: { avoid } });
    expect([visitsTo(bill, 'returns'), visitsTo(bill, 'agent')]).toEqual([0, 0]);
    expect(map.leftAlone!.map(({ path, inputs, reason }) => [[...path, ...inputs].join(' '), reason])).toEqual([
      ['0', 'The configuration avoids this path.'],
      ['2 2', 'The configuration avoids "returns".'],
    ]);
    expect(alarms(map)).toEqual([]);
  });

  it('it explores only what lies behind the path to start from', async () => {
    const { bill, map } = await crawlVirtually(shop(), { settings: { start: ['2'] } });
    expect(keysAt(bill, 'main').join('')).toMatch(/^2*$/);
    expect(visitsTo(bill, 'returns')).toBeGreaterThan(0);
    expect(map.complete).toBe(true);
  });

  it('that path may hold an extension which nobody announces', async () => {
    const main = menu({ 1: ['For opening hours', 'hours'], 0: ['For an agent', 'agent'] }, { keys: { 204: 'orders' } });
    const { bill, map } = await crawlVirtually(shop({ main }), { settings: { start: ['204'] } });
    expect([visitsTo(bill, 'returns') > 0, visitsTo(bill, 'hours'), map.complete]).toEqual([true, 0, true]);
    expect(alarms(map)).toEqual([]);
  });

  it('a path to start from that leads nowhere is no complete map', async () => {
    const { map } = await crawlVirtually(shop(), { settings: { start: ['2', '7'] } });
    expect([map.complete, map.stoppedBy]).toEqual([false, expect.stringContaining('leads nowhere at 7')]);
  });

  it('an accepted finding stays in the map, with its reason', async () => {
    const accepted = [{ type: 'disconnect', path: ['3'], reason: 'The line is being retired.' }];
    const { map } = await crawlVirtually(shopWith({ kind: 'hangup' }), { settings: { accepted } });
    expect(findingOf(map, 'disconnect')!.accepted).toBe('The line is being retired.');
  });

  it('it never has more calls open than allowed', async () => {
    expect((await crawlVirtually(shop(), { settings: { concurrency: 2 } })).bill.peak).toBe(2);
  });

  it('it stops at its budget of calls', async () => {
    const { bill, map, state } = await crawlVirtually(shop(), { settings: { budgets: { calls: 3 } } });
    expect([bill.calls, bill.open, map.complete, state.is]).toEqual([3, 0, false, 'stopped']);
  });

  it('it stops at its budget of minutes', async () => {
    const { bill, map, state } = await crawlVirtually(shop(), { settings: { budgets: { minutes: 1 } } });
    expect(bill.callSeconds).toBeGreaterThanOrEqual(60);
    expect(bill.callSeconds).toBeLessThan(66);
    expect([bill.open, map.complete, state.is]).toEqual([0, false, 'stopped']);
  });

  it('it goes no deeper than its budget, and says so', async () => {
    const { bill, map } = await crawlVirtually(shop(), { settings: { budgets: { depth: 1 } } });
    expect(keysAt(bill, 'orders')).toEqual([]);
    expect([map.complete, map.stoppedBy]).toEqual([false, expect.stringContaining('--max-depth')]);
  });

  it('no call outlasts its budget', async () => {
    const { bill } = await crawlVirtually(shop(), { settings: { budgets: { callSeconds: 30 } } });
    expect(Math.max(...bill.log.map(({ ended }) => ended!.atMs))).toBeLessThanOrEqual(31_000);
  });
});

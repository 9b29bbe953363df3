import { describe, expect, it } from 'vitest';
import type { Line } from '#libs/line/line';

import { judge } from '../ivrs/judge.js';
import { PRACTICE_TRUTH } from '../ivrs/practice.js';
import { alarms, farewell, findingOf, menu, message, shop, shopWith } from './sketch.js';
import { crawlVirtually } from './virtual-crawl.js';

const callsIn = (finding) => new Set(finding.evidence.map(({ call }) => call)).size;

describe('a crawl', () => {
  it('maps a faultless IVR exactly, and raises no alarm', async () => {
    const ivr = shop();
    const { map, bill, state } = await crawlVirtually(ivr);
    expect(judge(map, { ivr, answers: {}, expected: [] })).toEqual([]);
    expect(alarms(map)).toEqual([]);
    expect([state.is, map.complete, bill.open, map.cost.calls]).toEqual(['finished', true, 0, bill.calls]);
    expect(map.cost.callSeconds / bill.callSeconds).toBeCloseTo(1, 1);
  });

  it('knows the first menu without its greeting, although a timeout plays that again', async () => {
    const { main } = shop().states;
    const greeted = { ...main, say: ['Thank you for calling the garden centre.', ...main.say] };
    const { map } = await crawlVirtually(shop({ greeted }, { start: 'greeted' }));
    expect(map.nodes.filter(({ kind }) => kind === 'menu')).toHaveLength(2);
    expect(alarms(map)).toEqual([]);
  });

  it('finds the five faults of the practice IVR', async () => {
    expect(judge((await crawlVirtually(PRACTICE_TRUTH.ivr)).map, PRACTICE_TRUTH)).toEqual([]);
  });

  it.each([
    ['a silent line is a dead end', { kind: 'silence', say: ['One moment please.'] }, 'dead-end at 3'],
    ['a menu that offers only itself is a loop', menu({ 1: ['For more offers', 'third'] }), 'loop at 3'],
    ['a hang-up without a word is a disconnect', { kind: 'hangup' }, 'disconnect at 3'],
    [
      'so is a hang-up in mid-prompt',
      { kind: 'hangup', midPrompt: true, say: ['This week we have many offers on roses and on tulips.'] },
      'disconnect at 3',
    ],
    ['an announced key that is refused is broken', undefined, 'broken-option at 3'],
  ])('%s, shown on two calls', async (_, third, alarm) => {
    const { map } = await crawlVirtually(shopWith(third));
    expect(alarms(map)).toEqual([alarm]);
    expect(callsIn(map.findings[0])).toBe(2);
  });

  it('finds a key that works unannounced, unless told to try only announced keys', async () => {
    const main = menu({ 1: ['For opening hours', 'hours'], 2: ['For orders', 'orders'] }, { keys: { 7: 'staff' } });
    const ivr = shop({ main, staff: farewell('The staff party is on Friday.') });
    const [all, quick] = [await crawlVirtually(ivr), await crawlVirtually(ivr, { settings: { keys: 'announced' } })];
    expect(alarms(all.map)).toEqual(['hidden-option at 7']);
    expect(alarms(quick.map)).toEqual([]);
    expect(quick.bill.callSeconds).toBeLessThan(all.bill.callSeconds);
  });

  it('says how often each outcome of a key was seen', async () => {
    const ivr = shopWith(
      { kind: 'fork', by: 'turn', to: ['offers', 'closed'] },
      { offers: message('Roses are half price.', 'main'), closed: farewell('That desk is closed.') },
    );
    const { map } = await crawlVirtually(ivr, { settings: { repeat: 6 } });
    expect(alarms(map)).toEqual(['nondeterministic at 3']);
    const seen = findingOf(map, 'nondeterministic')!.outcomes!.map((outcome) => outcome.seen);
    expect(seen).toHaveLength(2);
    expect(Math.min(...seen)).toBeGreaterThanOrEqual(3);
  });

  it('needs --repeat to see that a key which rang somebody at once does not always do so', async () => {
    const ivr = shopWith(
      { kind: 'fork', by: 'turn', to: ['desk', 'closed'] },
      { desk: { kind: 'transfer', to: 'ringing' }, closed: farewell('That desk is closed.') },
    );
    expect(alarms((await crawlVirtually(ivr)).map)).toEqual([]);
    expect(alarms((await crawlVirtually(ivr, { settings: { repeat: 2 } })).map)).toEqual(['nondeterministic at 3']);
  });

  it('finds a short wording that names another key', async () => {
    const orders = menu(
      { 1: ['For deliveries', 'deliveries'], 2: ['For returns', 'returns'], 9: ['To go back', 'main'] },
      { sayAgain: ['Deliveries, press 2.', 'Returns, press 1.', 'To go back, press 9.'] },
    );
    const { map } = await crawlVirtually(shop({ orders }));
    expect(new Set(alarms(map))).toEqual(new Set(['conflicting-prompts at 2']));
  });

  it('keeps two menus with the same words apart, since they lead to different places', async () => {
    const confirm = (yes: string) => menu({ 1: ['If that is correct', yes], 2: ['To go back', 'orders'] });
    const ivr = shop({
      deliveries: message('You are booking a delivery.', 'book'),
      returns: message('You are booking a collection.', 'collect'),
      book: confirm('booked'),
      collect: confirm('agent'),
      booked: farewell('It is booked.'),
    });
    expect(judge((await crawlVirtually(ivr)).map, { ivr, answers: {}, expected: [] })).toEqual([]);
  });

  it('shows the --answer to add where a value is asked for', async () => {
    const say = ['Please enter your order number, followed by the pound key.'];
    const { map } = await crawlVirtually(shopWith({ kind: 'input', name: 'order number', say, next: 'deliveries' }));
    expect(alarms(map)).toEqual(['missing-answer at 3']);
    expect(map.findings[0]!.advice).toContain("--answer 'order number=DIGITS#'");
  });
});

describe('no alarm is raised', () => {
  it('by an IVR that misses the first press of every key', async () => {
    const missed = new Set<string>();
    const line = (real: Line): Line => ({
      dial(target) {
        const call = real.dial(target);
        const press = call.press.bind(call);
        call.press = async (keys) => (missed.has(keys) ? press(keys) : void missed.add(keys));
        return call;
      },
    });
    const ivr = shop();
    const { map } = await crawlVirtually(ivr, { line });
    expect(missed.size).toBe(12);
    expect(judge(map, { ivr, answers: {}, expected: [] })).toEqual([]);
  });

  it.each([false, true])('by misheard keys (engine without second readings: %s)', async (unscored) => {
    const { map } = await crawlVirtually(shop(), { mishear: 0.5, unscored });
    expect(map.nodes.map(({ transcript }) => transcript).join(' ')).not.toContain(
      'For opening hours, press 1. For orders, press 2. For an agent, press 0.',
    );
    expect(map.findings.filter(({ severity }) => severity === 'error')).toEqual([]);
    expect(findingOf(map, 'hidden-option')).toBeUndefined();
  });

  it('by a prompt that pauses in the middle and lasts over 100 s', async () => {
    const tale = Array.from({ length: 26 }, (_, at) => [
      `Our ${'very '.repeat(at % 13)}${at < 13 ? 'old' : 'new'} garden is lovely.`,
      { pauseMs: 1800 },
    ]);
    const orders = menu({
      1: ['For deliveries', 'deliveries'],
      2: ['For returns', 'returns'],
      9: ['To go back', 'main'],
    });
    const ivr = shop({
      orders: { ...orders, say: [...tale.flat(), orders.say![0]!, { pauseMs: 1800 }, ...orders.say!.slice(1)] },
    });
    const { map } = await crawlVirtually(ivr);
    expect(judge(map, { ivr, answers: {}, expected: [] })).toEqual([]);
    expect(findingOf(map, 'long-menu')!.message).toMatch(/takes 1\d\d s/);
  });

  it('by a prompt that is deaf through the silence at its end', async () => {
    const orders = menu({
      1: ['For deliveries', 'deliveries'],
      2: ['For returns', 'returns'],
      9: ['To go back', 'main'],
    });
    const ivr = shop({ orders: { ...orders, say: [...orders.say!, { pauseMs: 2000 }], manners: { bargeIn: 'no' } } });
    expect(judge((await crawlVirtually(ivr)).map, { ivr, answers: {}, expected: [] })).toEqual([]);
  });

  it('by speech that is synthesised anew each time', async () => {
    expect(judge((await crawlVirtually(PRACTICE_TRUTH.ivr, { freshSpeech: true })).map, PRACTICE_TRUTH)).toEqual([]);
  });

  it('by busy signals, which only slow the crawl down', async () => {
    const ivr = shop({}, { channels: 1 });
    const { map, bill } = await crawlVirtually(ivr, { settings: { concurrency: 8 } });
    expect(judge(map, { ivr, answers: {}, expected: [] })).toEqual([]);
    expect(bill.busy).toBeGreaterThan(0);
    expect(bill.busy).toBeLessThan(8);
  });
});

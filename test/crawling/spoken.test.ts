import { describe, expect, it } from 'vitest';
import { Chance } from '#libs/simulator/chance';
import { ivrFromMap } from '#libs/simulator/from-map';
import type { Ivr, IvrState } from '#libs/simulator/ivr';
import { alarms, farewell, findingOf, menu, message, visitsTo } from './sketch.js';
import { speechMenu, spokenRoutes, STORE, STORE_ROUTES } from './spoken-ivrs.js';
import { crawlVirtually } from './virtual-crawl.js';

const storeWith = (states: Record<string, IvrState>): Ivr => ({ ...STORE, states: { ...STORE.states, ...states } });
const sent = ({ log }, state?: string): string[] =>
  [
    ...new Set<string>(
      log.flatMap(({ keys }) => keys.flatMap((each) => (!state || each.state === state ? each.key : []))),
    ),
  ].sort();
const said = (bill, state?: string) => sent(bill, state).filter((input) => input.startsWith('say:'));

/** A line on which the IVR gets other words than were meant. */
const garbling = (garble: (words: string) => string) => (line) => ({
  dial(target) {
    const call = line.dial(target);
    const say = call.say.bind(call);
    return Object.assign(call, { say: (words) => say(garble(words)) });
  },
});

describe('an IVR that takes only speech', () => {
  it('is mapped whole, with no alarm and only two keys tried', async () => {
    const { map, bill } = await crawlVirtually(STORE);
    expect(spokenRoutes(map)).toEqual(STORE_ROUTES);
    expect(map.nodes.filter(({ kind }) => kind === 'menu')).toHaveLength(5);
    expect([map.complete, alarms(map)]).toEqual([true, []]);
    expect(sent(bill).filter((input) => !input.startsWith('say:'))).toEqual(['0', '1']);
  });

  it('is played back from its map, and is then as its baseline has it', async () => {
    const { map: baseline } = await crawlVirtually(STORE);
    const { map } = await crawlVirtually(ivrFromMap(baseline), { settings: { baseline } });
    expect([spokenRoutes(map), alarms(map)]).toEqual([STORE_ROUTES, []]);
  });

  it('is mapped although it is slow to understand', async () => {
    const { map } = await crawlVirtually({ ...STORE, manners: { responseDelayMs: 2500, timeoutMs: 4000 } });
    expect(spokenRoutes(map)).toEqual(STORE_ROUTES);
  });

  it('has all its keys tried where 1 works', async () => {
    const delivery = speechMenu(
      ['Say morning or evening.'],
      { morning: 'morning', evening: 'evening' },
      { keys: { 1: 'morning', 2: 'evening' } },
    );
    const { map } = await crawlVirtually(storeWith({ delivery }));
    expect(alarms(map)).toEqual([1, 2].map((key) => `hidden-option at say:orders say:delivery ${key}`));
  });

  it('may answer with a message and the same menu', async () => {
    const { map } = await crawlVirtually(storeWith({ balance: message('Nothing is due this month.', 'billing') }));
    expect(spokenRoutes(map)).toContain('say:billing say:balance > menu');
    expect([map.nodes.filter(({ kind }) => kind === 'menu').length, alarms(map)]).toEqual([5, []]);
  });

  it.each([1, 2, 3])('raises no alarm by missing one phrase in five (seed %i)', async (seed) => {
    const chance = new Chance(`speech ${seed}`);
    const { map } = await crawlVirtually(STORE, {
      line: garbling((words) => (chance.happens(0.2) ? 'mumble' : words)),
    });
    expect([spokenRoutes(map), alarms(map)]).toEqual([STORE_ROUTES, []]);
  });

  it.each([["Sorry, I didn't get that."], ["I didn't hear you."], []])(
    'gets a warning for a phrase that it never understands (%s)',
    async (...notUnderstoodPrompt) => {
      const line = garbling((words) => (words === 'balance' ? 'mumble' : words));
      const { map } = await crawlVirtually({ ...STORE, manners: { notUnderstoodPrompt } }, { line });
      expect(alarms(map)).toEqual(['phrase-not-understood at say:billing say:balance']);
      expect(findingOf(map, 'phrase-not-understood')).toMatchObject({ severity: 'warning' });
    },
  );

  it('is not blamed for a loop where the way out was not understood', async () => {
    const orders = speechMenu(['Say repeat, or main menu.'], { repeat: 'orders' });
    const { map } = await crawlVirtually(storeWith({ orders }));
    expect(alarms(map)).toEqual(['phrase-not-understood at say:orders say:main menu']);
  });
});

it('an option that has a key too is followed by its key alone', async () => {
  const main = speechMenu(
    ['Say balance or press 1.', 'For copies, press or say 2.'],
    { balance: 'balance' },
    { keys: { 1: 'balance', 2: 'paper' } },
  );
  const { map, bill } = await crawlVirtually(storeWith({ main }));
  expect([said(bill), alarms(map)]).toEqual([[], []]);
  expect(map.edges.map(({ input }) => input)).toEqual(expect.arrayContaining(['1', '2']));
});

describe('an open question', () => {
  const bot = (question: string, human?: IvrState): Ivr =>
    storeWith({
      main: speechMenu([question], { 'my bill': 'balance', agent: 'human' }),
      human: human ?? farewell('We are closed.'),
    });
  const questions = [
    'In a few words, tell me why you are calling.',
    'Thanks for calling the store. How can I help you?',
  ];

  it.each(questions)('gets the phrases: %s', async (question) => {
    const { map } = await crawlVirtually(bot(question), { settings: { phrases: ['Check my bill.', 'the weather'] } });
    expect(spokenRoutes(map)).toEqual(['say:check my bill > hangup']);
    expect([map.complete, alarms(map)]).toEqual([true, ['phrase-not-understood at say:the weather']]);
  });

  it('is no change from its baseline where a phrase is no longer understood', async () => {
    const phrases = ['my bill'];
    const { map: baseline } = await crawlVirtually(bot(questions[0]!), { settings: { phrases } });
    const { map } = await crawlVirtually(bot(questions[0]!), {
      settings: { phrases, baseline },
      line: garbling(() => 'mumble'),
    });
    expect(alarms(map)).toEqual(['phrase-not-understood at say:my bill']);
  });

  it.each(questions)('is a warning that shows what to add, where there are none: %s', async (question) => {
    const { map, bill } = await crawlVirtually(bot(question));
    expect([alarms(map), said(bill)]).toEqual([['missing-phrases at'], []]);
    expect(findingOf(map, 'missing-phrases')?.advice).toContain("--say 'pay my bill'");
  });

  it.each(['Hello, this is Sam speaking. How can I help you?', 'Good morning, what can I do for you?'])(
    'from a person is hung up on: %s',
    async (greeting) => {
      const ivr = bot(questions[0]!, { kind: 'silence', say: [greeting] });
      const { map, bill } = await crawlVirtually(ivr, { settings: { phrases: ['agent'] } });
      expect(spokenRoutes(map)).toEqual(['say:agent > transfer']);
      expect(sent(bill, 'human')).toEqual([]);
    },
  );
});

describe('the safety rules hold for speech', () => {
  it('never calls for help, and keeps off avoided words', async () => {
    const main = speechMenu(
      [
        'In a few words, tell me why you are calling.',
        'For emergencies, say urgent.',
        'You can say billing or orders.',
      ],
      { billing: 'balance', orders: 'orders' },
    );
    const phrases = ['Emergency!', 'call nine one one', 'triple zero', 'go to 112', 'my orders'];
    const { map, bill } = await crawlVirtually(storeWith({ main }), {
      settings: { phrases, avoid: { words: ['orders'] } },
    });
    expect(said(bill)).toEqual(['say:billing']);
    expect(map.leftAlone?.flatMap(({ inputs }) => inputs)).toHaveLength(7);
  });

  it('changes nothing inside an account, unless that is allowed', async () => {
    const ivr = storeWith({
      main: menu({ 1: ['For your account', 'login'] }),
      login: {
        kind: 'input',
        say: ['Please enter your account number.'],
        name: 'account number',
        value: '4821',
        next: 'account',
      },
      account: speechMenu(
        [
          'In a few words, tell me why you are calling.',
          'For copies, say statements.',
          'To close your account, say finished.',
        ],
        { statements: 'statements', finished: 'gone', 'cancel my card': 'gone' },
      ),
      gone: farewell('That is done.'),
    });
    const crawl = (allowChanges: boolean) =>
      crawlVirtually(ivr, {
        answers: { 'account number': '4821' },
        settings: { phrases: ['cancel my card'], allowChanges },
      });
    expect(said((await crawl(false)).bill)).toEqual(['say:statements']);
    expect(visitsTo((await crawl(true)).bill, 'gone')).toBeGreaterThan(1);
  });
});

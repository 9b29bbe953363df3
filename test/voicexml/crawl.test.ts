import { describe, expect, it } from 'vitest';
import { mapSchema, type IvrMap } from '#libs/map/format';
import { settingsSchema } from '#libs/map/settings';
import { crawlApplication, NotStarted } from '#libs/voicexml/crawl/crawl';
import { Application, type Transport } from '#libs/voicexml/index';
import { shapeOf } from '../cluster/shape.js';
import { grammar, ORIGIN, site, vxml } from './caller.js';

const says = (id: string, words: string, then = '<exit/>') => `<form id="${id}"><block>${words}${then}</block></form>`;
const menu = (id: string, prompt: string, choices: Record<string, string>, more = '') =>
  `<menu id="${id}"><prompt>${prompt}</prompt>${more}${Object.entries(choices)
    .map(([key, next]) => `<choice dtmf="${key}" next="${next}"/>`)
    .join('')}</menu>`;
const faults = ({ findings }: IvrMap) =>
  findings.map(
    ({ type, path, source }) => `${type} [${path.join()}] ${source?.document.split('/').at(-1)}:${source?.line}`,
  );
const inputs = ({ edges }: IvrMap) =>
  edges.map(({ input }) => input).filter((input) => !/^(auto|timeout|invalid)$/.test(input));

async function crawlOver(transport: Transport, settings = {}, answers = {}) {
  const target = `${ORIGIN}/main.vxml`;
  const parsed = settingsSchema.parse({ target, ...settings });
  return mapSchema.parse(await crawlApplication(new Application(target, { transport }), parsed, { answers }));
}

/** Each of `lines` is a line of the first document. */
async function crawl(lines: string[], { settings = {}, answers = {}, files = {} } = {}) {
  const requested: string[] = [];
  const map = await crawlOver(site({ 'main.vxml': vxml(lines.join('\n')), ...files }, requested), settings, answers);
  return { map, requested };
}

const pages =
  (page: (url: URL) => string): Transport =>
  async ({ url }) => ({ status: 200, headers: {}, bytes: Buffer.from(vxml(page(url))) });

describe('the map of an application', () => {
  it('has each menu once, with its messages, spoken choices, transfers and mailboxes', async () => {
    const { map } = await crawl([
      says('hello', 'Welcome.', '<goto next="#main"/>'),
      `<menu id="main"><prompt>For hours, press 1. For an agent, press 0. Or say voicemail.</prompt>
        <prompt count="2">Once more. For hours, press 1. For an agent, press 0.</prompt>
        <choice dtmf="1" next="#hours">hours</choice><choice dtmf="0" next="#agent"/><choice next="#box">Voicemail</choice></menu>`,
      says('hours', 'We open at noon.', '<goto next="#main"/>'),
      '<form id="agent"><transfer name="t" dest="tel:2001"/></form>',
      '<form id="box"><record name="r">Speak now.</record></form>',
    ]);
    expect(shapeOf(map)).toEqual({
      complete: true,
      faults: [],
      edges: [
        'start: auto -> menu (start auto)',
        'start auto: 0 -> transfer',
        'start auto: 1 -> message',
        'start auto: invalid -> message',
        'start auto: say:voicemail -> voicemail',
        'start auto: timeout -> menu (start auto)',
        'start auto 1: auto -> menu (start auto)',
        'start auto invalid: auto -> menu (start auto)',
      ],
    });
    expect(map.nodes.find(({ kind }) => kind === 'transfer')?.destination).toBe('tel:2001');
    expect(map.nodes[1]).toMatchObject({ source: { line: 2 }, otherWordings: [expect.stringContaining('Once more')] });
  });

  it('tries one phrase for each meaning of a grammar', async () => {
    const drinks = grammar({ tea: "out='tea'", 'a cup of tea': "out='tea'", 'black coffee': "out='coffee'" });
    const { map } = await crawl([
      `<form><field name="d">What will it be?${drinks}<filled>Goodbye.</filled></field></form>`,
    ]);
    expect(inputs(map)).toEqual(['say:black coffee', 'say:tea']);
  });

  it('tells apart the menus that one page serves, and is not misled by session ids', async () => {
    let sessions = 0;
    const map = await crawlOver(
      pages(({ searchParams }) => {
        const to = (name: string) => `page?name=${name}&amp;s=${searchParams.get('s') ?? sessions++}`;
        if (searchParams.get('name') === 'end') return says('end', 'Goodbye.');
        if (!searchParams.has('name'))
          return menu('m', 'For cars, press 1. For vans, press 2.', { 1: to('cars'), 2: to('vans') });
        return menu('m', 'For prices, press 1. To repeat, press 2.', {
          1: to('end'),
          2: to(searchParams.get('name')!),
        });
      }),
    );
    expect(map.nodes.filter(({ kind }) => kind === 'menu').map(({ path }) => path)).toEqual([[], ['1'], ['2']]);
    expect([map.complete, faults(map)]).toEqual([true, []]);
  });

  it('is refused when the first document cannot be fetched', async () => {
    await expect(crawlOver(site({}))).rejects.toThrow(NotStarted);
  });
});

describe('findings', () => {
  it('name the path, the document and the line of what the interpreter meets', async () => {
    const { map } = await crawl([
      menu('main', 'Choose.', { 1: 'gone.vxml', 2: '#throws', 3: '#script', 4: '#audio', 5: '#round', 6: '#agent' }),
      says('throws', 'Oh.', '<throw event="com.example"/>'),
      says('script', '<value expr="nobody.name"/>'),
      says('audio', '<audio src="gone.wav">Goodbye.</audio>'),
      says('round', '', '<goto next="#round"/>'),
      says('island', 'Hello.', '<goto next="#island"/>'),
      `<form id="agent"><transfer name="t" bridge="true" dest="tel:1"><filled><if cond="t == 'busy'"><goto next="#no"/></if></filled></transfer></form>`,
    ]);
    expect(faults(map)).toEqual([
      'broken-link [1] main.vxml:1',
      'uncaught-event [2] main.vxml:2',
      'script-error [3] main.vxml:3',
      'missing-audio [4] main.vxml:4',
      'endless-loop [5] main.vxml:5',
      'broken-link [6] main.vxml:7',
      'unreachable-dialog [] main.vxml:6',
    ]);
  });

  it('include the faults of menus that a phone crawl finds', async () => {
    const prompt = 'For sales, press 1. For loans, press 2. For cards, press 3. For news, press 4.';
    const { map } = await crawl([
      menu(
        'main',
        prompt,
        { 1: '#cut', 3: '#trap', 4: '#void', 7: '#bye' },
        '<prompt count="2">For sales, press 5.</prompt>',
      ),
      says('cut', ''),
      menu('trap', 'To repeat this, press 1.', { 1: '#trap' }),
      '<form id="void"><field name="f"/></form>',
      says('bye', 'Goodbye.'),
    ]);
    expect(faults(map).toSorted()).toEqual([
      'broken-option [2] main.vxml:1',
      'conflicting-prompts [] main.vxml:1',
      'dead-end [4] main.vxml:4',
      'departure [4] main.vxml:4',
      'disconnect [1] main.vxml:2',
      'hidden-option [7] main.vxml:1',
      'loop [3] main.vxml:3',
    ]);
  });

  it('include a key that leads to different places', async () => {
    let turn = 0;
    const page = ({ pathname }: URL) =>
      pathname === '/main.vxml'
        ? menu('main', 'For sales, press 1.', { 1: 'fork' })
        : turn++ % 2
          ? says('closed', 'We are closed. Goodbye.')
          : menu('sales', 'For the main menu, press 1.', { 1: 'main.vxml' });
    expect(faults(await crawlOver(pages(page)))).toEqual(['nondeterministic [1] main.vxml:1']);
  });
});

describe('safety', () => {
  const BANK = [
    `<form><field name="pin" type="digits">Please enter your PIN.<filled>
      <if cond="pin != '4821'">That PIN is not valid.<submit next="retry.vxml"/></if>
      You entered <value expr="pin"/>.<goto next="#account"/></filled></field></form>`,
    menu('account', 'For your balance, press 1. To close your account, press 2.', {
      1: 'balance.vxml',
      2: 'close.vxml',
      9: 'secret.vxml',
    }),
  ];
  const bye = vxml(says('bye', 'Goodbye.'));
  const retry = vxml(menu('retry', 'To try again, press 1.', { 1: 'main.vxml' }));
  const files = { 'balance.vxml': bye, 'close.vxml': bye, 'secret.vxml': bye, 'retry.vxml': retry };

  it('guesses no PIN, even where changes are allowed', async () => {
    const { map, requested } = await crawl(BANK, { files, settings: { allowChanges: true } });
    expect(faults(map)).toEqual(['missing-answer [] main.vxml:1']);
    expect(new Set(requested)).toEqual(new Set(['main.vxml']));
  });

  it('changes nothing inside an account unless told to, and keeps the answer out of the map', async () => {
    const { map, requested } = await crawl(BANK, { files, answers: { pin: '4821#' } });
    expect(new Set(requested)).toEqual(new Set(['main.vxml', 'balance.vxml']));
    expect(map.leftAlone?.flatMap((left) => left.inputs)).toEqual(expect.arrayContaining(['2', '9']));
    expect(JSON.stringify({ ...map, startedAt: '' })).not.toContain('4821');
    expect(faults(map)).toEqual(['secret-read-back [{pin}] main.vxml:1']);
    const allowed = await crawl(BANK, { files, answers: { pin: '4821#' }, settings: { allowChanges: true } });
    expect(allowed.requested).toEqual(expect.arrayContaining(['close.vxml', 'secret.vxml']));
  });

  it('sends a wrong answer once', async () => {
    const { map, requested } = await crawl(BANK, { files, answers: { pin: '1357' }, settings: { repeat: 3 } });
    expect(requested.filter((name) => name.startsWith('retry'))).toHaveLength(1);
    expect(faults(map)).toEqual(['answer-refused [] main.vxml:1']);
  });

  it('leaves alone emergency numbers and words, and what is to be avoided', async () => {
    const { map } = await crawl(
      [
        `<menu><prompt>For sales, press 1. For billing, press 2. For news, press 3.</prompt><choice next="#bye">ambulance</choice>
          ${['1', '2', '3', '911'].map((key) => `<choice dtmf="${key}" next="#bye"/>`).join('')}</menu>`,
        says('bye', 'Goodbye.'),
      ],
      { settings: { avoid: { words: ['billing'], paths: [['3']] } } },
    );
    expect(inputs(map)).toEqual(['1']);
    expect(map.leftAlone?.flatMap((left) => left.inputs).toSorted()).toEqual(['2', '3', '911', 'say:ambulance']);
  });

  it('leaves a recording only where changes are allowed', async () => {
    const box = [
      '<form><record name="r">Speak.<filled><submit next="save.vxml" method="post"/></filled></record></form>',
    ];
    const options = { files: { 'save.vxml': bye } };
    expect((await crawl(box, options)).requested).not.toContain('save.vxml');
    expect((await crawl(box, { ...options, settings: { allowChanges: true } })).requested).toContain('save.vxml');
  });

  it('keeps to its budgets, to the path to start from, and to its origin', async () => {
    const endless = pages(({ pathname }) =>
      menu('m', 'For more, press 1. For less, press 2.', { 1: `${pathname}1`, 2: `${pathname}2` }),
    );
    expect(await crawlOver(endless, { budgets: { calls: 7 } })).toMatchObject({ complete: false, cost: { calls: 7 } });
    const shallow = await crawlOver(endless, { budgets: { depth: 1 }, start: ['2'] });
    expect(shallow.stoppedBy).toContain('--max-depth');
    expect(shallow.nodes.filter(({ kind }) => kind === 'menu').map(({ path }) => path?.join(''))).toEqual([
      '',
      '2',
      '21',
      '22',
    ]);
    const { map, requested } = await crawl([menu('m', 'For more, press 1.', { 1: 'http://other.test/a.vxml' })]);
    expect([map.complete, faults(map), new Set(requested).size]).toEqual([false, ['refused-fetch [1] main.vxml:1'], 1]);
  });
});

import { describe, expect, test } from 'vitest';
import { sleep } from '#libs/clock/clock';
import { attemptText } from '#libs/report/script-text';
import { rejudge } from '#libs/script/rejudge';
import { callFileSchema } from '#libs/script/stored-call';
import { ACCOUNT, CAFE, load, MENU, OPENING, scene } from './scene.js';

const COFFEE = `${OPENING}User: Press 1\nIVR: You selected coffee. Goodbye.\nIVR: (hangs up)`;
const TAB = `${OPENING}User: Press 2\nIVR: Enter your account number.\nUser: Enter \${ACCOUNT}#
IVR: Account \${ACCOUNT}. You owe $12.50. To pay it, press 1.`;
const withManners = (manners) => ({ ...CAFE, manners });

describe('a call', () => {
  test.each([
    ['a play', COFFEE],
    ['lines', `a.Welcome to the cafe.\ni.${MENU}%1\na.You selected coffee.`],
    [
      'YAML',
      'steps:\n- hear: [Hello., Welcome to the cafe.]\n- {hear: We are busy., optional: true}\n- hear: ... press 0.\n- press: 1\n- hear: You selected ...\n- expect: hangup',
    ],
    [
      'lines divided unlike the prompts',
      'IVR: Welcome to\nIVR: the cafe. For coffee,\nIVR: press 1. ...\nUser: 1\nIVR: You',
    ],
    ['silence', `${OPENING}User: Stay silent\nIVR: Are you still there? ${MENU}\nUser: Hang up`],
    ['a timeout in lines', `a.Welcome to the cafe. ${MENU}\ni.Are you still there? ${MENU}%1\na.You selected coffee.`],
    ['a transfer', `${OPENING}User: Press 0\nIVR: Please hold.\nIVR: (transfers)`],
    [
      'a captured value',
      `${OPENING}User: 9\nIVR: Your ticket is {ticket: number}. Enter it now.\nUser: Enter {ticket}#\nIVR: You selected coffee.`,
    ],
  ])('passes with %s, and is hung up', async (_, script) => {
    const { call, bill } = scene();
    expect((await call(script)).problem).toBeUndefined();
    expect([bill.calls, bill.open]).toEqual([1, 0]);
  });

  test.each([
    [COFFEE.replace('press 2', 'press 3'), 2, /heard .* press \{\+2\.\+\}/],
    [COFFEE.replace(' For a waiter, press 0.', ''), 2, /said more .*\{\+For a waiter, press 0\.\+\}/s],
    [COFFEE.replace('press 0.', 'press 0. For tea, press 4.'), 2, /left something out.*\[-For tea, press 4\.-\]/s],
    ['IVR: ... For a waiter, press 5.\nUser: Press 5', 1, /\[-5\.-\]/],
    [COFFEE.replace('Press 1', 'Press 7'), 4, /silent for 15/],
    [COFFEE.replace('Press 1', 'Press 8'), 4, /hung up/],
    [COFFEE.replace('Press 1', 'Press 0'), 4, /Please hold/],
    [COFFEE.replace('(hangs up)', '(transfers)'), 5, /made no transfer/],
    [COFFEE.replace('IVR: (hangs up)', 'User: Press 1'), 5, /had hung up/],
    [`${OPENING}IVR: (hangs up)`, 3, /did not hang up, but said: “Are you still there/],
    [`${OPENING}User: 0\nIVR: Please hold.\nIVR: (transfers to 200)`, 5, /without a REFER/],
  ])('fails at the right line, and presses nothing more: %#', async (script, line, explanation) => {
    const { call, bill, keys } = scene();
    const attempt = await call(script);
    expect(attempt.problem).toMatchObject({ is: 'failed', where: `cafe:${line}` });
    expect(attemptText(attempt)).toMatch(explanation);
    expect([keys().length, bill.open]).toEqual([line > 3 ? 1 : 0, 0]);
    expect(bill.callSeconds).toBeLessThan(30);
  });

  test('a misheard key passes by the second reading, and a lost one fails', async () => {
    expect((await scene(CAFE, { mishear: 1 }).call(COFFEE)).problem).toBeUndefined();
    expect((await scene(CAFE, { keyLoss: 1 }).call(COFFEE)).problem?.where).toBe('cafe:4');
  });

  test('the IVR may go on after the last prompt, but not with the rest of an amount', async () => {
    const ending = (words) => TAB.replace('$12.50. To pay it, press 1.', () => words);
    const verdict = async (words) => (await scene().call(ending(words), { ACCOUNT })).problem?.is;
    expect([await verdict('$12.5'), await verdict('$12'), await verdict('12')]).toEqual([
      undefined,
      'failed',
      'failed',
    ]);
  });

  test('barging in passes only where the IVR allows it', async () => {
    const script =
      'IVR (barge-in): Welcome to the cafe. For coffee, press 1.\nUser: Press 1\nIVR: You selected coffee.';
    const passed = await scene().call(script);
    expect(passed.problem).toBeUndefined();
    expect(passed.call.segments.map(({ text }) => text).join()).not.toContain('waiter');
    expect((await scene(withManners({ bargeIn: 'no' })).call(script)).problem?.where).toBe('cafe:3');
  });

  test('limits on response time and audio hold', async () => {
    const script = (limit) => `limits: {${limit}}\nsteps:\n- hear: ...\n- press: 1\n- hear: You selected coffee.`;
    const { call } = scene(withManners({ responseDelayMs: 2500, playback: { dropouts: 1, gainDb: -25 } }));
    const messageFor = async (limit) => (await call(script(limit))).problem?.message;
    expect(await messageFor('responseSeconds: 3, minLevelDb: -50, minMos: 4')).toBeUndefined();
    expect(await messageFor('responseSeconds: 2')).toBe('The prompt began after 2.5 s. The limit is 2 s.');
    expect(await messageFor('minLevelDb: -40')).toMatch(/-45 dB/);
    expect(await messageFor('maxDropouts: 0')).toMatch(/dropouts/);
  });

  test('a captured emergency number is not keyed', async () => {
    const ivr = { start: 'a', states: { a: { kind: 'menu', say: ['Dial 9 1 1.'], keys: {} } } };
    const { call, keys } = scene(ivr);
    expect((await call('IVR: Dial {to: number}.\nUser: Enter {to}')).problem?.message).toMatch(/emergency/);
    expect(keys()).toBe('');
  });

  test('it is hung up at its limit, on an interruption, and when the recogniser breaks', async () => {
    const { call, bill, clock } = scene();
    expect((await call(COFFEE, {}, { maxCallSeconds: 3 })).problem).toMatchObject({ is: 'stopped' });
    const controller = new AbortController();
    clock.after(2000, () => controller.abort());
    expect((await call(COFFEE, {}, { signal: controller.signal })).problem?.message).toMatch(/interrupted/);
    const transcriber = { read: () => Promise.reject(new Error('broken')) };
    await expect(call(COFFEE, {}, { transcriber })).rejects.toThrow('broken');
    expect([bill.calls, bill.open]).toEqual([3, 0]);
  });
});

describe('secrets', () => {
  test.each([
    ['from the environment', TAB, undefined],
    ['written out', TAB.replaceAll('${ACCOUNT}', ACCOUNT), undefined],
    ['in a failing step', TAB.replace('12.50', '12.60'), 'cafe:6'],
    ['expected with one digit wrong', TAB.replace('Account ${ACCOUNT}', 'Account 73914683'), 'cafe:6'],
  ])('%s are in no result', async (_, script, where) => {
    const attempt = await scene().call(script, { ACCOUNT });
    expect(attempt.problem?.where).toBe(where);
    expect(JSON.stringify(attempt).replaceAll(' ', '')).not.toContain(ACCOUNT);
  });

  test('nor is one that is read back with a digit wrong', async () => {
    const tab = { ...CAFE.states.tab, say: ['Account 7 3 9 1 5 6 8 2.'] };
    const attempt = await scene({ ...CAFE, states: { ...CAFE.states, tab } }).call(TAB, { ACCOUNT });
    expect(attemptText(attempt)).toContain('{another number}');
    expect(JSON.stringify(attempt).replaceAll(' ', '')).not.toContain('73915682');
  });
});

describe('a suite', () => {
  const statuses = (results) => results.map(({ status, attempts }) => `${status} ${attempts.length}`);

  test('keeps to its concurrency, and waits for a free channel', async () => {
    const wide = scene();
    await wide.suite(Array(9).fill(COFFEE), { concurrency: 3 });
    expect(wide.bill).toMatchObject({ calls: 9, peak: 3, open: 0 });
    const narrow = scene({ ...CAFE, channels: 1 });
    expect((await narrow.suite([COFFEE, COFFEE])).map(({ status }) => status)).toEqual(['passed', 'passed']);
    expect(narrow.bill.busy).toBeGreaterThan(0);
  });

  test('calls a script that passes on a retry flaky, and one that never does failed', async () => {
    const fork = { kind: 'fork', by: 'turn', to: ['void', 'welcome'] };
    const { suite } = scene({ start: 'fork', states: { ...CAFE.states, fork } });
    const results = await suite([COFFEE, 'IVR: Hello.'], { retries: 1, concurrency: 1 });
    expect(statuses(results)).toEqual(['flaky 2', 'failed 2']);
  });

  /** The first reading of each prompt that `isSlow` takes longer than the IVR waits. */
  const slowly =
    (isSlow, readingMs = 7000) =>
    (transcriber, clock) => {
      const known = new Set();
      const read = async (excerpt) => {
        const texts = await transcriber.read(excerpt);
        if (!known.has(texts.join()) && isSlow(texts.join())) await sleep(clock, readingMs);
        known.add(texts.join());
        return texts;
      };
      return { ...transcriber, read };
    };

  test('does not blame the IVR for a slow recogniser, or press into what it has not read', async () => {
    const { suite, keys } = scene(
      CAFE,
      {},
      slowly((text) => text.includes('waiter')),
    );
    expect(statuses(await suite([COFFEE]))).toEqual(['passed 2']);
    expect(keys()).toBe('1');
  });

  test.each([
    ['hung up without a word', COFFEE],
    [
      'hung up on a caller who was to barge in',
      'IVR (barge-in): Welcome to the cafe.\nUser: 1\nIVR: You selected coffee.',
    ],
  ])('does not blame an IVR that, kept waiting, %s', async (_, script) => {
    const impatient = withManners({ tries: 1, timeoutMs: 3000, givingUpPrompt: [] });
    const main = { ...CAFE.states.main, manners: {} };
    const isSlow = (text) => text.includes(script === COFFEE ? 'waiter' : 'Welcome');
    const { suite } = scene({ ...impatient, states: { ...CAFE.states, main } }, {}, slowly(isSlow, 20_000));
    expect(statuses(await suite([script]))).toEqual(['passed 2']);
  });

  test('does not pay twice for its own slowness', async () => {
    const script = `${TAB.replaceAll('${ACCOUNT}', ACCOUNT)}\nUser: 1\nIVR: It is paid. ...\nUser: 1`;
    expect(
      statuses(
        await scene(
          CAFE,
          {},
          slowly((text) => text.includes('paid')),
        ).suite([script]),
      ),
    ).toEqual(['error 1']);
  });

  test('places no more calls after a refused password', async () => {
    const call = { ending: { by: 'failure', cause: 'password' } };
    const attempt = async () => ({ problem: { is: 'error' }, call });
    const results = await scene().suite([COFFEE, COFFEE], { attempt, retries: 2, concurrency: 1 });
    expect(statuses(results)).toEqual(['error 1', 'stopped 0']);
  });
});

describe('a stored call', () => {
  async function judged(original: string, edited: string) {
    const attempt = await scene().call(original, { ACCOUNT });
    const stored = callFileSchema.parse(JSON.parse(JSON.stringify({ format: 'dialtrace.call/1', ...attempt })));
    const { problem } = (await rejudge(await load(edited, { ACCOUNT }), { attempt: stored, recording: undefined }))
      .attempt;
    return problem ? `${problem.is} ${problem.where}` : 'passed';
  }
  const misquoted = TAB.replace('12.50', '12.60');
  const barging = 'IVR (barge-in): Welcome to the cafe.\nUser: Press 1\nIVR: You selected coffee.';

  test.each([
    [COFFEE, COFFEE, 'passed'],
    [barging, barging, 'passed'],
    [misquoted, TAB, 'passed'],
    [TAB, misquoted, 'failed cafe:6'],
    [COFFEE, COFFEE.replace('press 2', 'press 3'), 'failed cafe:2'],
    [COFFEE.replace('Press 1', 'Press 7'), COFFEE.replace('Press 1', 'Press 7'), 'failed cafe:4'],
    [COFFEE.replace('press 2', 'press 3'), COFFEE.replace('press 2', 'press 3'), 'failed cafe:2'],
    [COFFEE.replace('press 2', 'press 3'), COFFEE, 'stopped cafe:3'],
    [COFFEE, COFFEE.replace('Press 1', 'Press 2'), 'stopped cafe:3'],
    [TAB, `${TAB}\nIVR: Anything else?`, 'stopped cafe:6'],
  ])('judges an edited script: %#', async (original, edited, verdict) =>
    expect(await judged(original, edited)).toBe(verdict),
  );
});

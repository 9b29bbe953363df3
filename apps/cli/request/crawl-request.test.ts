import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ConfigFile } from '#libs/platform/config/config-file';
import { UserError } from '#libs/platform/user-error';
import { crawlRequest, rejudged, settle } from './crawl-request.js';
import { answersOf } from './flags.js';
import { sipUriOf } from './target.js';

const CONFIG = `
concurrency: 2
avoid: { words: [fraud] }
trunks:
  office: { host: pbx.example.com:5080, user: '1001', password: trunk-secret }
targets:
  bank:
    dial: +1 (202) 555-0123
    concurrency: 3
    answers: { pin: 0042# }
    avoid: { words: [lost card] }
    accepted: [{ type: loop }]
`;
const file = new ConfigFile('dialtrace.yaml', CONFIG, {});
const request = (target, flags = {}, env = {}) => crawlRequest(target, { out: 'out', ...flags }, file, env);

describe('a crawl request', () => {
  it('dials a named number through the trunk, and keeps secrets apart from the settings', async () => {
    const { spec, secrets } = settle(await request('bank'));
    expect(spec.settings).toMatchObject({ target: 'sip:+12025550123@pbx.example.com:5080', concurrency: 3 });
    expect(spec.settings.answerNames).toEqual(['pin']);
    expect(secrets).toEqual({ answers: { pin: '0042#' }, password: 'trunk-secret' });
    expect(JSON.stringify(spec)).not.toMatch(/0042|trunk-secret/);
  });

  it('lets flags override the file, but not take away what it avoids', async () => {
    const flags = { concurrency: '5', maxCalls: '7', avoid: ['sales'], start: '2,{account number} 1' };
    expect(settle(await request('bank', flags)).spec.settings).toMatchObject({
      concurrency: 5,
      budgets: { calls: 7 },
      avoid: { words: ['fraud', 'lost card', 'sales'] },
      start: ['2', '{account number}', '1'],
    });
  });

  it("does not offer a trunk's password to a SIP URI elsewhere", async () => {
    expect(settle(await request('sip:1@other.example.com')).secrets.password).toBeUndefined();
  });

  it('takes the password of --user from the environment', async () => {
    const asked = await request('bank', { user: 'me' }, { DIALTRACE_SIP_PASSWORD: 'mine' });
    expect(settle(asked)).toMatchObject({ spec: { phone: { user: 'me' } }, secrets: { password: 'mine' } });
  });

  it('resumes with the stored settings and answers, and whatever is given anew', async () => {
    const first = settle(await request('sip:1@a', { keys: 'announced', maxCalls: '3', answer: ['pin=1234'] }));
    const { spec, secrets } = settle(await request('sip:1@a', { maxCalls: '9', answer: ['account=5#'] }), first);
    expect(spec.settings).toMatchObject({ keys: 'announced', budgets: { calls: 9 }, answerNames: ['pin', 'account'] });
    expect(secrets.answers).toEqual({ pin: '1234', account: '5#' });
  });

  it('is judged again by what the file accepts now', async () => {
    const { spec } = settle(await request('bank'));
    const changed = new ConfigFile('dialtrace.yaml', CONFIG.replace('loop', 'dead-end'), {});
    expect(rejudged(spec, changed).accepted).toMatchObject([{ type: 'dead-end' }]);
  });

  it.each([
    ['sip:1@a', { concurrency: 'x' }, '--concurrency: expected a number'],
    ['sip:1@a', { maxCalls: '1.5' }, '--max-calls: expected a whole number'],
    ['sip:1@a', { keys: 'some' }, '--keys: expected one of: all, announced'],
    ['sip:1@a', { sip: ['nonsense=1'] }, '--sip nonsense: there is no such setting'],
    ['sip:1@a', { baseline: '/nowhere/map.json' }, 'there is no such file'],
    ['555 0123', { trunk: 'home' }, 'There is no trunk "home"'],
    ['bnak', {}, 'or one of bank'],
    ['911', {}, 'emergency'],
    ['sip:112@pbx.example.com', {}, 'emergency'],
  ])('refuses %s with %j', async (target, flags, message) => {
    await expect(request(target, flags)).rejects.toThrow(message);
  });

  it.each([
    ['sip:1@a', { answer: ['73914#'] }],
    ['sip:1@a', { answer: ['73914=pin'] }],
    ['sip:1@a', { answer: ['pin=73914x'] }],
    ['sip:1@a', { sip: ['password=73914'] }],
    ['number=73914#', {}],
    ['sip:me:73914@a', {}],
    ['me:73914@a', {}],
  ])('does not quote the secret in %s with %j', async (target, flags) => {
    const error = await request(target, flags).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UserError);
    expect(error.message).not.toContain('73914');
  });

  it('makes a value or a clear error of any target and any answer', () => {
    const text = fc.string({
      unit: fc.constantFrom('sip:', 'tel:', '@', ':', '%', '=', '#', '1', 'a', ' ', '\r\n', '['),
    });
    const property = fc.property(fc.oneof(text, fc.string({ unit: 'binary' })), (input) =>
      [() => sipUriOf(input, 'pbx', []), () => Object.entries(answersOf([input])).join()].every((parse) => {
        try {
          return !/[\r\n]/.test(parse());
        } catch (error) {
          return error instanceof UserError;
        }
      }),
    );
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

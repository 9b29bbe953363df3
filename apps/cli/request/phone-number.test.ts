import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isEmergencyNumber } from '#libs/line/emergency';
import { ConfigFile } from '#libs/platform/config/config-file';
import { UserError } from '#libs/platform/user-error';
import { crawlRequest, settle } from './crawl-request.js';
import { numberToDial, readNumber } from './phone-number.js';

const CONFIG = `
country: us
trunk: carrier
trunks:
  carrier: { host: carrier.example.com, password: trunk-secret }
  london: { host: london.example.com, country: GB, numberFormat: national, dialPrefix: 9 }
`;
const file = new ConfigFile('dialtrace.yaml', CONFIG, {});
const request = (dial, flags = {}) => crawlRequest(dial, { out: 'out', ...flags }, file, {});
const london = { trunk: 'london' };

describe('a phone number', () => {
  it.each([
    ['+14155550100', {}, '+14155550100'],
    ['(415) 555-0100', {}, '+14155550100'],
    ['1.415.555.0100', {}, '+14155550100'],
    ['\u202a+1\u00a0415\u2011555\u20130100\u202c', {}, '+14155550100'],
    ['＋１４１５５５５０１００', {}, '+14155550100'],
    ['011 44 20 7946 0018', {}, '+442079460018'],
    ['(+44) (0)20 7946 0018', { numberFormat: 'as-typed' }, '+442079460018'],
    ['030/1234567', { country: 'DE' }, '+49301234567'],
    ['02 1234 5678', { country: 'IT' }, '+390212345678'],
    ['TEL:%2B1-415-555-0100', {}, '+14155550100'],
    ['tel:555-0100;phone-context=+1-415', {}, '+14155550100'],
    ['tel:7042;phone-context=example.com', {}, '7042'],
    ['(415) 555-0100', { numberFormat: 'e164-no-plus' }, '14155550100'],
    ['+1 415 555 0100', { numberFormat: 'national' }, '4155550100'],
    ['555 0100', { numberFormat: 'as-typed' }, '5550100'],
    ['+44 20 7946 0018', london, '902079460018'],
    ['+1 415 555 0100', london, '90014155550100'],
    ['5000', london, '5000'],
    ['5000', { country: 'DE' }, '5000'],
    ['611', {}, '611'],
    ['*97#', {}, '*97%23'],
  ])('%s with %j is dialled as %s', async (dial, flags, user) => {
    expect((await request(dial, flags)).target.split('@')[0]).toBe(`sip:${user}`);
  });

  it('is left as it is when neither it nor the settings name a country', () => {
    expect(numberToDial('94155550100', {})).toBe('94155550100');
  });

  it.each(['415 555 0100 x204', '415-555-0100, ext. 204', 'tel:+14155550100;ext=204', '+14155550100,,204'])(
    '%s has an extension, from which a crawl starts',
    async (dial) => {
      const asked = await request(dial);
      expect(asked).toMatchObject({ target: 'sip:+14155550100@carrier.example.com', extension: '204' });
      expect(settle(asked).spec.settings.start).toEqual(['204']);
    },
  );

  it.each([
    ['+1 415 555 010', {}, 'too few digits for +1'],
    ['555 0100', {}, 'too few digits for +1'],
    ['+999 1234 5678', {}, 'code of any country'],
    ['5000', { country: 'UK' }, "--country: expected a country's two letters"],
    ['1-800-FLOWERS', {}, 'not a SIP URI'],
    ['9-1-1', {}, 'emergency'],
    ['٩١١', {}, 'emergency'],
    ['tel:911;phone-context=+1', {}, 'emergency'],
    ['+44 999', london, 'emergency'],
    ['+14155550100 x911', {}, 'emergency'],
    ['100', { country: 'IN' }, 'emergency'],
  ])('%s with %j is refused', async (dial, flags, message) => {
    await expect(request(dial, flags)).rejects.toThrow(message);
  });

  it.each([
    ['4155550100', { numberFormat: 'e164' as const }],
    ['+14155550100', { numberFormat: 'national' as const }],
  ])('%s with %j needs a country, which is never guessed', (number, numbering) => {
    expect(() => numberToDial(number, numbering)).toThrow('--country');
  });

  it("sent to another server does not take the usual trunk's password along", async () => {
    const { spec, secrets } = settle(await request('+14155550100', { sipServer: 'other.example.com' }));
    expect(spec.settings.target).toBe('sip:+14155550100@other.example.com');
    expect(secrets.password).toBeUndefined();
  });

  it('goes with the SIP settings that flags give', async () => {
    const flags = {
      callerId: '+1 (415) 555-0199',
      header: ['X-A.b: 1:2', 'X-C=d'],
      codecs: 'PCMA,G722',
      sipPort: '5080',
    };
    const { spec, secrets } = settle(await request('5000', flags));
    expect(spec.phone).toMatchObject({ callerId: '+14155550199', codecs: ['PCMA', 'G722'], port: 5080 });
    expect(secrets.headers).toEqual({ 'X-A.b': '1:2', 'X-C': 'd' });
    await expect(request('5000', { header: ['X-A: 1\r\nVia: 2'] })).rejects.toThrow('--header');
  });

  it('is keys that are no emergency number, or a clear error, whatever is typed', () => {
    const unit = fc.constantFrom(...'0 1 1 9 9 415 555 44 + ( ) - # x , tel: ;ext= %'.split(' '), ' ', '\n');
    const numbering = fc.record(
      {
        country: fc.constantFrom('US', 'GB', 'BR', 'AU'),
        numberFormat: fc.constantFrom('e164', 'e164-no-plus', 'national', 'as-typed'),
        dialPrefix: fc.constantFrom('9', '0'),
      },
      { requiredKeys: [] },
    );
    const texts = fc.oneof(fc.string({ unit, maxLength: 14 }), fc.string({ unit: 'binary' }));
    const property = fc.property(texts, numbering, (text, settings) => {
      const typed = readNumber(text);
      try {
        const dialled = typed ? numberToDial(typed.number, settings) : '5000';
        return /^[\d*#+]+$/.test(dialled) && !isEmergencyNumber(dialled);
      } catch (error) {
        return error instanceof UserError;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 1500 });
  });
});

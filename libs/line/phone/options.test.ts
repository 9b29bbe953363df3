import { expect, test } from 'vitest';
import { createSipPhone } from '../sip-phone.js';
import { parsePhoneOptions } from './options.js';

test.each([
  [{ callerName: 'Me\r\nX-Smuggled: 1' }, 'callerName'],
  [{ user: 'me\n' }, 'user'],
  [{ headers: { 'X-A': '1\r\nX-Smuggled: 1' } }, 'headers.X-A'],
  [{ headers: { 'X-A: 1\r\nX-B': '1' } }, 'is not a header name'],
  [{ headers: { v: 'SIP/2.0/UDP elsewhere' } }, 'set by dialtrace itself'],
  [{ domain: 'example.com>;tag=1' }, 'domain: must be like'],
  [{ outboundProxy: 'proxy.example.com>, <sip:other' }, 'outboundProxy: must be like'],
  [{ publicAddress: 'example.com' }, 'must be an IP address'],
  [{ rtpPorts: '20000-10000' }, 'rtpPorts: must be like'],
  [{ pasword: 'secret' }, 'pasword'],
  [{ register: true }, 'register needs a host and a user'],
  [{ tls: { caFile: '/no/such/ca.pem' } }, 'Cannot read tls.caFile'],
])('%j is refused by name', async (options, words) => {
  await expect(createSipPhone(options as object)).rejects.toThrow(words);
});

test('an extension that YAML read as a number is a user, and settings survive a second parse', () => {
  const settings = parsePhoneOptions({ user: 1000, outboundProxy: 'proxy.example.com:5070' });
  expect(settings).toMatchObject({ user: '1000', outboundProxy: 'sip:proxy.example.com:5070' });
  expect(parsePhoneOptions(settings)).toEqual(settings);
});

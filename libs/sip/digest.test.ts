import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Authenticator, digestResponse, parseDigest } from './digest.js';
import { quote } from './messages/fields.js';
import { CONTROL, SipHeaders } from './messages/headers.js';

function challenge(...values: string[]) {
  const headers = new SipHeaders();
  for (const value of values) headers.add('WWW-Authenticate', value);
  return { status: 401, reason: '', headers, body: '' };
}
const signed = (authenticator: Authenticator) =>
  authenticator
    .sign({ method: 'INVITE', uri: 'sip:a@b', headers: new SipHeaders(), body: '' })
    .headers.all('Authorization');
const authenticator = () => new Authenticator({ user: 'u', password: 'p' });

test.each([
  ['MD5', '8ca523f5e9506fed4657c9700eebdbec'],
  ['SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
])('%s gives the response in RFC 7616 section 3.9.1', (algorithm, response) => {
  const fields = parseDigest(
    `Digest realm="http-auth@example.org", algorithm=${algorithm}, nc=00000001, qop=auth, ` +
      'nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v", cnonce="f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ"',
  )!;
  const request = { method: 'GET', uri: '/dir/index.html', body: '' };
  expect(digestResponse(fields, { user: 'Mufasa', password: 'Circle of Life' }, request)).toBe(response);
});

test('of several challenges for one realm, the first that we know is answered', () => {
  const ours = authenticator();
  const offers = ['SHA-3', 'SHA-256', 'MD5'].map((algorithm) => `Digest realm="r", nonce="n", algorithm=${algorithm}`);
  ours.accept(challenge('Basic realm="r"', ...offers));
  expect(signed(ours)).toEqual([expect.stringContaining('algorithm=SHA-256')]);
});

test('a server whose nonce is always stale is given up on', () => {
  const ours = authenticator();
  const verdicts = [1, 2, 3, 4, 5].map((nonce) =>
    ours.accept(challenge(`Digest realm="r", nonce="${nonce}", stale=true`)),
  );
  expect(verdicts).toEqual([true, true, true, true, false]);
});

test('whatever a challenge holds goes back as the same text, and garbage is only ever declined', () => {
  fc.assert(
    fc.property(
      fc.string().filter((text) => !CONTROL.test(text)),
      (text) => {
        const ours = authenticator();
        ours.accept(challenge(text, `Digest ${text}`, `Digest realm="r", nonce="n", opaque=${quote(text)}`));
        expect(parseDigest(signed(ours).at(-1)!)?.get('opaque')).toBe(text);
      },
    ),
    { seed: 1 },
  );
});

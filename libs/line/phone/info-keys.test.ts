import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SipHeaders } from '#libs/sip/messages/headers';
import { infoForKey, keyOfInfo } from './info-keys.js';

const RELAY = 'application/dtmf-relay';
const keyOf = (type: string, body: string) => keyOfInfo({ headers: new SipHeaders({ 'Content-Type': type }), body });

test('every key survives an INFO', () => {
  for (const key of '0123456789*#ABCD') expect(keyOf(RELAY, infoForKey(key, 80).body!)).toBe(key);
});

test.each([
  [RELAY, 'signal = 11\nDuration=250', '#'],
  [RELAY, 'Signal=16\r\n', undefined],
  ['Application/DTMF', ' a\r\n', 'A'],
  ['text/plain', 'Signal=1', undefined],
])('an INFO of %s with %j is the key %s', (type, body, key) => {
  expect(keyOf(type, body)).toBe(key);
});

test('garbage is one key or none', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (text) => {
      for (const key of [keyOf(RELAY, `Signal=${text}`), keyOf('application/dtmf', text)]) {
        expect(key ?? '').toMatch(/^[\d*#A-D]?$/);
      }
    }),
    { seed: 1 },
  );
});

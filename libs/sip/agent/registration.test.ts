import { expect, test } from 'vitest';
import { dial, openPhone, until } from '../../../test/peers/caller.js';
import { ScriptedPeer } from '../../../test/peers/scripted-peer.js';
import { SteppedClock } from '../../../test/peers/stepped-clock.js';

const CHALLENGE = { headers: ['WWW-Authenticate: Digest realm="r", nonce="n", qop="auth"'] };

async function registering() {
  const clock = new SteppedClock();
  const peer = await ScriptedPeer.open();
  const phone = await openPhone({ clock, host: peer.hostPort, register: true, user: '1000', password: 'p' });
  return { clock, peer, phone, ...dial(phone, '5000') };
}

test('the phone registers before its first call, again before the time granted is up, and leaves on closing', async () => {
  const { clock, peer, phone, ear } = await registering();
  (await peer.next('REGISTER')).reply('423 Too Brief', { headers: ['Min-Expires: 600'] });
  (await peer.next('REGISTER')).reply('401 Auth', CHALLENGE);
  const register = await peer.next('REGISTER');
  expect([register.proves('Authorization', 'p'), register.header('Expires'), peer.all('INVITE')]).toEqual([
    true,
    '600',
    [],
  ]);
  register.reply('200 OK', {
    headers: [`Contact: <sip:1000@192.0.2.1>;expires=500, ${register.header('Contact')};expires=100`],
  });
  (await peer.next('INVITE')).reply('404 Not Found');
  await ear.ended();

  clock.advance(80_000);
  const refresh = await peer.next('REGISTER');
  expect(refresh.header('Call-ID')).toBe(register.header('Call-ID'));
  // A call placed meanwhile waits for the outcome.
  const second = dial(phone, '5000');
  refresh.reply('200 OK');
  await peer.answer();
  await second.ear.answered();

  const closed = phone.close();
  const leaving = await peer.next('REGISTER');
  expect(leaving.header('Expires')).toBe('0');
  leaving.reply('200 OK');
  await closed;
});

test('a password that the registrar refuses is not offered again, and no call is placed', async () => {
  const { clock, peer, phone, ear } = await registering();
  (await peer.next('REGISTER')).reply('401 Auth', CHALLENGE);
  (await peer.next('REGISTER')).reply('401 Auth', CHALLENGE);
  expect(await ear.ended()).toMatchObject({ cause: 'password', message: expect.stringContaining('registration') });
  clock.advance(3_600_000);
  expect(await dial(phone, '5000').ear.ended()).toMatchObject({ cause: 'password' });
  expect(peer.seen.map(({ method }) => method)).toEqual(['REGISTER', 'REGISTER']);
});

test('a registrar that was down is tried again for the next call', async () => {
  const { clock, peer, phone, ear } = await registering();
  await peer.next('REGISTER');
  clock.advance(8000);
  expect(await ear.ended()).toMatchObject({ cause: 'unreachable' });
  const second = dial(phone, '5000');
  (await peer.next('REGISTER')).reply('200 OK');
  await peer.answer();
  expect(await until(() => second.ear.answers)).toBe(1);
});

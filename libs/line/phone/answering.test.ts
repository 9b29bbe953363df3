import { expect, onTestFinished, test } from 'vitest';
import { dial, Ear, openPhone, tone, until } from '../../../test/peers/caller.js';
import type { SipPhoneOptions } from '../sip-phone.js';
import { type AnsweringOptions, type IncomingCall, listenForCalls } from './answering.js';

async function answering(
  act: (call: IncomingCall) => void,
  options: Partial<AnsweringOptions> = {},
  phoneOptions: SipPhoneOptions = {},
) {
  const callee = new Ear();
  const calls: IncomingCall[] = [];
  const onCall = (call: IncomingCall) => {
    calls.push(call);
    act(call);
    return callee;
  };
  const server = await listenForCalls({ host: '127.0.0.1', port: 0, onCall, ...options });
  onTestFinished(() => server.close());
  const host = options.host === '::1' ? '[::1]' : '127.0.0.1';
  return { server, callee, calls, ...dial(await openPhone(phoneOptions), `sip:*50%23@${host}:${server.port}`) };
}

test.each<[string, Partial<AnsweringOptions>, SipPhoneOptions, object]>([
  ['PCMU', {}, {}, { codec: 'PCMU', encrypted: false, keyMode: 'rfc4733' }],
  ['PCMA, with keys by INFO', { codecs: ['PCMA'] }, { keyMode: 'info' }, { codec: 'PCMA', keyMode: 'info' }],
  ['G.722 under SRTP', {}, { codecs: ['G722'], srtp: 'required' }, { codec: 'G722', encrypted: true }],
  ['IPv6, with SRTP if possible', { host: '::1' }, { srtp: 'optional' }, { encrypted: true }],
  ['a password', { credentials: { user: 'u', password: 'p' } }, { user: 'u', password: 'p' }, { packetsLost: 0 }],
])('both sides hear each other and the keys arrive, over %s', async (_, options, phoneOptions, network) => {
  const { call, ear, callee, calls } = await answering((incoming) => incoming.answer(), options, phoneOptions);
  await ear.answered();
  await Promise.all([calls[0]!.play(tone(400, 200)), call.play(tone(1000, 200))]);
  await call.press('11#');
  await until(() => callee.keys.length === 3 && ear.framesOf(400) >= 8 && callee.framesOf(1000) >= 8);
  await calls[0]!.hangUp();
  expect([await ear.ended(), callee.endings, callee.keys]).toEqual([{ by: 'ivr' }, [{ by: 'us' }], '11#']);
  expect(call.network()).toMatchObject(network);
  expect(calls[0]!.dialled).toBe('*50#');
});

test('a caller who hangs up during early media has heard it, and ends the call', async () => {
  const { call, ear, callee } = await answering((incoming) => {
    incoming.earlyMedia();
    void incoming.play(tone(400, 100));
  });
  await until(() => ear.framesOf(400) === 5);
  await call.hangUp();
  expect([await callee.ended(), ear.answers]).toEqual([{ by: 'ivr' }, 0]);
});

test('a call that is answered and hung up at once ends on both sides', async () => {
  const { ear, callee } = await answering((incoming) => {
    incoming.answer();
    void incoming.hangUp();
  });
  expect([await ear.ended(), await callee.ended(), ear.answers]).toEqual([{ by: 'ivr' }, { by: 'us' }, 1]);
});

test('a rejected caller is told that the line is busy', async () => {
  const { ear, callee } = await answering((incoming) => incoming.reject(486));
  expect([await ear.ended(), await callee.ended()]).toMatchObject([{ cause: 'busy' }, { by: 'us' }]);
});

test.each<[string, Partial<AnsweringOptions>, SipPhoneOptions]>([
  ['codec', { codecs: ['PCMA'] }, { codecs: ['PCMU'] }],
  ['password', { credentials: { user: 'u', password: 'p' } }, { user: 'u', password: 'wrong' }],
])('a caller with the wrong %s never reaches the application', async (cause, options, phoneOptions) => {
  const { ear, calls } = await answering((incoming) => incoming.answer(), options, phoneOptions);
  expect([await ear.ended(), calls]).toMatchObject([{ cause }, []]);
});

test('closing hangs up on callers, and a port in use is named', async () => {
  const { server, ear } = await answering((incoming) => incoming.answer());
  await ear.answered();
  const second = listenForCalls({ host: '127.0.0.1', port: server.port, onCall: () => new Ear() });
  await expect(second).rejects.toThrow(`Cannot listen on 127.0.0.1:${server.port}`);
  await server.close();
  expect(await ear.ended()).toEqual({ by: 'ivr' });
});

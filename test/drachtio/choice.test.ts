import { expect, onTestFinished, test } from 'vitest';
import { openPhone } from '#libs/platform/phone';
import { UserError } from '#libs/platform/user-error';
import { dial } from '../peers/caller.js';
import { ScriptedPeer } from '../peers/scripted-peer.js';
import { openStandIn } from './servers.js';

test('a phone goes through the server in its settings, else the one in the environment, else none', async () => {
  const [named, sidecar, peer] = [await openStandIn(), await openStandIn(), await ScriptedPeer.open()];
  async function serverUsed(options: object, DIALTRACE_DRACHTIO: string) {
    const phone = await openPhone(options, { DIALTRACE_DRACHTIO, DIALTRACE_DRACHTIO_SECRET: named.secret });
    onTestFinished(() => phone.close());
    dial(phone, peer.uri());
    const via = (await peer.answer()).header('Via');
    return [named, sidecar].find(({ stack }) => via.includes(`:${stack.local.port};`))?.hostPort;
  }
  expect(await serverUsed({ drachtio: named.hostPort }, sidecar.hostPort)).toBe(named.hostPort);
  expect(await serverUsed({}, sidecar.hostPort)).toBe(sidecar.hostPort);
  expect(await serverUsed({}, '')).toBeUndefined();
});

test.each([
  [{ drachtio: 'sidecar:9022' }, {}, 'Set DIALTRACE_DRACHTIO_SECRET'],
  [{ drachtio: 'sidecar:9022', drachtioSecret: 'stored' }, {}, 'Set DIALTRACE_DRACHTIO_SECRET'],
  [{ drachtio: 'sidecar:9022' }, { DIALTRACE_DRACHTIO_SECRET: 'a|b' }, 'cannot carry'],
  [{ drachtio: 'sidecar:9022', port: 5070 }, { DIALTRACE_DRACHTIO_SECRET: 's' }, 'port has no effect'],
  [{ drachtio: 'tcp://sidecar:9022' }, {}, 'drachtio: must be like'],
  [{}, { DIALTRACE_DRACHTIO: 'sidecar:99999' }, 'DIALTRACE_DRACHTIO must be'],
])('%j with %j is refused before any call', async (options, env, words) => {
  const opening = openPhone(options, env);
  await expect(opening).rejects.toThrow(words);
  await expect(opening).rejects.toBeInstanceOf(UserError);
});

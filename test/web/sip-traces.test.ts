import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { SipTraces } from '#apps/worker/sip-traces';
import { listenForCalls } from '#libs/line/phone/answering';
import { createSipPhone } from '#libs/line/sip-phone';
import { CallTraces } from '#libs/platform/crawl/call-traces';
import { Log } from '#libs/platform/log';
import { FolderStorage } from '#libs/platform/storage/folder-storage';

it("stores each call's own SIP messages, without its answers or the user's headers", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'dialtrace-traces-'));
  const store = new CallTraces(new FolderStorage(folder), 'crawl');
  const secrets = { answers: { pin: '73' }, headers: { 'X-Account': 'open-sesame' } };
  const traces = new SipTraces(store, secrets, new Log(join(folder, 'log')));
  const deaf = { onFrame() {}, onEnd() {} };
  const pbx = await listenForCalls({ host: '127.0.0.1', port: 0, onCall: (call) => (call.answer(), deaf) });
  const phone = await createSipPhone({ keyMode: 'info', headers: secrets.headers, onSip: traces.hear });
  onTestFinished(async () => {
    await phone.close();
    await pbx.close();
    rmSync(folder, { recursive: true });
  });

  async function place(id: string, keys: string) {
    let call;
    await new Promise<void>((onAnswer) => {
      call = traces.tap(phone, id).dial(`sip:${id}@127.0.0.1:${pbx.port}`, { ...deaf, onAnswer });
    });
    await call.press(keys);
    await call.hangUp();
    await traces.save(id);
    return (await store.get(id))!.map(({ text }) => text).join('\n');
  }
  const [first, second] = await Promise.all([place('first', '73'), place('second', '')]);
  expect(first.match(/Signal=\S+/g)).toEqual(['Signal=D', 'Signal=D']);
  expect(first).toMatch(/^INVITE sip:first@[^]*X-Account: x+\r[^]*\nBYE /);
  expect(second).toMatch(/^INVITE sip:second@/);
  expect(second).not.toMatch(/sip:first@|Signal=|open-sesame/);
});

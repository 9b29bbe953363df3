import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { dial, runScript } from '#apps/cli/library/index';
import { documentOf } from '#apps/cli/request/document';
import { linesOfKeys } from '#apps/cli/voicexml/typed-replies';
import { UserError } from '#libs/platform/user-error';
import { decodeAudio } from '#libs/simulator/voicexml/audio-files';
import { nearestPhrase } from '#libs/simulator/voicexml/phrases';
import { maskAnswers } from '#libs/voicexml/secrets';
import { call as ring, vxml } from './caller.js';

const folder = mkdtempSync(join(tmpdir(), 'dialtrace-vxml-'));
const app = join(folder, 'app.vxml');
writeFileSync(
  app,
  vxml(`<menu id="main"><prompt>Welcome to the shop. For orders, press 1. Or say agent.</prompt>
      <choice dtmf="1" next="#order"/><choice next="#agent">agent</choice><noinput>Are you there?</noinput></menu>
    <form id="order"><field name="n" type="digits">Enter your order number.
      <filled>Order <value expr="n"/> has shipped.</filled></field></form>
    <form id="agent"><transfer name="t" dest="tel:2001">One moment.</transfer></form>`),
);
afterAll(() => rmSync(folder, { recursive: true }));

const MENU = 'IVR: Welcome to the shop. For orders, press 1. Or say agent.';
const problemsOf = async (...lines: string[]) => (await runScript(app, { text: lines.join('\n') })).problems;

describe('a script on the text line', () => {
  it('presses, speaks, stays silent, and sees a hang-up or a transfer', async () => {
    const order = [
      'User: Press 1',
      'IVR: Enter your order number.',
      'User: Enter 4073#',
      'IVR: Order 4073 has shipped.',
    ];
    expect(await problemsOf(MENU, ...order, 'IVR: (hangs up)')).toEqual([]);
    const agent = ['User: Say agent', 'IVR: One moment.', 'IVR: (transfers to 2001)'];
    expect(await problemsOf(MENU, 'User: Stay silent', 'IVR: Are you there?', ...agent)).toEqual([]);
  });

  it('fails on one wrong word, and on a transfer to somewhere else', async () => {
    expect(await problemsOf(MENU.replace('press 1', 'press 2'))).toEqual([
      expect.stringContaining('said something else'),
    ]);
    expect(await problemsOf(MENU, 'User: Say agent', 'IVR: One moment.', 'IVR: (transfers to 2002)')).toHaveLength(1);
  });

  it('can barge in from a program, and names a document that is not there', async () => {
    const call = await dial(app);
    await call.hear('Welcome to the shop.', { bargeIn: true });
    await call.press('1');
    expect(await call.listen()).toBe('Enter your order number.');
    await call.hangUp();
    await expect(dial(join(folder, 'gone.vxml'))).rejects.toThrow('no such file');
  });
});

describe('what users and applications hand in', () => {
  it('an .au file is decoded, and garbage is refused with a reason', () => {
    const header = (encoding: number) =>
      Buffer.from(new Uint32Array([0x2e736e64, 24, 4, encoding, 8000, 1]).buffer).swap32();
    expect([...decodeAudio({ bytes: Buffer.concat([header(3), Buffer.from([1, 0, 255, 254])]) })]).toEqual([256, -2]);
    const start = fc.constantFrom(
      header(1),
      header(3),
      header(9),
      Buffer.from('.snd'),
      Buffer.from('RIFF'),
      Buffer.of(),
    );
    const isHandled = (head: Buffer, rest: Uint8Array) => {
      try {
        return decodeAudio({ bytes: Buffer.concat([head, rest]) }) instanceof Int16Array;
      } catch (error) {
        return /WAV|\.au/.test((error as Error).message);
      }
    };
    fc.assert(fc.property(start, fc.uint8Array({ maxLength: 60 }), isHandled), { seed: 8 });
  });

  it('a garbled target or --keys is taken, or refused as bad usage', () => {
    const text = fc
      .tuple(fc.constantFrom('', 'http://', 'file:', 'say:', '{'), fc.string({ unit: 'binary' }))
      .map((parts) => parts.join(''));
    const isHandled = (read: () => unknown) => {
      try {
        return (read(), true);
      } catch (error) {
        return error instanceof UserError;
      }
    };
    const property = (given: string) =>
      [() => documentOf(given, []), () => documentOf('a.vxml', [given]), () => linesOfKeys(given, {})].every(isHandled);
    fc.assert(fc.property(text, property), { seed: 8 });
    expect(documentOf('https://me:secret@ivr.test/a', [])?.name).toBe('https://ivr.test/a');
  });

  it('a word that was slightly misheard over SIP is taken for the phrase of a grammar', async () => {
    const { requests } = await ring('<menu><choice next="#a">orders</choice><choice next="#a">no</choice></menu>');
    const taken = ['Borders.', 'Go.', 'Weather.'].map((words) => nearestPhrase(words, requests[0]!));
    expect(taken).toEqual(['orders', 'Go.', 'Weather.']);
  });

  it('an answer that is read back from audio files is masked', () => {
    expect(maskAnswers('[pin.wav] [4.wav] [8.wav] [2.wav] [1.wav]', { pin: '4821' })).toBe('[pin] [{pin}]');
  });
});

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { resample } from '#libs/audio/resample';
import { encodeWav } from '#libs/audio/wav';
import type { SipPhoneOptions } from '#libs/line/sip-phone';
import { dial, openPhone, shareOf, tone, until } from '../peers/caller.js';
import { scratchFolder } from '../peers/certificates.js';
import { freePorts, launch, stackProgram } from './launch.js';

const program = stackProgram('baresip');
const MODULES = 'g711 g722 srtp aufile aubridge sndfile account menu ctrl_tcp';
const WAV_HEADER_BYTES = 44;
/** It hangs up when its file ends, so the file outlasts any test. */
const PROMPT_MS = 30_000;

function promptAt(hz: number): Buffer {
  const samples = Int16Array.from(
    { length: (hz * PROMPT_MS) / 1000 },
    (_, i) => 8000 * Math.sin((2 * Math.PI * 400 * i) / hz),
  );
  const wav = Buffer.from(encodeWav(samples));
  wav.writeUInt32LE(hz, 24);
  wav.writeUInt32LE(2 * hz, 28);
  return wav;
}

/** A call that baresip has answered. It plays 400 Hz and records what it decodes. */
async function callingBaresip(options: SipPhoneOptions, encryption = '') {
  const hz = options.codecs?.[0] === 'G722' ? 16_000 : 8000;
  const folder = scratchFolder();
  const port = freePorts();
  const files = {
    'prompt.wav': promptAt(hz),
    accounts: `<sip:ivr@127.0.0.1>;regint=0;answermode=auto${encryption && `;mediaenc=${encryption}`}\n`,
    config: [
      'net_interface 127.0.0.1',
      `sip_listen 127.0.0.1:${port}`,
      `ctrl_tcp_listen 127.0.0.1:${port + 2}`,
      `rtp_ports ${port + 4}-${port + 7}`,
      `audio_source aufile,${folder}/prompt.wav`,
      'audio_player aubridge,nowhere',
      'audio_alert aubridge,nowhere',
      `audio_path ${folder}`,
      `snd_path ${folder}`,
      'module_path /usr/lib/baresip/modules',
      ...MODULES.split(' ').map((name) => `${/account|menu|ctrl/.test(name) ? 'module_app' : 'module'} ${name}.so`),
      '',
    ].join('\n'),
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  const baresip = await launch('stdbuf', ['-oL', program!, '-4', '-f', folder], folder, port);
  await until(() => baresip.output.includes('baresip is ready'));

  let events = '';
  const control = connect(port + 2, '127.0.0.1').on('data', (chunk) => (events += String(chunk)));
  onTestFinished(() => void control.destroy());
  const command = (name: string, params = '') => {
    const json = JSON.stringify({ command: name, params });
    control.write(`${json.length}:${json},`);
  };
  const keysHeard = () => [...events.matchAll(/"CALL_DTMF_START"[^}]*"param":"(.)"/g)].map(([, key]) => key).join('');
  const framesHeard = () => {
    const wav = readFileSync(
      join(
        folder,
        readdirSync(folder).find((name) => name.endsWith('-dec.wav'))!,
      ),
    );
    const count = Math.max(0, (wav.length - WAV_HEADER_BYTES) >> 1);
    const samples = Int16Array.from({ length: count }, (_, i) => wav.readInt16LE(WAV_HEADER_BYTES + 2 * i));
    const narrow = resample(samples, hz, 8000);
    return Array.from({ length: Math.floor(narrow.length / 160) }, (_, i) => narrow.subarray(160 * i, 160 * i + 160));
  };
  const { call, ear } = dial(await openPhone(options), `sip:ivr@127.0.0.1:${port}`);
  return { call, ear, command, keysHeard, framesHeard };
}

/** The median level of the frames that are purely this tone, in dB from that of `tone`. */
function gainOf(hz: number, frames: Int16Array[]): number {
  const levels = frames.filter((frame) => shareOf(hz, frame) > 0.99).map((frame) => Math.hypot(...frame));
  expect(levels.length).toBeGreaterThanOrEqual(10);
  return 20 * Math.log10(levels.sort((a, b) => a - b)[levels.length >> 1]! / Math.hypot(...tone(hz, 20)));
}

describe.skipIf(!program)('with baresip', () => {
  test.each([
    ['PCMU', 'off', ''],
    ['G722', 'off', ''],
    ['PCMA', 'optional', 'srtp'],
    ['G722', 'required', 'srtp-mand'],
  ] as const)('%s with srtp %s carries audio at its level, and keys, both ways', async (codec, srtp, encryption) => {
    const { call, ear, command, keysHeard, framesHeard } = await callingBaresip({ codecs: [codec], srtp }, encryption);
    await ear.answered();
    await until(() => ear.framesOf(400));
    await call.play(tone(1000, 500));
    await call.press('11*#');
    await until(() => keysHeard().length >= 4 && ear.framesOf(400) >= 20);
    command('sndcode', '7');
    await until(() => ear.keys);
    command('hangup');
    expect(await ear.ended()).toEqual({ by: 'ivr' });

    expect([keysHeard(), ear.keys]).toEqual(['11*#', '7']);
    const ours = ear.frames.map(({ samples }) => samples);
    expect(Math.abs(gainOf(400, ours))).toBeLessThan(0.5);
    expect(Math.abs(gainOf(1000, framesHeard()))).toBeLessThan(0.5);
    expect(call.network()).toMatchObject({ codec, encrypted: srtp !== 'off', keyMode: 'rfc4733' });
  });

  test('keys by INFO arrive', async () => {
    const { call, ear, keysHeard } = await callingBaresip({ codecs: ['PCMU'], keyMode: 'info' });
    await ear.answered();
    await call.press('40#');
    await until(() => keysHeard().length >= 3);
    expect(keysHeard()).toBe('40#');
  });

  test('encrypted RTCP reports are understood both ways, which gives a round trip', async () => {
    const { call } = await callingBaresip({ codecs: ['PCMU'], srtp: 'required' }, 'srtp-mand');
    await until(() => call.network()?.roundTripMs !== undefined);
    expect(call.network()?.roundTripMs).toBeGreaterThanOrEqual(0);
  });
});

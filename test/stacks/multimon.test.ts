import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { decodeALaw, decodeMuLaw } from '#libs/audio/g711';
import { resample } from '#libs/audio/resample';
import { until } from '../peers/caller.js';
import { peer as program } from '../peers/program.js';
import { inCall } from '../peers/scene.js';

const multimon = program('multimon-ng');
/** The only rate at which it reads raw audio. */
const MULTIMON_HZ = 22_050;

test.skipIf(!multimon).each([
  ['every key, in PCMU', '0123456789*#ABCD', { 0: 'PCMU/8000' }, decodeMuLaw],
  ['one key three times, in PCMA', '111', { 8: 'PCMA/8000' }, decodeALaw],
])('multimon-ng decodes our in-band tones: %s', async (_, keys, formats, decode) => {
  const { peer, call } = await inCall({}, ({ media }) => ({ body: media.sdp(formats) }));
  const { packets } = peer.media;
  await call.press(keys);
  const sent = packets.length;
  await until(() => packets.length > sent + 10);
  const audio = resample(decode(Buffer.concat(packets.map(({ payload }) => payload))), 8000, MULTIMON_HZ);
  const printed = execFileSync(multimon!, ['-q', '-c', '-a', 'DTMF', '-t', 'raw', '-'], { input: audio });
  expect(String(printed).replace(/DTMF:|\s/g, '')).toBe(keys);
});

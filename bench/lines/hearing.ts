import { execFileSync } from 'node:child_process';
import { Ear } from '#libs/audio/ear';
import type { Heard } from '#libs/audio/heard';
import type { SoundLibrary } from '#libs/audio/library';
import { joinSamples } from '#libs/audio/samples';
import { type Impairments, silence, TrialLine } from '#libs/audio/trial-line';

export type Condition = Impairments & { gsm?: boolean };
export const LINES: Record<string, Condition> = {
  clean: {},
  'noise -45 dB': { noiseDb: -45 },
  GSM: { gsm: true },
  'GSM, noise -50 dB, 2% loss': { gsm: true, noiseDb: -50, loss: 0.02 },
};

const dice = new TrialLine({}, 1);

function throughGsm(samples: Int16Array): Int16Array {
  const raw = ['-t', 'raw', '-r', '8000', '-c', '1', '-b', '16', '-e', 'signed', '-'];
  const gsm = ['-t', 'gsm', '-r', '8000', '-c', '1', '-'];
  const coded = execFileSync('sox', ['-V1', '-D', ...raw, ...gsm], { input: samples });
  return new Int16Array(new Uint8Array(execFileSync('sox', ['-V1', ...gsm, ...raw], { input: coded })).buffer);
}

/** One call, at any offset and a gain of up to 6 dB either way. */
export function hear(library: SoundLibrary, line: Condition, audio: Int16Array, onFrame?: (ear: Ear) => void): Heard[] {
  const sent = joinSamples([silence(300 + 20 * dice.random()), audio, silence(500)]);
  const trial = new TrialLine({ ...line, gainDb: 12 * dice.random() - 6 }, 2 ** 32 * dice.random());
  const ear = new Ear(library);
  for (const { samples, lost } of trial.frames(line.gsm ? throughGsm(sent) : sent)) {
    ear.hear(samples, lost);
    onFrame?.(ear);
  }
  ear.finish();
  return ear.segments;
}

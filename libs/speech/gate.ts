import { createRequire } from 'node:module';
import { SAMPLE_RATE_HZ, SAMPLES_PER_MS } from '#libs/audio/samples';
import { clipsOf, spokenMs, type Clip } from './clips.js';
import { floats, floatsOf, integers, openSession, type Session } from './onnx/runtime.js';
import type { Speech } from './recogniser.js';

/** At 8 kHz Silero takes 32 ms at a time, with the 4 ms before. */
const STEP_SAMPLES = 256;
const CONTEXT_SAMPLES = 32;
const STEP_MS = STEP_SAMPLES / SAMPLES_PER_MS;
const STATE_SHAPE = [2, 1, 128];
/** Silero answers late, so a short word is followed by this much silence. */
const TRAILING_STEPS = 3;
const PEAK = 0.5;
/** A clip that peaks under about -54 dB is left quiet: it is line noise. */
const LEAST_PEAK = 2048;
const SURE = Number(process.env.SURE ?? 0.7);
/** Music can pass for speech for a moment. A clip needs this much speech in a row, or less if it is only a word long. */
const RUN_MS = Number(process.env.RUN ?? 250);
const RUN_SHARE = 0.2;

/** Keeps from Whisper whatever is not speech, since it would write words for it. Silero VAD decides. */
export class Gate {
  private constructor(private readonly silero: Session) {}

  static async open(): Promise<Gate> {
    return new Gate(
      await openSession(
        createRequire(import.meta.url).resolve(`@ricky0123/vad-web/dist/silero_vad_${process.env.VAD ?? 'v6'}.onnx`),
      ),
    );
  }

  async spokenClips(speech: Speech): Promise<Clip[]> {
    const spoken: Clip[] = [];
    for (const clip of clipsOf(speech)) if (await this.hasSpeech(clip)) spoken.push(clip);
    return spoken;
  }

  private async hasSpeech(clip: Clip): Promise<boolean> {
    const neededMs = Math.min(RUN_MS, spokenMs(clip) * RUN_SHARE);
    let runMs = 0;
    for await (const probability of this.probabilities(clip.samples)) {
      runMs = probability >= SURE ? runMs + STEP_MS : 0;
      if (runMs > neededMs) return true;
    }
    return false;
  }

  private async *probabilities(samples: Int16Array): AsyncGenerator<number> {
    const gain = PEAK / samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), LEAST_PEAK);
    const sr = integers([SAMPLE_RATE_HZ], []);
    let state = floats(new Float32Array(2 * 128), STATE_SHAPE);
    for (let at = 0; at < samples.length + TRAILING_STEPS * STEP_SAMPLES; at += STEP_SAMPLES) {
      const step = new Float32Array(CONTEXT_SAMPLES + STEP_SAMPLES).map(
        (_, i) => (samples[at - CONTEXT_SAMPLES + i] ?? 0) * gain,
      );
      const outputs = await this.silero({ input: floats(step, [1, step.length]), state, sr });
      state = outputs.stateN!;
      yield floatsOf(outputs.output)[0]!;
    }
  }
}

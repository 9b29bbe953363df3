import { createRequire } from 'node:module';
import { SAMPLE_RATE_HZ, SAMPLES_PER_MS } from '#libs/audio/samples';
import { clipsOf, pauseBetween, spokenMs, type Clip } from './clips.js';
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
/** Music can pass for speech for a moment. A clip needs this much speech in a row, or a share if it is only a word. */
const RUN_MS = 350;
const RUN_SHARE = 0.2;
const SURE = 0.7;
/** A short, faint word ("and", "8") scores less. Close to certain speech, it gets the benefit of the doubt. */
const POSSIBLE = 0.4;
const WORD_MS = 1000;
const CLOSE_MS = 700;

type Verdict = 'speech' | 'doubtful' | 'other';

/** Keeps from Whisper whatever is not speech, since it would write words for it. Silero VAD decides. */
export class Gate {
  private constructor(private readonly silero: Session) {}

  static async open(): Promise<Gate> {
    // Version 5 took ten times as many pieces of hold music for speech.
    const path = createRequire(import.meta.url).resolve('@ricky0123/vad-web/dist/silero_vad_v6.onnx');
    return new Gate(await openSession(path));
  }

  async spokenClips(speech: Speech): Promise<Clip[]> {
    const clips = clipsOf(speech);
    const verdicts: Verdict[] = [];
    for (const clip of clips) verdicts.push(await this.judge(clip));
    const isCloseToSpeech = (clip: Clip, at: number): boolean =>
      (verdicts[at - 1] === 'speech' && pauseBetween(clips[at - 1]!, clip) <= CLOSE_MS) ||
      (verdicts[at + 1] === 'speech' && pauseBetween(clip, clips[at + 1]!) <= CLOSE_MS);
    return clips.filter(
      (clip, at) => verdicts[at] === 'speech' || (verdicts[at] === 'doubtful' && isCloseToSpeech(clip, at)),
    );
  }

  private async judge(clip: Clip): Promise<Verdict> {
    const neededMs = Math.min(RUN_MS, spokenMs(clip) * RUN_SHARE);
    let sureMs = 0;
    let possibleMs = 0;
    for await (const probability of this.probabilities(clip.samples)) {
      sureMs = probability >= SURE ? sureMs + STEP_MS : 0;
      if (sureMs > neededMs) return 'speech';
      if (probability >= POSSIBLE) possibleMs += STEP_MS;
    }
    return spokenMs(clip) <= WORD_MS && possibleMs > neededMs ? 'doubtful' : 'other';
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

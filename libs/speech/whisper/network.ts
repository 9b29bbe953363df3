import { FRAME_SAMPLES } from '#libs/audio/samples';

import { floats, floatsOf, integers, openSession, weightsPathOf, type Session, type Tensors } from '../onnx/runtime.js';
import type { WhisperConfig } from './config.js';
import type { GraphPaths } from './convert.js';
import { chooseFrames, PADDING_STRIDE } from './frames.js';

/** Quiet recordings are brought up to this peak, a usual one in what Whisper was trained on. */
const PEAK = 0.5;
const HIDDEN = -1e4;

/** Audio as the decoder sees it. */
export interface Encoded {
  tensors: Tensors;
  logWeights: Float32Array;
}

/** The decoder after some tokens. It never changes, so several continuations can start from one. */
export interface Decoded {
  length: number;
  past: Tensors;
  /** For each of the last tokens asked for: the scores of the token to follow, and where in the audio it is heard. */
  logits: Float32Array[];
  attention: Float32Array[];
}

/** Runs Whisper's two graphs. */
export class Network {
  private constructor(
    readonly config: WhisperConfig,
    private readonly encoder: Session,
    private readonly decoder: Session,
  ) {}

  static async open(config: WhisperConfig, { encoder, decoder }: GraphPaths): Promise<Network> {
    const open = (path: string): Promise<Session> => openSession(path, weightsPathOf(path));
    return new Network(config, await open(encoder), await open(decoder));
  }

  async encode(samples: Int16Array, stride = PADDING_STRIDE): Promise<Encoded> {
    const { audioFrames, sources, positions, logWeights } = chooseFrames(
      Math.ceil(samples.length / FRAME_SAMPLES),
      stride,
    );
    const gain = PEAK / samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 1);
    const padded = new Float32Array(audioFrames * FRAME_SAMPLES);
    for (let i = 0; i < samples.length; i++) padded[i] = samples[i]! * gain;
    const tensors = await this.encoder({
      samples: floats(padded, [1, 1, padded.length]),
      sources: integers(sources),
      positions: integers(positions),
      logWeights: floats(logWeights),
    });
    return { tensors, logWeights };
  }

  /** Feeds `tokens` to the decoder, and reports on the last `wanted` of them. */
  async decode(audio: Encoded, tokens: readonly number[], before?: Decoded, wanted = 1): Promise<Decoded> {
    const start = before?.length ?? 0;
    const length = start + tokens.length;
    const causal = new Float32Array(tokens.length * length);
    tokens.forEach((_, row) => causal.fill(HIDDEN, row * length + start + row + 1, (row + 1) * length));
    const outputs = await this.decoder({
      ...audio.tensors,
      ...(before?.past ?? this.noPast()),
      tokens: integers(tokens),
      positions: integers(range(start, length)),
      wanted: integers(range(tokens.length - wanted, tokens.length)),
      textBias: floats(causal, [1, 1, tokens.length, length]),
      audioBias: floats(audio.logWeights, [1, audio.logWeights.length]),
    });
    return {
      length,
      past: Object.fromEntries(this.pastNames().map((name) => [`past.${name}`, outputs[`next.${name}`]!])),
      logits: rows(floatsOf(outputs.logits), wanted),
      attention: rows(floatsOf(outputs.attention), wanted),
    };
  }

  /** The logits that follow the start token, once for each span of frames, with the decoder shown only that span. */
  async glance(audio: Encoded, spans: readonly { from: number; to: number }[]): Promise<Float32Array[]> {
    const count = spans.length;
    const frames = audio.logWeights.length;
    const speechEnd = Math.max(...spans.map(({ to }) => to));
    const textBias = new Float32Array(count * count).fill(HIDDEN);
    const audioBias = new Float32Array(count * frames);
    spans.forEach(({ from, to }, row) => {
      textBias[row * count + row] = 0;
      const bias = audioBias.subarray(row * frames, (row + 1) * frames);
      bias.set(audio.logWeights);
      bias.fill(HIDDEN, 0, from).fill(HIDDEN, to, speechEnd);
    });
    const outputs = await this.decoder({
      ...audio.tensors,
      ...this.noPast(),
      tokens: integers(spans.map(() => this.config.decoder_start_token_id)),
      positions: integers(spans.map(() => 0)),
      wanted: integers(range(0, count)),
      textBias: floats(textBias, [1, 1, count, count]),
      audioBias: floats(audioBias, [count, frames]),
    });
    return rows(floatsOf(outputs.logits), count);
  }

  private pastNames(): string[] {
    return range(0, this.config.decoder_layers).flatMap((layer) => [`k${layer}`, `v${layer}`]);
  }

  private noPast(): Tensors {
    const empty = floats(new Float32Array(0), [1, 0, this.config.d_model]);
    return Object.fromEntries(this.pastNames().map((name) => [`past.${name}`, empty]));
  }
}

function range(from: number, to: number): number[] {
  return Array.from({ length: to - from }, (_, index) => from + index);
}

function rows(data: Float32Array, count: number): Float32Array[] {
  const width = data.length / count;
  return range(0, count).map((row) => data.subarray(row * width, (row + 1) * width));
}

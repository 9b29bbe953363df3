import { setImmediate as breathe } from 'node:timers/promises';
import { FLOAT, Graph, INT64 } from '../onnx/graph.js';
import type { WhisperConfig } from './config.js';
import { Layers } from './layers.js';
import type { Safetensors } from './safetensors.js';
import { addSpectrogram } from './spectrogram.js';

/**
 * Whisper's encoder, for a chosen subset of its 1,500 frames (see frames.ts).
 * In: `samples`; for each frame its `sources` in the audio, its `positions` in the window, and its `logWeights`.
 * Out: the keys and values that each decoder layer attends to.
 */
export async function writeEncoder(path: string, config: WhisperConfig, checkpoint: Safetensors): Promise<void> {
  const graph = new Graph(path);
  const layers = new Layers(graph, checkpoint);
  let x = addSpectrogram(graph, graph.input('samples', FLOAT, [1, 1, 'samples']), config.num_mel_bins);
  for (const stride of [1, 2]) {
    const kernel = ['weight', 'bias'].map((part) => layers.weights(`encoder.conv${stride}.${part}`));
    x = graph.node('Gelu', [graph.node('Conv', [x, ...kernel], { pads: [1, 1], strides: [stride] })]);
  }
  x = graph.node('Transpose', [x], { perm: [0, 2, 1] });
  x = graph.node('Gather', [x, graph.input('sources', INT64, ['frames'])], { axis: 1 });
  const positions = graph.input('positions', INT64, ['frames']);
  x = graph.node('Add', [x, graph.node('Gather', [layers.weights('encoder.embed_positions.weight'), positions])]);
  const frames = graph.node('Shape', [positions]);
  const square = graph.node('Concat', [graph.integers(1, 1), frames, frames], { axis: 0 });
  const bias = graph.node('Expand', [graph.input('logWeights', FLOAT, ['frames']), square]);

  for (let index = 0; index < config.encoder_layers; index++) {
    const layer = `encoder.layers.${index}`;
    const normal = layers.norm(x, `${layer}.self_attn_layer_norm`);
    const project = (part: string): string => layers.linear(normal, `${layer}.self_attn.${part}_proj`);
    const mixed = layers.attention(project('q'), project('k'), project('v'), bias, config.encoder_attention_heads);
    x = layers.feedForward(graph.node('Add', [x, layers.linear(mixed, `${layer}.self_attn.out_proj`)]), layer);
    // A large model takes a while, in which the folder's lock must be kept fresh.
    await breathe();
  }

  x = layers.norm(x, 'encoder.layer_norm');
  for (let index = 0; index < config.decoder_layers; index++) {
    for (const part of ['k', 'v']) {
      const projected = layers.linear(x, `decoder.layers.${index}.encoder_attn.${part}_proj`);
      graph.output(`audio.${part}${index}`, layers.splitHeads(projected, config.decoder_attention_heads));
    }
  }
  graph.save();
}

/**
 * Whisper's decoder, for some more `tokens` at `positions`, after those whose keys and values are `past`.
 * `textBias` and `audioBias` are added to the attention scores.
 * Out: the `next` past, and for the `wanted` tokens the `logits` and the alignment heads' mean `attention`.
 */
export async function writeDecoder(path: string, config: WhisperConfig, checkpoint: Safetensors): Promise<void> {
  const graph = new Graph(path);
  const layers = new Layers(graph, checkpoint);
  const { d_model: width, decoder_attention_heads: heads } = config;
  const textBias = graph.input('textBias', FLOAT, [1, 1, 'tokens', 'allTokens']);
  const audioBias = graph.input('audioBias', FLOAT, ['biasRows', 'frames']);
  const wanted = graph.input('wanted', INT64, ['wanted']);
  const positions = graph.input('positions', INT64, ['tokens']);
  let x = graph.node('Add', [
    layers.embedding(graph.input('tokens', INT64, ['tokens']), 'decoder.embed_tokens'),
    graph.node('Gather', [layers.weights('decoder.embed_positions.weight'), positions]),
  ]);
  const alignments: string[] = [];

  const attendToText = (normal: string, index: number): string => {
    const project = (part: string): string => layers.linear(normal, `decoder.layers.${index}.self_attn.${part}_proj`);
    const withPast = (part: string): string => {
      const past = graph.input(`past.${part}${index}`, FLOAT, [1, 'past', width]);
      const all = graph.node('Concat', [past, project(part)], { axis: 1 });
      graph.output(`next.${part}${index}`, all);
      return all;
    };
    return layers.attention(project('q'), withPast('k'), withPast('v'), textBias, heads);
  };

  const attendToAudio = (normal: string, index: number): string => {
    const audio = (part: string): string =>
      graph.input(`audio.${part}${index}`, FLOAT, [1, heads, 'frames', width / heads]);
    const query = layers.linear(normal, `decoder.layers.${index}.encoder_attn.q_proj`);
    const scaled = layers.splitHeads(graph.node('Mul', [query, graph.scalar((width / heads) ** -0.5)]), heads);
    const scores = graph.node('FusedMatMul', [scaled, audio('k')], { transB: 1 });
    const attention = graph.node('Softmax', [graph.node('Add', [scores, audioBias])]);
    const aligned = alignmentHeads(config, index);
    if (aligned.length > 0) alignments.push(graph.node('Gather', [attention, graph.integers(...aligned)], { axis: 1 }));
    return layers.joinHeads(graph.node('MatMul', [attention, audio('v')]));
  };

  for (let index = 0; index < config.decoder_layers; index++) {
    const layer = `decoder.layers.${index}`;
    for (const [name, attend] of [
      ['self_attn', attendToText],
      ['encoder_attn', attendToAudio],
    ] as const) {
      const mixed = attend(layers.norm(x, `${layer}.${name}_layer_norm`), index);
      x = graph.node('Add', [x, layers.linear(mixed, `${layer}.${name}.out_proj`)]);
    }
    x = layers.feedForward(x, layer);
    await breathe();
  }

  const last = layers.norm(graph.node('Gather', [x, wanted], { axis: 1 }), 'decoder.layer_norm');
  graph.output('logits', layers.linear(last, 'decoder.embed_tokens'));
  const mean = graph.node('ReduceMean', [graph.node('Concat', alignments, { axis: 1 })], { axes: [1] });
  graph.output('attention', graph.node('Gather', [mean, wanted], { axis: 2 }));
  graph.save();
}

/** Where a model names none, Whisper's own default holds: every head in the upper half of the layers. */
function alignmentHeads(config: WhisperConfig, layer: number): number[] {
  const named = config.alignment_heads;
  // A distilled model can inherit the list of its teacher, whose layers it does not have.
  if (named?.every(([at]) => at < config.decoder_layers))
    return named.filter(([at]) => at === layer).map(([, head]) => head);
  return layer < Math.floor(config.decoder_layers / 2) ? [] : [...Array(config.decoder_attention_heads).keys()];
}

import { FLOAT, type Graph, type Stored } from '../onnx/graph.js';
import type { Safetensors } from './safetensors.js';

/** Weights that share a scale. With 32, eight bits lose nothing that a transcript shows. */
const BLOCK = 32;
const ZERO_POINT = 128;
/** Lets MatMulNBits multiply in 8 bits too, which is where the speed comes from. */
const INT8_ARITHMETIC = 4;
const VALUES_READ_AT_ONCE = 2 ** 18;

interface Matrix {
  rows: number;
  columns: number;
  levels: Stored;
  scales: Stored;
}

/** The building blocks of a transformer, added to a graph under their names in the checkpoint. */
export class Layers {
  private readonly matrices = new Map<string, Matrix>();

  constructor(
    private readonly graph: Graph,
    private readonly checkpoint: Safetensors,
  ) {}

  weights(name: string): string {
    return this.graph.weights(this.graph.store([this.checkpoint.read(name)]), this.checkpoint.shape(name));
  }

  norm(x: string, name: string): string {
    return this.graph.node('LayerNormalization', [x, this.weights(`${name}.weight`), this.weights(`${name}.bias`)]);
  }

  linear(x: string, name: string): string {
    const { graph } = this;
    const { rows, columns, levels, scales } = this.matrix(name);
    const blocks = columns / BLOCK;
    const product = graph.node(
      'MatMulNBits',
      [x, graph.weights(levels, [rows, blocks, BLOCK]), graph.weights(scales, [rows, blocks])],
      { K: columns, N: rows, bits: 8, block_size: BLOCK, accuracy_level: INT8_ARITHMETIC },
    );
    return this.checkpoint.has(`${name}.bias`) ? graph.node('Add', [product, this.weights(`${name}.bias`)]) : product;
  }

  /** Looks rows up in the 8-bit matrix, which spares a second, four times larger copy of the vocabulary. */
  embedding(indices: string, name: string): string {
    const { graph } = this;
    const { rows, columns, levels, scales } = this.matrix(name);
    const pick = (stored: Stored, last: number): string =>
      graph.node('Gather', [graph.weights(stored, [rows, columns / BLOCK, last]), indices]);
    const centred = graph.node('Sub', [
      graph.node('Cast', [pick(levels, BLOCK)], { to: FLOAT }),
      graph.scalar(ZERO_POINT),
    ]);
    return graph.node('Reshape', [graph.node('Mul', [centred, pick(scales, 1)]), graph.integers(1, -1, columns)]);
  }

  feedForward(x: string, layer: string): string {
    const hidden = this.graph.node('Gelu', [this.linear(this.norm(x, `${layer}.final_layer_norm`), `${layer}.fc1`)]);
    return this.graph.node('Add', [x, this.linear(hidden, `${layer}.fc2`)]);
  }

  /** `bias` is added to the scores, and has the shape [1, 1, queries, keys]. */
  attention(query: string, key: string, value: string, bias: string, heads: number): string {
    return this.graph.node('MultiHeadAttention', [query, key, value, '', '', bias], { num_heads: heads });
  }

  /** From [1, length, width] to [1, heads, length, width / heads]. */
  splitHeads(x: string, heads: number): string {
    const split = this.graph.node('Reshape', [x, this.graph.integers(0, 0, heads, -1)]);
    return this.graph.node('Transpose', [split], { perm: [0, 2, 1, 3] });
  }

  joinHeads(x: string): string {
    const byPosition = this.graph.node('Transpose', [x], { perm: [0, 2, 1, 3] });
    return this.graph.node('Reshape', [byPosition, this.graph.integers(0, 0, -1)]);
  }

  private matrix(name: string): Matrix {
    let matrix = this.matrices.get(name);
    if (!matrix) {
      const [rows = 0, columns = 0] = this.checkpoint.shape(`${name}.weight`);
      const scales = new Float32Array((rows * columns) / BLOCK);
      const levels = this.graph.store(this.quantised(`${name}.weight`, scales));
      matrix = { rows, columns, levels, scales: this.graph.store([scales]) };
      this.matrices.set(name, matrix);
    }
    return matrix;
  }

  private *quantised(name: string, scales: Float32Array): Generator<Uint8Array> {
    const total = scales.length * BLOCK;
    for (let first = 0; first < total; first += VALUES_READ_AT_ONCE) {
      const values = this.checkpoint.read(name, first, Math.min(VALUES_READ_AT_ONCE, total - first));
      yield quantise(values, scales.subarray(first / BLOCK));
    }
  }
}

/** Gives each value's level, and fills in each block's scale. */
function quantise(values: Float32Array, scales: Float32Array): Uint8Array {
  const levels = new Uint8Array(values.length);
  for (let start = 0; start < values.length; start += BLOCK) {
    let largest = 0;
    for (let i = start; i < start + BLOCK; i++) largest = Math.max(largest, Math.abs(values[i]!));
    scales[start / BLOCK] = largest / 127;
    const factor = largest === 0 ? 0 : 127 / largest;
    for (let i = start; i < start + BLOCK; i++) levels[i] = values[i]! * factor + ZERO_POINT + 0.5;
  }
  return levels;
}

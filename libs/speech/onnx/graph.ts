import { closeSync, openSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import protobuf from 'protobufjs/minimal.js';
import { weightsPathOf } from './runtime.js';

type Data = Float32Array | Uint8Array | BigInt64Array;
type Attributes = Record<string, number | readonly number[]>;
/** Field numbers and values of one message of onnx.proto. */
type Message = [field: number, value: number | string | Uint8Array | Message][];

/** TensorProto.DataType. */
export const FLOAT = 1;
export const UINT8 = 2;
export const INT64 = 7;

const IR_VERSION = 8;
const OPSET = 17;
const RUNTIME_DOMAIN = 'com.microsoft';
const RUNTIME_OPERATORS = new Set(['FusedMatMul', 'Gelu', 'MatMulNBits', 'MultiHeadAttention']);
/** The runtime maps weights into memory, and its vector instructions want them aligned. */
const ALIGNMENT_BYTES = 64;

/** Where a tensor lies in the weights file. */
export interface Stored {
  type: number;
  offset: number;
  length: number;
}

/** Writes an ONNX graph. Values are named by strings. Weights go to disk as they come, so memory stays small. */
export class Graph {
  private readonly fields: Message = [[2, 'graph']];
  private readonly weightsFile: number;
  private weightsBytes = 0;
  private names = 0;

  constructor(private readonly path: string) {
    this.weightsFile = openSync(weightsPathOf(path), 'w');
  }

  input(name: string, type: number, shape: readonly (number | string)[]): string {
    const dimensions = shape.map((size): Message[number] => [1, [[typeof size === 'number' ? 1 : 2, size]]]);
    this.fields.push([
      11,
      valueInfo(name, [
        [1, type],
        [2, dimensions],
      ]),
    ]);
    return name;
  }

  output(name: string, value: string): void {
    this.node('Identity', [value], {}, name);
    this.fields.push([12, valueInfo(name, [[1, FLOAT]])]);
  }

  node(operator: string, inputs: readonly string[], attributes: Attributes = {}, output = this.newName()): string {
    const node: Message = [
      ...repeated(1, inputs),
      [2, output],
      [4, operator],
      ...repeated(
        5,
        Object.entries(attributes).map(([name, value]) => attribute(name, value)),
      ),
      [7, RUNTIME_OPERATORS.has(operator) ? RUNTIME_DOMAIN : ''],
    ];
    this.fields.push([1, node]);
    return output;
  }

  integers(...values: number[]): string {
    return this.initialiser(INT64, [values.length], [[9, bytesOf(BigInt64Array.from(values, BigInt))]]);
  }

  scalar(value: number): string {
    return this.initialiser(FLOAT, [], [[9, bytesOf(Float32Array.of(value))]]);
  }

  /** Appends the parts of one tensor to the weights file. */
  store(parts: Iterable<Float32Array | Uint8Array>): Stored {
    this.append(new Uint8Array(-this.weightsBytes & (ALIGNMENT_BYTES - 1)));
    const offset = this.weightsBytes;
    let type = FLOAT;
    for (const part of parts) {
      type = part instanceof Uint8Array ? UINT8 : FLOAT;
      this.append(bytesOf(part));
    }
    return { type, offset, length: this.weightsBytes - offset };
  }

  weights({ type, offset, length }: Stored, shape: readonly number[]): string {
    const place = Object.entries({ location: basename(weightsPathOf(this.path)), offset, length });
    const entries = place.map(([key, value]): Message => [
      [1, key],
      [2, String(value)],
    ]);
    return this.initialiser(type, shape, [...repeated(13, entries), [14, 1]]);
  }

  save(): void {
    closeSync(this.weightsFile);
    const opsets: Message[] = [
      [
        [1, ''],
        [2, OPSET],
      ],
      [
        [1, RUNTIME_DOMAIN],
        [2, 1],
      ],
    ];
    writeFileSync(this.path, encode([[1, IR_VERSION], ...repeated(8, opsets), [7, this.fields]]));
  }

  private append(bytes: Uint8Array): void {
    writeFileSync(this.weightsFile, bytes);
    this.weightsBytes += bytes.length;
  }

  private initialiser(type: number, shape: readonly number[], content: Message): string {
    const name = this.newName();
    this.fields.push([5, [...repeated(1, shape), [2, type], [8, name], ...content]]);
    return name;
  }

  private newName(): string {
    return `v${this.names++}`;
  }
}

function repeated(field: number, values: readonly Message[number][1][]): Message {
  return values.map((value) => [field, value]);
}

function valueInfo(name: string, tensorType: Message): Message {
  return [
    [1, name],
    [2, [[1, tensorType]]],
  ];
}

/** AttributeProto, of type INT (2) or INTS (7). */
function attribute(name: string, value: number | readonly number[]): Message {
  return typeof value === 'number'
    ? [
        [1, name],
        [3, value],
        [20, 2],
      ]
    : [[1, name], ...repeated(8, value), [20, 7]];
}

function bytesOf(data: Data): Uint8Array {
  return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
}

function encode(message: Message): Uint8Array {
  const writer = protobuf.Writer.create();
  for (const [field, value] of message) {
    if (typeof value === 'number') writer.uint32(field * 8).int64(value);
    else if (typeof value === 'string') writer.uint32(field * 8 + 2).string(value);
    else writer.uint32(field * 8 + 2).bytes(value instanceof Uint8Array ? value : encode(value));
  }
  return writer.finish();
}

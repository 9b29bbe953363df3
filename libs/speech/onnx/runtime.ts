import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import type * as Onnx from 'onnxruntime-web';

export type Tensor = Onnx.Tensor;
export type Tensors = Record<string, Tensor>;

const require = createRequire(import.meta.url);
/** An alias of onnxruntime-node: see skip-gpu-download.mjs. */
const NATIVE = 'onnxruntime-node-cpu';

const load: (name: string) => typeof Onnx = require;

let loaded: { onnx: typeof Onnx; native: boolean } | undefined;

/** The native runtime is an optional dependency. WebAssembly runs the same graphs anywhere, several times slower. */
function runtime(): { onnx: typeof Onnx; native: boolean } {
  if (loaded) return loaded;
  // The native runtime otherwise reports its use to Microsoft.
  process.env.ORT_DISABLE_TELEMETRY = '1';
  try {
    loaded = { onnx: load(NATIVE), native: true };
  } catch {
    loaded = { onnx: load('onnxruntime-web'), native: false };
    loaded.onnx.env.wasm.numThreads = 1;
  }
  return loaded;
}

/** Whether a native build for this machine is installed. It does not load it. */
export function hasNativeRuntime(): boolean {
  try {
    return existsSync(join(dirname(require.resolve(NATIVE)), '../bin/napi-v6', process.platform, process.arch));
  } catch {
    return false;
  }
}

export function floats(data: Float32Array, shape: readonly number[] = [data.length]): Tensor {
  return new (runtime().onnx.Tensor)('float32', data, shape);
}

export function integers(values: readonly number[], shape: readonly number[] = [values.length]): Tensor {
  return new (runtime().onnx.Tensor)('int64', BigInt64Array.from(values, BigInt), shape);
}

export function floatsOf(tensor: Tensor | undefined): Float32Array {
  if (!(tensor?.data instanceof Float32Array)) throw new TypeError('A graph did not give the output expected of it.');
  return tensor.data;
}

export type Session = (inputs: Tensors) => Promise<Tensors>;

export const weightsPathOf = (graphPath: string): string => `${graphPath}.weights`;

/** One thread: the other cores belong to the calls. */
export async function openSession(graphPath: string, weightsPath?: string): Promise<Session> {
  const { onnx, native } = runtime();
  const session = await onnx.InferenceSession.create(graphPath, {
    intraOpNumThreads: 1,
    interOpNumThreads: 1,
    logSeverityLevel: 3,
    // Every run has another shape, so a plan of its memory would never be used again.
    enableMemPattern: false,
    // An arena would keep for good the 200 MB that one long prompt needs.
    enableCpuMemArena: false,
    ...(weightsPath && !native && { externalData: [{ path: basename(weightsPath), data: readFileSync(weightsPath) }] }),
  });
  return (inputs) => session.run(inputs);
}

import type { Graph } from '../onnx/graph.js';

/**
 * Whisper takes 25 ms windows of 16 kHz audio every 10 ms. The same windows of 8 kHz audio have the same 40 Hz bins,
 * at half the amplitude, and nothing above 4 kHz, so there is no need to resample.
 */
const WINDOW_SAMPLES = 200;
const HOP_SAMPLES = 80;
const BINS = WINDOW_SAMPLES / 2 + 1;
const BIN_HZ = 40;
const AMPLITUDE = 2;
const WHISPER_NYQUIST_HZ = 8000;
const DYNAMIC_RANGE_BELS = 8;

/** Adds Whisper's log-mel spectrogram to a graph: from [1, 1, samples] to [1, bands, samples / 80]. */
export function addSpectrogram(graph: Graph, samples: string, bands: number): string {
  const kernels = graph.weights(graph.store([fourierKernels()]), [2 * BINS, 1, WINDOW_SAMPLES]);
  const pads = [WINDOW_SAMPLES / 2, WINDOW_SAMPLES / 2 - 1];
  const spectrum = graph.node('Conv', [samples, kernels], { strides: [HOP_SAMPLES], pads });
  const filters = graph.weights(graph.store([melFilters(bands)]), [bands, 2 * BINS]);
  const power = graph.node('MatMul', [filters, graph.node('Mul', [spectrum, spectrum])]);
  const logarithm = graph.node('Log', [graph.node('Max', [power, graph.scalar(1e-10)])]);
  const bels = graph.node('Mul', [logarithm, graph.scalar(Math.LOG10E)]);
  const floor = graph.node('Sub', [graph.node('ReduceMax', [bels]), graph.scalar(DYNAMIC_RANGE_BELS)]);
  const scaled = graph.node('Mul', [graph.node('Max', [bels, floor]), graph.scalar(0.25)]);
  return graph.node('Add', [scaled, graph.scalar(1)]);
}

/** A Hann-windowed cosine for each bin, then a sine for each. */
function fourierKernels(): Float32Array {
  return Float32Array.from({ length: 2 * BINS * WINDOW_SAMPLES }, (_, index) => {
    const row = Math.floor(index / WINDOW_SAMPLES);
    const angle = (2 * Math.PI * (index % WINDOW_SAMPLES)) / WINDOW_SAMPLES;
    const wave = row < BINS ? Math.cos(angle * row) : Math.sin(angle * (row - BINS));
    return AMPLITUDE * wave * (0.5 - 0.5 * Math.cos(angle));
  });
}

/** Triangles of equal area on Slaney's scale. Each is there twice, to sum the squared cosine and sine parts. */
function melFilters(bands: number): Float32Array {
  const edgeHz = (edge: number): number => fromMel((toMel(WHISPER_NYQUIST_HZ) * edge) / (bands + 1));
  return Float32Array.from({ length: bands * 2 * BINS }, (_, index) => {
    const band = Math.floor(index / (2 * BINS));
    const [low, centre, high] = [edgeHz(band), edgeHz(band + 1), edgeHz(band + 2)];
    const hz = (index % BINS) * BIN_HZ;
    const height = Math.min((hz - low) / (centre - low), (high - hz) / (high - centre));
    return (Math.max(0, height) * 2) / (high - low);
  });
}

/** Slaney's scale is linear up to 1 kHz, which is 15 mel, and logarithmic above. */
const KNEE_HZ = 1000;
const KNEE_MEL = 15;
const LOG_STEP = Math.log(6.4) / 27;

function toMel(hz: number): number {
  return hz < KNEE_HZ ? (hz * KNEE_MEL) / KNEE_HZ : KNEE_MEL + Math.log(hz / KNEE_HZ) / LOG_STEP;
}

function fromMel(mel: number): number {
  return mel < KNEE_MEL ? (mel * KNEE_HZ) / KNEE_MEL : KNEE_HZ * Math.exp((mel - KNEE_MEL) * LOG_STEP);
}

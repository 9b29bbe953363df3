import { FRAME_SAMPLES, joinSamples, SAMPLES_PER_MS } from '#libs/audio/samples';
import { SpeechError } from './error.js';
import type { Speech } from './recogniser.js';

/** Whisper hears 30 s at once, and needs some silence after the last word. */
export const WINDOW_MS = 28_000;
/** Far beyond any prompt, and still a small message to a child process. */
const MAX_TURN_MINUTES = 30;
const MAX_SEGMENTS = 5000;
/** A word's first and last sounds are often quieter than what counts as the segment. */
const MARGIN_MS = 100;
/** A longer pause says no more about punctuation, costs time, and tempts Whisper to stop. */
const LONGEST_PAUSE_MS = 500;
/** A segment too long for a window is cut at the quietest stretch of this length. */
const LULL_SAMPLES = 8 * FRAME_SAMPLES;

/** A segment's audio, or part of it where the segment is longer than a window. */
export interface Clip {
  segment: number;
  samples: Int16Array;
  /** Where `samples` begins in the turn. */
  atMs: number;
  /** How much of `samples`, at each end, lies outside the segment. */
  leadMs: number;
  trailMs: number;
}

export interface Span {
  startMs: number;
  endMs: number;
}

/** Clips joined into one stretch of audio, with a span for each. */
export interface Passage {
  samples: Int16Array;
  spans: Span[];
}

export const msOf = (samples: Int16Array): number => samples.length / SAMPLES_PER_MS;
export const spokenMs = (...clips: Clip[]): number =>
  clips.reduce((sum, clip) => sum + msOf(clip.samples) - clip.leadMs - clip.trailMs, 0);

export function checkSpeech({ samples, segments }: Speech): void {
  if (msOf(samples) > MAX_TURN_MINUTES * 60_000 || segments.length > MAX_SEGMENTS) {
    throw new SpeechError(
      `A turn can have at most ${MAX_TURN_MINUTES} minutes and ${MAX_SEGMENTS} segments. Split it.`,
    );
  }
  const wrong = segments.findIndex(
    ({ startMs, endMs }, at) => !(startMs >= (segments[at - 1]?.startMs ?? 0) && endMs >= startMs),
  );
  if (wrong >= 0) throw new SpeechError(`Segment ${wrong} of the turn is out of order, or ends before it starts.`);
}

export function clipsOf({ samples, segments }: Speech): Clip[] {
  return segments.flatMap(({ startMs, endMs }, segment) => {
    const before = segments[segment - 1];
    const after = segments[segment + 1];
    const lastMs = Math.min(endMs, msOf(samples));
    if (lastMs <= startMs) return [];
    const leadMs = marginIn(before ? (startMs - before.endMs) / 2 : startMs);
    const trailMs = marginIn(Math.min(after ? (after.startMs - lastMs) / 2 : Infinity, msOf(samples) - lastMs));
    const atMs = startMs - leadMs;
    const audio = samples.subarray(atMs * SAMPLES_PER_MS, (lastMs + trailMs) * SAMPLES_PER_MS);
    return cutToWindow({ segment, samples: audio, atMs, leadMs, trailMs });
  });
}

const marginIn = (roomMs: number): number => Math.max(0, Math.min(MARGIN_MS, roomMs));

function cutToWindow(clip: Clip): Clip[] {
  const { samples } = clip;
  if (msOf(samples) <= WINDOW_MS) return [clip];
  let cut = 0;
  let least = Infinity;
  for (let start = Math.floor(samples.length * 0.3); start < samples.length * 0.7; start += FRAME_SAMPLES) {
    const energy = samples.subarray(start, start + LULL_SAMPLES).reduce((sum, sample) => sum + sample * sample, 0);
    if (energy < least) [least, cut] = [energy, start + LULL_SAMPLES / 2];
  }
  return [
    ...cutToWindow({ ...clip, samples: samples.subarray(0, cut), trailMs: 0 }),
    ...cutToWindow({ ...clip, samples: samples.subarray(cut), atMs: clip.atMs + cut / SAMPLES_PER_MS, leadMs: 0 }),
  ];
}

export function pauseBetween(first: Clip, second: Clip): number {
  return second.atMs + second.leadMs - (first.atMs + msOf(first.samples) - first.trailMs);
}

function silenceBefore(clips: readonly Clip[], index: number): number {
  const [before, clip] = [clips[index - 1], clips[index]!];
  if (!before) return 0;
  const missingMs = Math.min(LONGEST_PAUSE_MS, pauseBetween(before, clip)) - before.trailMs - clip.leadMs;
  return Math.max(0, Math.round(missingMs));
}

/** Whatever lay between the clips, such as ringing or music, becomes a short pause. */
export function joinClips(clips: readonly Clip[]): Passage {
  const parts: Int16Array[] = [];
  let atMs = 0;
  const spans = clips.map((clip, index) => {
    const silenceMs = silenceBefore(clips, index);
    parts.push(new Int16Array(silenceMs * SAMPLES_PER_MS), clip.samples);
    const startMs = atMs + silenceMs + clip.leadMs;
    atMs += silenceMs + msOf(clip.samples);
    return { startMs, endMs: atMs - clip.trailMs };
  });
  return { samples: joinSamples(parts), spans };
}

/** Splits two or more clips in two, at a long pause near the middle. */
export function halve(clips: readonly Clip[]): [Clip[], Clip[]] {
  const merits = clips.slice(1).map((clip, index) => {
    const share = (index + 1) / clips.length;
    return (Math.min(1000, pauseBetween(clips[index]!, clip)) + 1) * Math.sqrt(share * (1 - share));
  });
  const at = merits.indexOf(Math.max(...merits)) + 1;
  return [clips.slice(0, at), clips.slice(at)];
}

/** Groups of clips that each fit a window. */
export function windowsOf(clips: readonly Clip[]): Clip[][] {
  if (clips.length === 0) return [];
  const lengthMs = clips.reduce((sum, clip, index) => sum + silenceBefore(clips, index) + msOf(clip.samples), 0);
  return lengthMs <= WINDOW_MS ? [[...clips]] : halve(clips).flatMap(windowsOf);
}

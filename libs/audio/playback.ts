import { decibels } from './bands.js';
import type { Quality } from './heard.js';
import { findHoles, meanSquare, SILENT_SAMPLE } from './holes.js';
import { FRAME_MS, FRAME_SAMPLES, FULL_SCALE, SAMPLES_PER_MS } from './samples.js';
import { stepOf, type Track } from './track.js';

/** Frames this far below the loudest are pauses, and do not count towards the level. */
const ACTIVE_SHARE = 10 ** (-25 / 10);
/** G.711's coarsest step is 3% to 6% of the sample, so a flattened peak is only this flat. */
const NEAR_PEAK = 0.95;
/** Clean speech has up to this share of its samples near its peak. */
const CHANCE_CLIPPING = 0.005;
/** One even vowel can put this many there, however short the segment. */
const CHANCE_CLIPPED_SAMPLES = 60;
/** 10 ms is one pitch period of a low voice. */
const EDGE_SAMPLES = 10 * SAMPLES_PER_MS;
/** Both edges of a dropout are within 15 dB of the speech level. */
const DROPOUT_EDGE_SHARE = 10 ** (-15 / 10);
/** Full voice is within 12 dB of the speech level, and lasts to within 4 ms of a cut. */
const FULL_VOICE_SHARE = 10 ** (-12 / 10);
const LAST_SAMPLES = 4 * SAMPLES_PER_MS;
/** Synthetic voices can stop by 35 dB in 10 ms. A cut falls further, or else to the noise and by at least 22 dB. */
const CUT_FALL = 10 ** (-40 / 10);
const LEAST_CUT_FALL = 10 ** (-22 / 10);
const ABOVE_NOISE_DB = 3.5;
const SILENCE_AFTER_CUT_SAMPLES = 50 * SAMPLES_PER_MS;
/**
 * A synthetic voice fades out in 5 ms, and noise or an editor's trimming takes away the faint tail that shows it.
 * So where no key explains a cut, the last 4 ms must be within 6 dB of the speech level, and the last 2 ms within 8 dB.
 */
const UNFADED_SHARE = 10 ** (-6 / 10);
const UNFADED_EDGE_SHARE = 10 ** (-8 / 10);
/** Notes too short to count as beeps pass for speech. No voice is this like a sine for most of a segment. */
const CHIME_PURITY = 0.98;
const CHIME_SHARE = 0.7;

/** The mean square of the frames that hold speech. Positions are samples. */
export function speechPower(track: Track, start: number, end: number): number {
  const powers: number[] = [];
  for (let at = start; at < end; at += FRAME_SAMPLES) {
    if (!track.lostWithin(at, at + FRAME_SAMPLES)) powers.push(meanSquare(track.samples, at, at + FRAME_SAMPLES));
  }
  const least = ACTIVE_SHARE * Math.max(0, ...powers);
  const active = powers.filter((power) => power >= least);
  return active.reduce((sum, power) => sum + power / active.length, 0);
}

/** The samples in a range at which full voice gives way to silence with no decay. */
export function abruptStops(track: Track, start: number, end: number, power: number): number[] {
  const { samples } = track;
  const found: number[] = [];
  const noise = Math.max(SILENT_SAMPLE ** 2 + 1, FULL_SCALE ** 2 * 10 ** ((track.noise.levelDb + ABOVE_NOISE_DB) / 10));
  const last = Math.min(end, track.lost.length * FRAME_SAMPLES - SILENCE_AFTER_CUT_SAMPLES);
  for (let at = start; at <= last; at += SAMPLES_PER_MS) {
    const before = meanSquare(samples, at - EDGE_SAMPLES, at);
    if (Math.min(before, 2 * meanSquare(samples, at - LAST_SAMPLES, at)) < FULL_VOICE_SHARE * power) continue;
    const silent = Math.min(Math.max(CUT_FALL * before, noise), LEAST_CUT_FALL * before);
    const stops = [EDGE_SAMPLES, SILENCE_AFTER_CUT_SAMPLES].every(
      (length) => meanSquare(samples, at, at + length) < silent,
    );
    if (stops && !track.lostWithin(at, at + SILENCE_AFTER_CUT_SAMPLES)) found.push(at);
  }
  return found;
}

function isCutOff(track: Track, end: number, power: number): boolean {
  return abruptStops(track, end - 2 * FRAME_SAMPLES, end + FRAME_SAMPLES, power).some(
    (at) =>
      meanSquare(track.samples, at - LAST_SAMPLES, at) > UNFADED_SHARE * power &&
      meanSquare(track.samples, at - LAST_SAMPLES / 2, at) > UNFADED_EDGE_SHARE * power,
  );
}

function isChime(track: Track, startMs: number, endMs: number): boolean {
  const purities = track.purities.slice(Math.max(0, stepOf(startMs)), stepOf(endMs));
  return purities.filter((purity) => purity > CHIME_PURITY).length > CHIME_SHARE * purities.length;
}

function clippedShare(samples: Int16Array): number {
  const nearPeak = NEAR_PEAK * samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 1);
  const sideOf = (i: number): number => (Math.abs(samples[i] ?? 0) >= nearPeak ? Math.sign(samples[i]!) : 0);
  let flat = 0;
  for (let i = 0; i < samples.length; i++) {
    const side = sideOf(i);
    if (side !== 0 && (sideOf(i - 1) === side || sideOf(i + 1) === side)) flat++;
  }
  return flat > Math.max(CHANCE_CLIPPING * samples.length, CHANCE_CLIPPED_SAMPLES) ? flat / samples.length : 0;
}

function countDropouts(track: Track, start: number, end: number, power: number): number {
  const samples = track.samples.subarray(start, end);
  const isLoud = (at: number): boolean => meanSquare(samples, at, at + EDGE_SAMPLES / 4) > DROPOUT_EDGE_SHARE * power;
  return findHoles(samples, EDGE_SAMPLES).filter((hole) => {
    // Exactly one frame is a packet that was never sent: some servers skip a timestamp now and then.
    const unsent =
      (start + hole.start + 2) % FRAME_SAMPLES <= 2 && Math.abs(hole.end - hole.start - FRAME_SAMPLES) <= 2;
    const lost = track.lostWithin(start + hole.start, start + hole.end);
    return !unsent && !lost && isLoud(hole.start - EDGE_SAMPLES / 4) && isLoud(hole.end);
  }).length;
}

export function measurePlayback(track: Track, startMs: number, endMs: number): Quality {
  const [start, end] = [startMs * SAMPLES_PER_MS, endMs * SAMPLES_PER_MS];
  const power = speechPower(track, start, end);
  const frames = track.lost.slice(Math.floor(startMs / FRAME_MS), Math.ceil(endMs / FRAME_MS));
  return {
    levelDb: Math.round(10 * decibels(power / FULL_SCALE ** 2)) / 10,
    clipped: clippedShare(track.samples.subarray(start, end)),
    dropouts: countDropouts(track, start, end, power),
    endsAbruptly: isCutOff(track, end, power) && !isChime(track, startMs, endMs),
    lostMs: frames.filter(Boolean).length * FRAME_MS,
  };
}

import { BANDS, shortSpectrum, WINDOW_SAMPLES, writeBands } from './bands.js';
import { SILENT_SAMPLE } from './holes.js';
import { FRAME_SAMPLES, FULL_SCALE } from './samples.js';

/** A spectrum every 40 ms: a quarter of the ear's, and still several to a word. */
export const FRAMES_PER_STEP = 2;
/** Where in a step its window begins. */
export const WINDOW_START = FRAMES_PER_STEP * FRAME_SAMPLES - WINDOW_SAMPLES;

const powerOf = (db: number): number => FULL_SCALE ** 2 * 10 ** (db / 10);
/** Sound is 9 dB above the line's noise, but never below the first of these nor above the second. */
const AUDIBLE = { least: powerOf(-52), most: powerOf(-32), overNoise: 8 };
/** Nothing this faint is compared, so it needs no spectrum. */
const FAINT = powerOf(-62);
/** Less sound than 100 ms is a click, or the echo of a key. */
const ONSET_FRAMES = 5;
/** Holes are measured in blocks of 2.5 ms, and last from 10 to 200 ms. */
const BLOCK_SAMPLES = 20;
const HOLE_BLOCKS = { least: 3, most: 80 };
const BLOCKS = FRAME_SAMPLES / BLOCK_SAMPLES;
/** Both edges of a hole are within 20 dB of the loudest frame. */
const EDGE_SHARE = 0.01;

/**
 * A stretch of a call, in the little detail that it takes to confirm a known prompt: where there is sound, where it
 * has holes, and a coarse spectrum. It keeps 500 bytes a second, and no audio. Positions are frames.
 */
export class Sketch {
  frames = 0;
  soundFrames = 0;
  /** Where the first sound began. */
  onset: number | undefined;
  /** The frame after the last one with sound. */
  soundEnd = 0;
  /** Digital silence inside words, in packets that did arrive. */
  readonly holes: number[] = [];
  /** Lost by the network, or never sent. */
  readonly lost: number[] = [];
  bands = new Uint8Array(256 * BANDS);
  /** For each step: whether a hole or a loss spoils it. */
  readonly spoiled: boolean[] = [];
  private readonly window = new Int16Array(FRAMES_PER_STEP * FRAME_SAMPLES);
  private run = 0;
  private spoiledUntil = 0;
  private loudest = 0;
  private noise = Infinity;
  private lastPower = 0;
  private lastBlock = 0;
  private edge = 0;
  private silentBlocks = 0;
  /** A silence that a loud edge opened, and that has just ended. */
  private suspectBlocks = 0;

  get steps(): number {
    return this.spoiled.length;
  }

  push(samples: Int16Array, lost: boolean): void {
    const part = this.frames % FRAMES_PER_STEP;
    this.window.set(samples, part * FRAME_SAMPLES);
    const power = lost ? this.lose() : this.scan(samples);
    if (!lost) this.weigh(power);
    this.frames++;
    if (part === FRAMES_PER_STEP - 1) this.analyse(Math.max(power, this.lastPower));
    this.lastPower = power;
  }

  private lose(): number {
    this.lost.push(this.frames);
    this.spoiledUntil = this.frames + 1;
    this.edge = this.lastBlock = this.suspectBlocks = 0;
    return 0;
  }

  /** Looks for holes, and returns the frame's mean square. */
  private scan(samples: Int16Array): number {
    let total = 0;
    for (let at = 0; at < FRAME_SAMPLES;) {
      let sum = 0;
      for (const end = at + BLOCK_SAMPLES; at < end; at++) sum += samples[at]! * samples[at]!;
      total += sum;
      const block = sum / BLOCK_SAMPLES;
      const loud = Math.max(AUDIBLE.least, EDGE_SHARE * this.loudest);
      // A hole ends inside a block, so the next one counts as its edge too.
      if (this.suspectBlocks > 0 && Math.max(block, this.lastBlock) > loud) this.noteHole(at);
      this.suspectBlocks = 0;
      if (block <= SILENT_SAMPLE ** 2) this.silentBlocks++;
      else {
        const fits = this.silentBlocks >= HOLE_BLOCKS.least && this.silentBlocks <= HOLE_BLOCKS.most;
        if (fits && this.edge > loud) this.suspectBlocks = this.silentBlocks;
        this.silentBlocks = 0;
        this.edge = Math.max(block, this.lastBlock);
      }
      this.lastBlock = block;
    }
    return total / FRAME_SAMPLES;
  }

  private noteHole(at: number): void {
    // Exactly one frame is a packet that was never sent: some servers skip a timestamp now and then.
    const isUnsent = this.suspectBlocks === BLOCKS && at === 2 * BLOCK_SAMPLES;
    (isUnsent ? this.lost : this.holes).push(this.frames);
    this.spoiledUntil = this.frames + 1;
    const first = Math.floor((this.frames - Math.ceil(this.suspectBlocks / BLOCKS)) / FRAMES_PER_STEP);
    this.spoiled.fill(true, Math.max(0, first));
  }

  private weigh(power: number): void {
    // Digital silence says nothing of the noise that comes with sound.
    if (Math.min(power, this.lastPower) > SILENT_SAMPLE ** 2) {
      this.noise = Math.min(this.noise, Math.max(power, this.lastPower));
    }
    this.loudest = Math.max(this.loudest, power);
    const audible = Math.max(AUDIBLE.least, Math.min(AUDIBLE.most, AUDIBLE.overNoise * this.noise));
    this.run = power > audible ? this.run + 1 : 0;
    if (this.run >= ONSET_FRAMES) this.onset ??= this.frames + 1 - this.run;
    if (this.run === 0 || this.onset === undefined) return;
    this.soundFrames++;
    this.soundEnd = this.frames + 1;
  }

  private analyse(power: number): void {
    const { steps } = this;
    if (steps * BANDS === this.bands.length) {
      const grown = new Uint8Array(2 * this.bands.length);
      grown.set(this.bands);
      this.bands = grown;
    }
    if (power > FAINT) writeBands(shortSpectrum.of(this.window, WINDOW_START), this.bands, steps);
    this.spoiled.push(this.spoiledUntil > this.frames - FRAMES_PER_STEP);
  }
}

import type { Track } from './track.js';

/** Quiet steps that end new speech: with the window's own length, a pause of about 230 ms. */
export const PAUSE_STEPS = 21;
/** Anything further below the peak is a pause, even on a silent line, so that every line cuts at the same places. */
const BELOW_PEAK_DB = 35;
/** Where speech comes within this of its peak is much the same on every line. */
const ANCHOR_BELOW_PEAK_DB = 18;
/** A click shows in up to four windows. With 80 ms of quiet after it, it is no part of what follows. */
const CLICK_STEPS = 4;
const AFTER_CLICK_STEPS = 8;

/** Sound up to the first pause. Positions are steps. */
export interface Span {
  start: number;
  anchor: number;
  end: number;
  peakDb: number;
  /** At or below this level a step is quiet. */
  quietDb: number;
  soundingSteps: number;
  /** The pause has come. */
  over: boolean;
  /** How much longer than it is the noise makes a pause seem. */
  hiddenSteps: number;
}

/** Noise hides the faint sounds at the edges of words, so the same pause seems longer: by 8 ms for each dB hidden. */
function hiddenSteps(rangeDb: number): number {
  return Math.min(14, Math.round(0.8 * (BELOW_PEAK_DB - rangeDb)));
}

/** Measured afresh each time, because the noise floor and the peak are better known later than at the onset. */
export function measureSpan(track: Track, from: number, until: number): Span | undefined {
  const { levels, spoiled, audibleDb } = track;
  let [peakDb, quietDb, end, sounding, quiet] = [-Infinity, audibleDb, from, 0, 0];
  let over = false;
  for (let step = from; step < until && !over; step++) {
    if (levels[step]! > quietDb) {
      peakDb = Math.max(peakDb, levels[step]!);
      quietDb = Math.max(audibleDb, peakDb - BELOW_PEAK_DB);
      end = step + 1;
      sounding++;
      quiet = 0;
    } else if (sounding > 0) {
      // A lost packet may have held speech.
      quiet += spoiled[step] ? 0.5 : 1;
      over = quiet >= (sounding <= CLICK_STEPS ? AFTER_CLICK_STEPS : PAUSE_STEPS) + hiddenSteps(peakDb - quietDb);
    }
  }
  if (sounding === 0) return undefined;
  let start = from;
  while (levels[start]! <= quietDb) start++;
  let anchor = start;
  while (levels[anchor]! < peakDb - ANCHOR_BELOW_PEAK_DB) anchor++;
  let soundingSteps = 0;
  for (let step = start; step < end; step++) if (levels[step]! > quietDb) soundingSteps++;
  return { start, anchor, end, peakDb, quietDb, soundingSteps, over, hiddenSteps: hiddenSteps(peakDb - quietDb) };
}

export function quietestStep({ levels, spoiled }: Track, start: number, end: number): number {
  let quietest = start;
  for (let step = start; step < end; step++) if (!spoiled[step] && levels[step]! < levels[quietest]!) quietest = step;
  return quietest;
}

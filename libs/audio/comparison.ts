import { bandDistanceDb, BANDS, SILENCE_DB, unpackDb } from './bands.js';
import type { Fingerprint } from './fingerprint.js';
import type { Track } from './track.js';

/** Sets one step of a call against one row of a sound. It holds its last result, to spare the heap. */
export class Comparison {
  /** The root mean square of the bands' differences. */
  distanceDb = 0;
  /** The same of their heights above the floor: how much there was to compare. */
  heightDb = 0;
  /** How much louder the call is, summed over the `clearBands` in which both are above the floor. */
  excessDb = 0;
  clearBands = 0;

  constructor(private readonly track: Track) {}

  /**
   * False if either side lost this moment. Before its first row and after its last, a sound is silent.
   * Up to `playDb` of difference that all bands share is let pass.
   */
  compare(step: number, sound: Fingerprint, row: number, gainDb: number, playDb: number): boolean {
    const { bands, spoiled, noise } = this.track;
    const inside = row >= 0 && row < sound.levels.length;
    if (spoiled[step] || (inside && Number.isNaN(sound.levels[row]))) return false;
    let distance = 0;
    let height = 0;
    let excess = 0;
    let clear = 0;
    let shared = 0;
    let sounding = 0;
    for (let band = 0; band < BANDS; band++) {
      const own = sound.floor[band]!;
      const mask = noise.mask[band]! - gainDb;
      const floor = own > mask ? own : mask;
      let heard = unpackDb(bands[step * BANDS + band]!) - gainDb - floor;
      let known = (inside ? unpackDb(sound.bands[row * BANDS + band]!) : SILENCE_DB) - floor;
      if (heard < 0) heard = 0;
      if (known < 0) known = 0;
      distance += (heard - known) * (heard - known);
      height += heard * heard + known * known;
      shared += heard - known;
      if (heard + known > 0) sounding++;
      if (heard > 0 && known > 0 && heard + known > 12) {
        excess += heard - known;
        clear++;
      }
    }
    this.distanceDb = bandDistanceDb(distance, shared, sounding, playDb);
    this.heightDb = Math.sqrt(height / (2 * BANDS));
    this.excessDb = excess;
    this.clearBands = clear;
    return true;
  }
}

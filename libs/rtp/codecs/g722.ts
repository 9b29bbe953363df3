/*
 * ITU-T G.722 at 64 kbit/s. The codec splits its input at 4 kHz, and its lower band is itself an 8 kHz signal.
 * That is all that dialtrace listens to, so only this band is coded: the upper one is sent idle and ignored.
 * The names in comments are the recommendation's blocks.
 */

// prettier-ignore
const DECISION_LEVELS = [
  0, 35, 72, 110, 150, 190, 233, 276, 323, 370, 422, 473, 530, 587, 650,
  714, 786, 858, 940, 1023, 1121, 1219, 1339, 1458, 1612, 1765, 1980, 2195, 2557, 2919,
];
// prettier-ignore
const SIX_BIT_LEVELS = [
  17, 54, 91, 130, 170, 211, 254, 300, 347, 396, 447, 501, 558, 618, 682,
  750, 822, 899, 982, 1072, 1170, 1279, 1399, 1535, 1689, 1873, 2088, 2376, 2738, 3101,
];
const FOUR_BIT_LEVELS = [0, 150, 323, 530, 786, 1121, 1612, 2557];
const LOG_SCALE_STEPS = [-60, -30, 58, 172, 334, 538, 1198, 3042];
const ANTILOG = Array.from({ length: 32 }, (_, index) => Math.round(2048 * 2 ** (index / 32)));
/** The two upper-band codes for the smallest step up and down. */
const IDLE_UPPER_BAND = [0xc0, 0x40];

function codeOf(interval: number, isNegative: boolean): number {
  if (!isNegative) return 61 - interval;
  return interval < 2 ? 63 - interval : 33 - interval;
}

const LEVEL_OF_CODE = new Int16Array(64).fill(-17);
SIX_BIT_LEVELS.forEach((level, interval) => {
  LEVEL_OF_CODE[codeOf(interval, false)] = level;
  LEVEL_OF_CODE[codeOf(interval, true)] = -level;
});

function clamp(value: number, lowest = -32768, highest = 32767): number {
  return Math.max(lowest, Math.min(highest, value));
}

/** The adaptive predictor and step size, which encoder and decoder keep in step from the codes alone. */
class LowerBand {
  estimate = 0;
  scale = 32;
  private logScale = 0;
  private zeroEstimate = 0;
  private pole1 = 0;
  private pole2 = 0;
  private partial1 = 0;
  private partial2 = 0;
  private previous = 0;
  private readonly zeros = new Int32Array(6);
  private readonly differences = new Int32Array(6);

  adapt(code: number): void {
    // INVQAL, LOGSCL, SCALEL
    const coarse = code >> 2;
    const size = coarse === 0 ? 0 : (coarse < 8 ? 8 : 15) - coarse;
    const difference = (this.scale * (coarse < 8 ? -8 : 8) * FOUR_BIT_LEVELS[size]!) >> 15;
    this.logScale = clamp(((this.logScale * 127) >> 7) + LOG_SCALE_STEPS[size]!, 0, 18432);
    this.scale = ((ANTILOG[(this.logScale >> 6) & 31]! << (this.logScale >> 11)) >> 8) << 2;

    // RECONS, PARREC, UPPOL2, UPPOL1
    const signal = clamp(this.estimate + difference);
    const partial = clamp(this.zeroEstimate + difference);
    const agrees1 = partial < 0 === this.partial1 < 0;
    const agrees2 = partial < 0 === this.partial2 < 0;
    const pull = clamp(agrees1 ? -clamp(this.pole1 << 2) : this.pole1 << 2) >> 7;
    this.pole2 = clamp(pull + (agrees2 ? 128 : -128) + ((this.pole2 * 32512) >> 15), -12288, 12288);
    const limit = 15360 - this.pole2;
    this.pole1 = clamp((agrees1 ? 192 : -192) + ((this.pole1 * 32640) >> 15), -limit, limit);
    this.partial2 = this.partial1;
    this.partial1 = partial;

    // UPZERO, DELAYA, FILTEZ
    const step = difference === 0 ? 0 : 128;
    let sum = 0;
    for (let i = 5; i >= 0; i--) {
      const agrees = this.differences[i]! < 0 === difference < 0;
      this.zeros[i] = clamp((agrees ? step : -step) + ((this.zeros[i]! * 32640) >> 15));
      this.differences[i] = i === 0 ? difference : this.differences[i - 1]!;
      sum += (this.zeros[i]! * clamp(2 * this.differences[i]!)) >> 15;
    }
    this.zeroEstimate = clamp(sum);

    // FILTEP, PREDIC
    const poles = ((this.pole1 * clamp(2 * signal)) >> 15) + ((this.pole2 * clamp(2 * this.previous)) >> 15);
    this.previous = signal;
    this.estimate = clamp(clamp(poles) + this.zeroEstimate);
  }
}

export class G722 {
  private readonly sent = new LowerBand();
  private readonly received = new LowerBand();

  encode(samples: Int16Array, output: Uint8Array): void {
    const band = this.sent;
    for (let i = 0; i < samples.length; i++) {
      // SUBTRA, QUANTL
      const error = clamp((samples[i]! >> 1) - band.estimate);
      const size = error < 0 ? ~error : error;
      let interval = 0;
      while (interval < 29 && size >= (DECISION_LEVELS[interval + 1]! * band.scale) >> 12) interval++;
      const code = codeOf(interval, error < 0);
      band.adapt(code);
      output[i] = IDLE_UPPER_BAND[i & 1]! | code;
    }
  }

  decode(bytes: Uint8Array, output: Int16Array): void {
    const band = this.received;
    for (let i = 0; i < bytes.length; i++) {
      // INVQBL, RECONS, LIMIT
      const code = bytes[i]! & 0x3f;
      output[i] = 2 * clamp(band.estimate + ((band.scale * LEVEL_OF_CODE[code]!) >> 12), -16384, 16383);
      band.adapt(code);
    }
  }
}

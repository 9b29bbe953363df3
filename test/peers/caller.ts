import { afterAll, onTestFinished, vi } from 'vitest';
import type { Ending } from '#libs/line/ending';
import type { Frame, Phone, PhoneListener } from '#libs/line/phone';
import { createSipPhone, type SipPhoneOptions } from '#libs/line/sip-phone';
import { mediaEngine } from '#libs/rtp/media/engine';
import { SteppedClock } from './stepped-clock.js';

// One media thread serves a whole file of tests: starting it costs more than most of them do.
afterAll(mediaEngine.retain());

/** Waits until `probe` gives something. The limit is generous, since only a failing test reaches it. */
export function until<T>(probe: () => T) {
  return vi.waitUntil(probe, { timeout: 15_000, interval: 5 });
}

/** Closed when the test ends. */
export async function openPhone(options: SipPhoneOptions = {}): Promise<Phone> {
  const phone = await createSipPhone(options);
  const { clock } = options;
  onTestFinished(() => (clock instanceof SteppedClock ? clock.hurry(phone.close()) : phone.close()));
  return phone;
}

/** Keeps everything that happens on a call. */
export class Ear implements PhoneListener {
  readonly frames: Frame[] = [];
  keys = '';
  answers = 0;
  readonly endings: Ending[] = [];

  onFrame(frame: Frame) {
    if (this.endings.length > 0) throw new Error('A frame came after the end of the call.');
    this.frames.push(frame);
  }

  onAnswer() {
    this.answers++;
  }

  onKey(key: string) {
    this.keys += key;
  }

  onEnd(ending: Ending) {
    this.endings.push(ending);
  }

  get samples(): Int16Array {
    return Int16Array.from(this.frames.flatMap(({ samples }) => [...samples]));
  }

  answered() {
    return until(() => {
      if (this.answers === 0 && this.endings[0]) throw new Error(`Not answered: ${JSON.stringify(this.endings[0])}`);
      return this.answers;
    });
  }

  ended() {
    return until(() => this.endings[0]);
  }

  /** How many frames were almost purely this tone. */
  framesOf(hz: number): number {
    return this.frames.filter(({ samples }) => shareOf(hz, samples) > 0.9).length;
  }
}

export function dial(phone: Phone, target: string) {
  const ear = new Ear();
  return { ear, call: phone.dial(target, ear) };
}

export function tone(hz: number, ms: number, amplitude = 8000): Int16Array {
  return Int16Array.from({ length: 8 * ms }, (_, i) => amplitude * Math.sin((2 * Math.PI * hz * i) / 8000));
}

/** The share of the energy that is at `hz`, or 0 for near silence. */
export function shareOf(hz: number, samples: Int16Array): number {
  let [real, imaginary, energy] = [0, 0, 0];
  samples.forEach((sample, i) => {
    real += sample * Math.cos((2 * Math.PI * hz * i) / 8000);
    imaginary += sample * Math.sin((2 * Math.PI * hz * i) / 8000);
    energy += sample ** 2;
  });
  return energy < 100 ** 2 * samples.length ? 0 : (2 * (real ** 2 + imaginary ** 2)) / (samples.length * energy);
}

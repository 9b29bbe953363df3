import { joinSamples, SAMPLES_PER_MS } from '#libs/audio/samples';
import { decodeWav, encodeWav } from '#libs/audio/wav';
import type { Clip } from '#libs/map/clips';
import type { SoundRun } from '#libs/map/facts';
import type { Speech } from '#libs/speech/recogniser';
import type { ObjectStorage } from '../storage/object-storage.js';
import { UserError } from '../user-error.js';

/** The audio that a sound's clip holds on each side of its speech, and so already has of a pause. */
const CLIP_MARGIN_MS = 100;

/** What a drawing calls the clip of a whole call. */
export function recordingPath(call: string): string {
  return `audio/${call}.wav`;
}

/** One crawl's sounds and call recordings, in object storage. */
export class CrawlAudio {
  constructor(
    private readonly storage: ObjectStorage,
    private readonly crawl: string,
  ) {}

  /** Lossless, so that a sound loaded again has the fingerprint that it had. */
  putSound(sound: string, samples: Int16Array): Promise<void> {
    return this.storage.put(`${this.crawl}/sounds/${sound}.wav`, encodeWav(samples));
  }

  async sound(sound: string): Promise<Int16Array> {
    const bytes = await this.storage.get(`${this.crawl}/sounds/${sound}.wav`);
    if (bytes === undefined) throw new UserError(`The audio of sound ${sound} is missing from crawl ${this.crawl}.`);
    return decodeWav(bytes);
  }

  putRecording(call: string, samples: Int16Array): Promise<void> {
    return this.storage.put(`${this.crawl}/calls/${call}.wav`, encodeWav(samples, 'mulaw'));
  }

  /** A call that was killed has none. */
  async recording(call: string): Promise<Int16Array | undefined> {
    const bytes = await this.storage.get(`${this.crawl}/calls/${call}.wav`);
    return bytes && decodeWav(bytes);
  }

  /** A WAV file, or nothing where the call was not recorded. */
  async cut(clip: Clip): Promise<Uint8Array | undefined> {
    if ('run' in clip) return encodeWav((await this.join(clip.run)).samples, 'mulaw');
    const recording = await this.recording(clip.call);
    if (recording === undefined) return undefined;
    const at = (ms: number): number => Math.max(0, Math.round(ms * SAMPLES_PER_MS));
    for (const { startMs, endMs } of clip.mute) recording.fill(0, at(startMs), at(endMs));
    return encodeWav(recording.subarray(at(clip.startMs), at(clip.endMs)), 'mulaw');
  }

  /** The sounds as one turn, each followed by its pause, and where each lies in it. */
  async join(run: SoundRun): Promise<Omit<Speech, 'languages'>> {
    const parts: Int16Array[] = [];
    const segments: { startMs: number; endMs: number }[] = [];
    let atMs = 0;
    for (const [index, { sound, pauseMs }] of run.entries()) {
      const clip = await this.sound(sound);
      const gapMs = index === run.length - 1 ? 0 : Math.max(0, Math.round(pauseMs) - 2 * CLIP_MARGIN_MS);
      const endMs = atMs + clip.length / SAMPLES_PER_MS;
      segments.push({ startMs: atMs, endMs });
      parts.push(clip, new Int16Array(gapMs * SAMPLES_PER_MS));
      atMs = endMs + gapMs;
    }
    return { samples: joinSamples(parts), segments };
  }
}

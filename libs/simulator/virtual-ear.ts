import type { Clock } from '#libs/clock/clock';
import type { Playback, Segment, SoundKind } from '#libs/line/line';
import { wordsOf, type PlaybackFaults } from './ivr.js';
import type { Sound } from './playout.js';
import { spokenWords, type VirtualSounds } from './virtual-sounds.js';

/** About 180 words a minute, the pace of a recorded prompt. */
const WORD_MS = 330;
/** How much of a word a fingerprint needs, to tell it from another. */
const TELL_MS = 300;
/** The silence that shows a segment to be over. */
const PAUSE_MS = 250;
/** Until then a tone cannot be told from speech. */
const KNOWN_AFTER_MS = { ringing: 1000, music: 3000, beep: 300 } as const;
const NORMAL_LEVEL_DB = -20;
/** The share of samples that flatten when speech is driven well past full scale. */
const CLIPPED_SHARE = 0.08;

interface Underway {
  sound: Sound;
  words: string[];
  kind: SoundKind;
  sounds: string[];
  startMs: number;
  stopped?: { atMs: number; cut: boolean };
}

/** Turns the sounds that an IVR plays into segments, with the delays and doubts of a real listener. */
export class VirtualEar {
  readonly segments: Segment[] = [];
  private underway: Underway | undefined;
  private cancelTimer: (() => void) | undefined;

  /** `clock` counts from the start of the call's media. */
  constructor(
    private readonly clock: Clock,
    private readonly known: VirtualSounds,
    private readonly onChange: () => void,
  ) {}

  get playing(): Segment | undefined {
    if (!this.underway) return undefined;
    const { kind, startMs, sounds, stopped } = this.underway;
    return { kind, startMs, endMs: stopped?.atMs ?? this.clock.nowMs(), sounds, partial: true };
  }

  /** Returns how long the sound lasts. */
  startSound(sound: Sound): number {
    this.flush();
    const words = sound.kind === 'speech' ? spokenWords(wordsOf(sound.phrase)) : [];
    const underway: Underway = { sound, words, kind: 'speech', sounds: [], startMs: this.clock.nowMs() };
    this.underway = underway;
    this.onChange();
    if (sound.kind === 'speech') {
      this.cancelTimer = this.clock.after(TELL_MS, () => this.tellWord(underway, 1));
      return Math.max(1, words.length) * WORD_MS;
    }
    this.cancelTimer = this.clock.after(KNOWN_AFTER_MS[sound.kind], () => {
      underway.kind = sound.kind;
      this.onChange();
    });
    return sound.durationMs;
  }

  endSound(cut: boolean): void {
    if (!this.underway) return;
    this.underway.stopped = { atMs: this.clock.nowMs(), cut };
    this.cancelTimer?.();
    this.cancelTimer = this.clock.after(PAUSE_MS, () => this.flush());
  }

  /** Ends the segment under way, without waiting for a pause. */
  flush(): void {
    const { underway } = this;
    if (!underway) return;
    this.cancelTimer?.();
    this.underway = undefined;
    const { sound, kind, startMs } = underway;
    const { atMs: endMs, cut } = underway.stopped ?? { atMs: this.clock.nowMs(), cut: true };
    const segment: Segment = { kind, startMs, endMs, sounds: [], ...(cut && { partial: true }) };
    if (sound.kind === 'speech') {
      const text = wordsOf(sound.phrase);
      segment.sounds = cut ? this.soundsOfCut(text, underway.words, endMs - startMs) : [this.known.heardWhole(text)];
      segment.playback = playbackOf(sound.playback, cut);
    }
    this.segments.push(segment);
    this.onChange();
  }

  private tellWord(underway: Underway, count: number): void {
    const before = underway.sounds;
    underway.sounds = this.known.openingLike(underway.words, count);
    if (underway.sounds.length !== before.length || underway.sounds.some((id, index) => id !== before[index])) {
      this.onChange();
    }
    if (underway.sounds.length === 0 || count >= underway.words.length) return;
    this.cancelTimer = this.clock.after(WORD_MS, () => this.tellWord(underway, count + 1));
  }

  private soundsOfCut(text: string, words: string[], heardMs: number): string[] {
    if (heardMs < TELL_MS) return [];
    const count = Math.floor((heardMs - TELL_MS) / WORD_MS) + 1;
    const alike = this.known.openingLike(words, count);
    return alike.length > 0 ? alike : [this.known.heardCut(firstWords(text, count))];
  }
}

/** As they are written, where `415` is three words. */
function firstWords(text: string, count: number): string {
  let spoken = 0;
  const written = text.split(/\s+/).filter((word) => (spoken += spokenWords(word).length) <= count);
  return written.join(' ');
}

function playbackOf({ gainDb = 0, clipped = false, dropouts = 0 }: PlaybackFaults, cut: boolean): Playback {
  return {
    levelDb: NORMAL_LEVEL_DB + gainDb,
    clipped: clipped ? CLIPPED_SHARE : 0,
    dropouts,
    endsAbruptly: cut,
    lostMs: 0,
  };
}

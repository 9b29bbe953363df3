import type { SoundRun } from './facts.js';

/** An audio file that a map refers to by `path`, and what to make it of. */
export type Clip =
  /** Sounds joined by their pauses. Those that speak an answer are left out already. */
  | { path: string; run: SoundRun }
  /** Part of a call's recording. The `mute` stretches speak an answer, and must be silenced. */
  | { path: string; call: string; startMs: number; endMs: number; mute: { startMs: number; endMs: number }[] };

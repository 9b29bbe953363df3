export type Kind = 'speech' | 'ringing' | 'music' | 'beep' | 'busy-tone';

/** The ear's side of a Line's Playback, which describes the fields. */
export interface Quality {
  levelDb: number;
  clipped: number;
  dropouts: number;
  endsAbruptly: boolean;
  lostMs: number;
}

/** The ear's side of a Line's Segment. This library lies below the Line, and cannot import it. */
export interface Heard {
  kind: Kind;
  startMs: number;
  endMs: number;
  sounds: string[];
  partial?: boolean;
  playback?: Quality;
}

/** What a stretch of a call turned out to be. Positions are steps. */
export type Verdict = { start: number; end: number } & (
  | { is: 'nothing' }
  /** What follows is the sound's own tail while it stays below `tailDb`. */
  | { is: 'known'; sounds: string[]; tailDb: number }
  /** `glued` is what follows with no pause, and so must stay out of the sound's margin. */
  | { is: 'new'; glued?: 'speech' | 'other' }
  /** `spliced` if something else took over with no pause, so that `end` is a guess. */
  | { is: 'cut'; sounds: string[]; spliced?: boolean }
  | { is: 'signal'; kind: Exclude<Kind, 'speech'> }
);

import type { Clock } from '#libs/clock/clock';
import type { Line } from '#libs/line/line';
import type { Fact, SoundRun } from '#libs/map/facts';
import type { Survey } from '#libs/map/survey';

/** A replica of a crawl's log. Stages in one process may share one. */
export interface Journal {
  readonly survey: Survey;
  /** Resolves once the facts are stored, and `survey` holds them and everything before them. */
  append(facts: Fact[]): Promise<void>;
}

export interface WalkPorts {
  line: Line;
  clock: Clock;
  journal: Journal;
  /** The keys of each answer, by name. */
  answers: Readonly<Record<string, string>>;
  /** Stores the sounds and has them transcribed. Resolves once `journal.survey` has words for all of them. */
  transcribe(run: SoundRun): Promise<void>;
  saveRecording(call: string, samples: Int16Array): Promise<void>;
  /** Hang up now. */
  signal: AbortSignal;
}

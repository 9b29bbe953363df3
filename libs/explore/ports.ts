import type { Clock } from '#libs/clock/clock';
import type { Line } from '#libs/line/line';
import type { Fact, SoundRun } from '#libs/map/facts';
import type { Survey } from '#libs/map/survey';

/*
 * How the stages use the crawl logic. Each keeps a replica of the log: `new Survey(settings)` (libs/map/survey.ts),
 * fed every fact in order through `survey.add(fact)`. Stages in one process may share a replica.
 *
 * scheduler  `new Planner(survey)` (planner.ts). After any change, and every second, call `planner.plan(nowMs, newCallId)`,
 *            never two at once. It returns a `Plan`: append its `walks` (they are facts), then queue one job for each,
 *            and one asr job for each of its `queries` and `unread` runs.
 *            Ctrl-C: append `stop`, and abort the walks. Resume: append an `end` (failure `dropped`, with the call's
 *            `heardMs`) for each of `survey.calls.open()` ({id, heardMs}), then `resume`; the settings may have new budgets.
 * worker     `runWalk(callId, ports)` (walk.ts). It appends everything from `dial` to `end`, never dials twice for one
 *            id, and hangs up whatever happens. It rejects if a port does.
 * asr        For a `SoundRun`: unless `survey.wordsOf(sound)` is defined for all of it, transcribe the joined clips and
 *            append `words` for each sound. For a `Query`: append `second-reading`.
 * graph      `drawMap(survey)` (libs/map/draw.ts) gives `{ map: IvrMap, clips: Clip[] }`. It takes time in proportion to
 *            the map, so draw at most once or twice a second. `Survey.rebuild(settings, facts)` is a survey that uses the
 *            highest edition of each sound's words. `Clip` is in libs/map/clips.ts.
 */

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

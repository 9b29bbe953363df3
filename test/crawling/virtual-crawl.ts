import { sleep } from '#libs/clock/clock';
import { VirtualClock } from '#libs/clock/virtual-clock';
import type { CrawlState } from '#libs/explore/plan';
import { Planner } from '#libs/explore/planner';
import type { Journal, WalkPorts } from '#libs/explore/ports';
import { runWalk } from '#libs/explore/walk';
import { drawMap } from '#libs/map/draw';
import { keyOf, type Fact, type Query } from '#libs/map/facts';
import { maskValues } from '#libs/map/reading/secrets';
import { settingsSchema } from '#libs/map/settings';
import { Survey } from '#libs/map/survey';
import type { Ivr } from '#libs/simulator/ivr';
import { virtualIvr } from '#libs/simulator/virtual-line';
import type { z } from 'zod';

export interface VirtualCrawlOptions {
  answers?: Record<string, string>;
  settings?: Partial<z.input<typeof settingsSchema>>;
  seed?: number;
  keyLoss?: number;
  mishear?: number;
  freshSpeech?: boolean;
  /** An engine that cannot score a second reading. */
  unscored?: boolean;
  /** Wraps the line, for faults that the simulator does not have. */
  line?: (line: WalkPorts['line']) => WalkPorts['line'];
}

const TRANSCRIBE_MS = 800;

/** The stages of a crawl joined directly, against a simulated IVR in virtual time. */
export async function crawlVirtually(ivr: Ivr, options: VirtualCrawlOptions = {}) {
  const { answers = {}, seed = 1 } = options;
  const clock = new VirtualClock();
  const { line, recogniser, bill } = virtualIvr(ivr, { ...options, clock, seed });
  const settings = settingsSchema.parse({
    target: 'sip:ivr@test',
    answerNames: Object.keys(answers),
    ...options.settings,
  });
  const survey = new Survey(settings);
  const facts: Fact[] = [];
  const keys = new Set<string>();
  let wake = () => {};
  const journal: Journal = {
    survey,
    async append(batch) {
      for (const fact of batch.filter((each) => !keys.has(keyOf(each)))) {
        keys.add(keyOf(fact));
        facts.push(fact);
        survey.add(fact);
      }
      wake();
      await Promise.resolve();
    },
  };
  const ports: WalkPorts = {
    line: options.line?.(line) ?? line,
    clock,
    journal,
    answers,
    signal: new AbortController().signal,
    saveRecording: () => Promise.resolve(),
    async transcribe(run) {
      await sleep(clock, TRANSCRIBE_MS);
      const texts = maskValues(
        run.map(({ sound }) => recogniser.textOf(sound)),
        answers,
      );
      await journal.append(run.map(({ sound }, at) => ({ type: 'words', sound, text: texts[at]!, language: 'en' })));
    },
  };
  const readAgain = async ({ id, run, alternatives }: Query) => {
    await sleep(clock, TRANSCRIBE_MS);
    const sounds = run.map(({ sound }) => sound);
    const plausible = options.unscored ? null : alternatives.map((text) => recogniser.couldBe(sounds, text));
    await journal.append([{ type: 'second-reading', query: id, plausible }]);
  };

  const schedule = async (): Promise<CrawlState> => {
    const planner = new Planner(survey);
    let calls = 0;
    let failure: unknown;
    for (;;) {
      const { walks, queries, state } = planner.plan(clock.nowMs(), () => `c${++calls}`);
      if (failure) throw failure as Error;
      if (state.is !== 'working') return state;
      await journal.append(walks);
      const jobs = [
        ...walks.map(({ call }) => runWalk(call, { ...ports, signal: new AbortController().signal })),
        ...queries.map(readAgain),
      ];
      for (const job of jobs) job.catch((error: unknown) => (failure = error));
      await new Promise<void>((resolve) => {
        const cancel = clock.after(1000, resolve);
        wake = () => {
          wake = () => {};
          cancel();
          clock.after(50, resolve);
        };
      });
    }
  };
  const state = await clock.run(schedule());
  return { ...drawMap(survey), state, bill, facts, survey, settings, wallMs: clock.nowMs() };
}

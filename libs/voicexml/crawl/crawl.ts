import { setImmediate as nextTurn } from 'node:timers/promises';
import type { IvrMap } from '#libs/map/format';
import { isAnswer, TIMEOUT } from '#libs/map/inputs';
import type { Settings } from '#libs/map/settings';
import { ENDLESS_TRIES } from '#libs/map/traps';
import type { Application } from '../application.js';
import type { Happening } from '../report.js';
import { Engine } from '../script/engine.js';
import { Session } from '../session.js';
import { drawMap, UNSTEADY } from './draw.js';
import { Graph, nextOnStart, type State, type Step } from './graph.js';
import { isFallback, type Answers, type Move } from './moves.js';
import { objection } from './permission.js';
import { sceneOf, type Scene } from './scene.js';

/** Calls for one move, where the way to it does not always lead there. An even fork fails so many once in 250. */
const MOST_ATTEMPTS = 8;

export interface CrawlOptions {
  answers?: Answers;
  /** Stops the crawl, which then gives the map so far. */
  signal?: AbortSignal;
  /** Asked before each call: why no more may be placed, if that is so. */
  whyStop?: () => string | undefined;
  onProgress?: (progress: { calls: number; places: number }) => void;
}

/** One call: the route to a state, and one move there. With no state, only the start of a call. */
interface Task {
  state?: State;
  move?: Move;
  attempt: number;
}

interface Walk {
  task: Task;
  steps: Step<Scene>[];
  parting: Happening[];
}

/** The first document could not be had, so there is nothing to map. */
export class NotStarted extends Error {}

/** Maps an application breadth first. Every move gets a call of its own, so each path in the map is one that was run. */
export async function crawlApplication(
  application: Application,
  settings: Settings,
  options: CrawlOptions = {},
): Promise<IvrMap> {
  // For the tags of grammars, which tell phrases that mean the same from those that do not.
  const engine = await Engine.open();
  try {
    return await new Crawl(application, new Graph(settings, options.answers ?? {}, engine), options).run();
  } finally {
    engine.close();
  }
}

class Crawl {
  private readonly settings: Settings;
  private readonly spent = { calls: 0, ms: 0 };
  private stoppedBy: string | undefined;

  constructor(
    private readonly application: Application,
    private readonly graph: Graph,
    private readonly options: CrawlOptions,
  ) {
    this.settings = graph.settings;
  }

  async run(): Promise<IvrMap> {
    const { graph, spent } = this;
    const startedAt = new Date().toISOString();
    for (let tasks: Task[] = [{ attempt: 1 }]; tasks.length > 0 && this.stoppedBy === undefined;) {
      const known = graph.states.length;
      // In the order of the tasks and not of their ends, so that the same application gives the same map.
      const again = (await this.walkAll(tasks)).flatMap((walk) => this.fold(walk));
      const next = graph.states.slice(known).flatMap((state) => this.tasksAt(state));
      const isLate = ({ move }: Task): number => Number(isFallback(move?.input ?? ''));
      tasks = [...again, ...next].sort((a, b) => isLate(a) - isLate(b));
    }
    const { reason, diagnostic } = graph.states[0]?.scene.outcome ?? {};
    if (reason === 'not-started' && diagnostic && diagnostic.type !== 'invalid-document') {
      if (graph.documents.size === 0) throw new NotStarted(diagnostic.message);
    }
    const cost = { calls: spent.calls, callSeconds: Math.round(spent.ms / 100) / 10 };
    return drawMap(graph, { startedAt, cost, stoppedBy: this.stoppedBy });
  }

  private tasksAt(state: State): Task[] {
    const { settings } = this;
    const isWanted = ({ input, option }: Move): boolean =>
      settings.keys === 'all' ||
      !!option ||
      input === TIMEOUT ||
      isAnswer(input) ||
      input === nextOnStart(settings, state.path) ||
      (state.offer.options.length === 0 && !isFallback(input));
    return state.offer.moves.filter(isWanted).flatMap((move) => {
      const reason = objection(settings, state, move);
      if (reason !== undefined) state.leftAlone.set(move.input, reason);
      // An answer that turns out to be wrong is sent only once.
      const times = reason !== undefined ? 0 : isAnswer(move.input) ? 1 : (settings.repeat ?? 1);
      return Array.from({ length: times }, () => ({ state, move, attempt: 1 }));
    });
  }

  private fold({ task, steps, parting }: Walk): Task[] {
    const { state, move, attempt } = task;
    this.graph.add(steps, state?.route ?? [], parting);
    if (!state || !move || steps.length > state.route.length) return [];
    // A way in that has stopped working may be a locked account.
    if (attempt < MOST_ATTEMPTS && !state.inside) return [{ ...task, attempt: attempt + 1 }];
    state.leftAlone.set(move.input, UNSTEADY);
    return [];
  }

  private async walkAll(tasks: readonly Task[]): Promise<Walk[]> {
    const walks: (Walk | undefined)[] = [];
    const queue = tasks.entries();
    const work = async (): Promise<void> => {
      for (const [index, task] of queue) {
        if ((this.stoppedBy ??= this.whyStop()) !== undefined) return;
        walks[index] = await this.walk(task);
        const places = this.graph.states.length;
        this.options.onProgress?.({ calls: this.spent.calls, places });
        // Calls that are answered from the cache never wait, and would keep a Ctrl-C from being seen.
        await nextTurn();
      }
    };
    await Promise.all(Array.from({ length: Math.min(this.settings.concurrency, tasks.length) }, work));
    return walks.flatMap((walk) => walk ?? []);
  }

  private whyStop(): string | undefined {
    const { calls, minutes } = this.settings.budgets;
    if (this.options.signal?.aborted) return 'It was interrupted.';
    if (this.spent.calls >= calls) return `It reached its budget of ${calls} calls. Raise it with --max-calls.`;
    if (this.spent.ms >= minutes * 60_000)
      return `It reached its budget of ${minutes} minutes. Raise it with --max-minutes.`;
    return this.options.whyStop?.();
  }

  private async walk(task: Task): Promise<Walk | undefined> {
    const { signal } = this.options;
    const { callSeconds } = this.settings.budgets;
    const halt = new AbortController();
    const abort = (): void => halt.abort();
    const timer = setTimeout(abort, Math.min(callSeconds * 1000, 2 ** 31 - 1));
    signal?.addEventListener('abort', abort);
    this.spent.calls++;
    const startMs = performance.now();
    const session = new Session(this.application, { signal: halt.signal });
    try {
      return { task, steps: await follow(session, task), parting: await session.hangUp() };
    } catch (error) {
      await session.hangUp();
      if (!halt.signal.aborted) throw error;
      this.stoppedBy ??=
        this.whyStop() ?? `A call took over ${callSeconds} s. Raise the limit with --max-call-seconds.`;
      return undefined;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
      this.spent.ms += performance.now() - startMs;
    }
  }
}

/** Makes no move at a stop other than the one that it was chosen for. */
async function follow(session: Session, { state, move }: Task): Promise<Step<Scene>[]> {
  let scene = sceneOf(await session.stop, undefined);
  const steps: Step<Scene>[] = [{ move: undefined, to: scene }];
  if (!state || !move) return steps;
  const make = async (next: Move): Promise<void> => {
    scene = sceneOf(await session.reply(next.reply), scene);
    steps.push({ move: next, to: scene });
  };
  for (const [index, { to }] of state.route.entries()) {
    if (scene.identity !== to.scene.identity) return steps;
    await make(state.route[index + 1]?.move ?? move);
  }
  // To see where it gives up.
  const persists = (): boolean => isFallback(move.input) && scene.identity === state.scene.identity;
  for (let tries = 1; tries < ENDLESS_TRIES && persists(); tries++) await make(move);
  return steps;
}

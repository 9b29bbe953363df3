import type { Ending } from '#libs/line/ending';
import type { LineCall } from '#libs/line/line';
import { priorOf } from '#libs/map/baseline';
import type { Call } from '#libs/map/calls';
import { exitOf } from '#libs/map/exits';
import type { Action, Fact } from '#libs/map/facts';
import { DIAL, isKeys, LISTEN, TIMEOUT } from '#libs/map/inputs';
import { timeoutOf } from '#libs/map/manners';
import type { Place } from '#libs/map/place';
import { isWayBack } from '#libs/map/wording';
import { namedInputs, questionAt } from '#libs/map/offers';
import type { Position } from '#libs/map/position';
import type { Survey } from '#libs/map/survey';
import { Keypad } from './keypad.js';
import { Listener, type Wish } from './listener.js';
import type { WalkPorts } from './ports.js';
import { nextMove, type Move } from './route.js';
import type { Listening } from '#libs/map/tasks';
import { hasMovedOn, deafTailMs, addsPound, isEnough, isReady, listeningFor } from './timing.js';
import { SHORTEST_TIMEOUT_MS } from './turn-taking.js';

/** A key pressed with less than this left could arrive after the timeout, at a place that has not been read. */
const TOO_LATE_MS = 700;

const REDELIVERED: Ending = { by: 'failure', cause: 'dropped', message: 'The worker that placed this call was lost.' };
const NO_AUDIO: Ending = {
  by: 'failure',
  cause: 'no-audio',
  message: 'The call was answered, but only silence came in 10 s. Is this the IVR? Behind NAT? Set --public-address.',
};

/** Places one call, and does as much of the crawl's work on it as is cheaper than placing another. */
export async function runWalk(id: string, ports: WalkPorts): Promise<void> {
  const { journal, signal } = ports;
  const record = journal.survey.calls.get(id);
  if (!record || record.end) return;
  if (record.dialled || signal.aborted || journal.survey.stopReason !== undefined) {
    const ending: Ending = record.dialled ? REDELIVERED : { by: 'us' };
    return journal.append([{ type: 'end', call: id, ending, durationMs: record.heardMs, recorded: false }]);
  }
  await journal.append([{ type: 'dial', call: id }]);
  const call = ports.line.dial(journal.survey.settings.target);
  const hangUp = (): void => void call.hangUp();
  signal.addEventListener('abort', hangUp);
  const walker = new Walker(record, call, ports);
  try {
    await walker.walk();
  } finally {
    signal.removeEventListener('abort', hangUp);
    await call.hangUp();
    await finish(id, call, walker.failure, ports);
  }
}

async function finish(id: string, call: LineCall, failure: Ending | undefined, ports: WalkPorts): Promise<void> {
  const samples = call.recording();
  const recorded = samples !== undefined && samples.length > 0;
  if (recorded) await ports.saveRecording(id, samples);
  const ending = failure ?? call.ending ?? { by: 'us' };
  await ports.journal.append([
    { type: 'end', call: id, ending, durationMs: call.nowMs(), recorded, network: call.network() },
  ]);
}

class Walker {
  failure: Ending | undefined;
  private readonly survey: Survey;
  private readonly listener: Listener;
  private readonly keypad: Keypad;
  private facts = 0;

  constructor(
    private readonly record: Call,
    private readonly call: LineCall,
    private readonly ports: WalkPorts,
  ) {
    this.survey = ports.journal.survey;
    this.listener = new Listener(
      call,
      this.survey,
      (run) => ports.transcribe(run),
      () => this.mustStop(),
    );
    this.keypad = new Keypad(call, ports.clock, ports.answers);
  }

  async walk(): Promise<void> {
    for (let at = this.position(); at && !this.mustStop(); at = this.position()) {
      if (!(await this.advance(at))) break;
    }
    await this.call.hangUp();
    if (!this.ports.signal.aborted) await this.listener.drain();
  }

  private position(): Position | undefined {
    return this.survey.positionOf(this.record);
  }

  private mustStop(): boolean {
    const { calls, settings, stopReason } = this.survey;
    const nowMs = this.call.nowMs();
    const spentMs = calls.spentMs + nowMs - this.record.heardMs;
    const overspent = nowMs >= settings.budgets.callSeconds * 1000 || spentMs >= settings.budgets.minutes * 60_000;
    return this.ports.signal.aborted || stopReason !== undefined || overspent;
  }

  /** Takes one step, or settles what the next one is to be. False when the call has nothing more to do. */
  private async advance(at: Position): Promise<boolean> {
    const { call, survey } = this;
    if (!at.place.entry)
      return this.step(at, { input: DIAL, atMs: 0, doneMs: 0 }, this.wish(at, DIAL, this.openingListening()));
    const move = nextMove(survey, this.record, at);
    if (!move) return false;
    const goal = { place: move.task.place.id, input: move.task.input };
    if (survey.calls.holder(goal) !== this.record) {
      await this.append({ type: 'claim', call: this.record.id, index: this.facts, goal });
      return true;
    }
    const quiet = { atMs: at.quietFromMs, doneMs: at.quietFromMs };
    const [next] =
      at.stage === 'done' ? this.listener.pending().filter(({ kind }) => kind === 'speech' || kind === 'ringing') : [];
    if (!isReady(survey, at, move) || (next && next.startMs - at.quietFromMs < SHORTEST_TIMEOUT_MS)) {
      const isEnough: Wish['isEnough'] = (verdict) => hasMovedOn(at, verdict);
      return this.step(at, { input: LISTEN, ...quiet }, { isEnough, familiar: true, patient: at.stage === 'body' });
    }
    const leftMs = (timeoutOf(at.place) ?? survey.house.timeoutMs ?? Infinity) - (call.nowMs() - at.quietFromMs);
    const timesOut = at.stage === 'done' && (next !== undefined || (leftMs < TOO_LATE_MS && leftMs > -TOO_LATE_MS));
    if (move.input === TIMEOUT) return this.step(at, { input: TIMEOUT, ...quiet }, this.wishFor(at, move));
    if (call.ending) return false;
    if (timesOut)
      return this.step(
        at,
        { input: TIMEOUT, ...quiet },
        this.wish(at, TIMEOUT, this.knowsTimeout(at.place.echoOf ?? at.place) ? 'body' : 'full'),
      );
    const earlyMs = at.quietFromMs + deafTailMs(survey, at.place.echoOf ?? at.place, move.input) - call.nowMs();
    if (at.stage === 'done' && earlyMs >= 1) return call.listen(earlyMs).then(() => true);
    const wish = this.wishFor(at, move);
    const action = await this.keypad.press(move.input, addsPound(survey, at, move), questionAt(survey, at.place));
    return action !== undefined && this.step(at, action, wish);
  }

  private knowsTimeout(place: Place): boolean {
    return timeoutOf(place) !== undefined || priorOf(this.survey, place) !== undefined;
  }

  private openingListening(): Listening {
    return this.record.goal?.input === DIAL ? 'full' : 'brief';
  }

  private wishFor(at: Position, move: Move): Wish {
    return this.wish(at, move.input, listeningFor(this.survey, at, move));
  }

  private wish({ place }: Position, input: string, listen: Listening): Wish {
    const option = namedInputs(this.survey, place).get(input);
    const leadsOn = option ? !isWayBack(option) : listen === 'full' || !isKeys(input);
    const familiar = !leadsOn || exitOf(this.survey, place.echoOf ?? place, input).branches.length > 0;
    return { isEnough: (verdict) => isEnough(verdict, listen), familiar, patient: listen === 'full' };
  }

  private async step(at: Position, action: Action, wish: Wish): Promise<boolean> {
    const step = await this.listener.hear(at, action, wish);
    if (!step) return false;
    if (action.input === DIAL && step.close === 'waiting' && step.segments.length === 0) {
      this.failure = NO_AUDIO;
      return false;
    }
    const reply = this.record.position?.reply?.heard[0];
    await this.append({ type: 'step', call: this.record.id, index: this.facts, step });
    const now = this.record.position;
    const ignored =
      now?.place === at.place && now.strikes === at.strikes && now.reply?.heard[0]?.startMs === reply?.startMs;
    if (!ignored) this.keypad.clear();
    return step.close === 'waiting' || !this.call.ending;
  }

  private async append(fact: Fact): Promise<void> {
    this.facts++;
    await this.ports.journal.append([fact]);
  }
}

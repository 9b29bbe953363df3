import { estimateMos } from '#libs/audio/mos';
import type { Clock } from '#libs/clock/clock';
import type { Ending } from '#libs/line/ending';
import type { Frame, Phone, PhoneCall } from '#libs/line/phone';
import { type Journey, PLAY, type Rules } from '../plan.js';
import type { CallRecord, Fault, PromptRecord } from '../record.js';
import type { JourneyReference } from '../reference.js';
import type { Cause } from '../report.js';
import { secondsOf } from '../wording.js';
import { Hearing, type KnownPrompt } from './hearing.js';
import type { Lag } from './lag.js';
import type { Tape, Tapes } from './tapes.js';

/** Behind by this much, we may have sent a key late or read a reply late. */
export const EXCUSING_LAG_MS = 250;
/** Jitter is timed by our own thread, so far less lag spoils it. */
const JITTER_LAG_MS = 40;
/** A telephone's jitter buffer hides up to about this much. */
const AUDIBLE_JITTER_MS = 30;
/** By this long after its usual time, a caller has given up on an answer. */
const ANSWER_PATIENCE_MS = 20_000;

/** A journey, ready to be called. */
export interface KnownJourney extends Omit<JourneyReference, 'prompts'> {
  index: number;
  moves: Journey['moves'];
  prompts: KnownPrompt[];
  clips: ReadonlyMap<string, Int16Array>;
}

/** What the calls of one worker share. The clock counts from the common start. */
export interface Booth {
  target: string;
  rules: Rules;
  phone: Phone;
  clock: Clock;
  lag: Lag;
  tapes: Tapes;
  random: () => number;
}

/** One call of a journey. It sends nothing after a prompt that was not the right one. */
export class LoadCall {
  readonly record: CallRecord;
  private readonly call: PhoneCall;
  private tape: Tape | undefined;
  private ending: Ending | undefined;
  private hearing: { ear: Hearing; sinceMs: number; isOver: boolean } | undefined;
  /** When the IVR answered, or began its early media. */
  private takenMs: number | undefined;
  private mood: 'going' | 'leaving' | 'cut' = 'going';
  private wake: () => void = () => {};

  constructor(
    private readonly booth: Booth,
    private readonly journey: KnownJourney,
    dueMs: number,
  ) {
    const dialledMs = booth.clock.nowMs();
    this.record = { journey: journey.index, dueMs, dialledMs, endedMs: dialledMs, wasAdmitted: true, prompts: [] };
    this.tape = booth.tapes.lend();
    this.call = booth.phone.dial(booth.target, {
      onFrame: (frame) => this.onFrame(frame),
      onAnswer: () => {
        this.record.answeredMs = booth.clock.nowMs();
        this.take();
      },
      onEnd: (ending) => {
        this.ending = ending;
        this.wake();
      },
    });
  }

  /** Hangs up after the prompt that is playing. */
  leave(): void {
    if (this.mood === 'going') this.mood = 'leaving';
    this.wake();
  }

  cut(): void {
    this.mood = 'cut';
    this.wake();
    void this.call.hangUp();
  }

  /** The call is over when this resolves. */
  async walk(inputs: readonly string[]): Promise<CallRecord> {
    const { record, call } = this;
    if (await this.setUp()) await this.move(inputs);
    await call.hangUp();
    this.stopRecording();
    record.endedMs = this.booth.clock.nowMs();
    const network = call.network();
    if (network?.packetsReceived) {
      const loss = network.packetsLost / (network.packetsLost + network.packetsReceived);
      record.line = { lossPercent: 100 * loss, jitterMs: network.jitterMs, mos: estimateMos({ ...network, loss }) };
    }
    return record;
  }

  private take(): void {
    if (this.takenMs !== undefined) return;
    this.takenMs = this.booth.clock.nowMs();
    // At once, since the first frames may come before `walk` has its turn.
    if (this.journey.moves[0]?.kind === 'hear') this.listen();
    this.wake();
  }

  private listen(): NonNullable<LoadCall['hearing']> {
    const { booth, journey, record } = this;
    const ear = new Hearing(journey.prompts[record.prompts.length]!, booth.rules.slowMs);
    return (this.hearing = { ear, sinceMs: booth.clock.nowMs(), isOver: false });
  }

  private onFrame({ samples, lost }: Frame): void {
    if (this.journey.isEarly) this.take();
    this.tape?.add(samples);
    const { hearing } = this;
    if (!hearing || hearing.isOver || !hearing.ear.hear(samples, lost)) return;
    hearing.isOver = true;
    this.wake();
  }

  /** Waits until `isDone`, the end of the call, or for `atMostMs`. */
  private async until(isDone: () => boolean, atMostMs = Infinity): Promise<void> {
    let isLate = atMostMs <= 0;
    const onLate = (): void => {
      isLate = true;
      this.wake();
    };
    const cancel = atMostMs < Infinity ? this.booth.clock.after(atMostMs, onLate) : undefined;
    while (!isLate && !isDone() && !this.ending && this.mood !== 'cut')
      await new Promise<void>((resolve) => (this.wake = resolve));
    cancel?.();
  }

  private async setUp(): Promise<boolean> {
    const { record, journey, booth } = this;
    const slowFromMs = journey.setupMs + booth.rules.slowMs;
    await this.until(() => this.takenMs !== undefined, slowFromMs + ANSWER_PATIENCE_MS);
    const { ending, takenMs } = this;
    const tookMs = (takenMs ?? booth.clock.nowMs()) - record.dueMs;
    const blame = (cause: Cause, message: string): Fault => this.fault(cause, record.dialledMs, message, record.dueMs);
    if (takenMs !== undefined) {
      const message = `It was answered after ${secondsOf(tookMs)}, against ${secondsOf(journey.setupMs)} in the quiet pass.`;
      if (tookMs > slowFromMs) record.setupFault = this.slowAnswer(tookMs, blame('slow-answer', message));
    } else if (ending?.by === 'failure' && ending.status !== undefined) {
      const cause = ending.cause === 'busy' ? 'busy' : 'refused';
      // However far behind we are, a refusal is the IVR's own word.
      record.setupFault = { cause, atMs: record.dialledMs, message: `It was refused with SIP ${ending.status}.` };
      Object.assign(record, { status: ending.status, wasAdmitted: false });
    } else if (ending?.by === 'failure') {
      record.setupFault = blame('unanswered', ending.message);
      record.wasAdmitted = ending.cause === 'no-answer';
    } else if (this.mood === 'cut') Object.assign(record, { wasCut: true, wasAdmitted: false });
    else record.setupFault = blame('unanswered', `It was not answered in ${secondsOf(tookMs)}.`);
    return takenMs !== undefined;
  }

  /** A call is set up in several turns of our two threads, and each may have waited. */
  private slowAnswer(tookMs: number, fault: Fault): Fault {
    const lagMs = this.booth.lag.totalWithin(tookMs);
    return lagMs < EXCUSING_LAG_MS ? fault : { ...fault, message: 'This process kept falling behind.', isOurs: true };
  }

  private async move(inputs: readonly string[]): Promise<void> {
    const { journey, booth, call } = this;
    let [sent, quietMs, followsInput] = [0, 0, false];
    for (const move of journey.moves) {
      if (move.kind === 'hear') {
        const hearing = this.hearing ?? this.listen();
        await this.until(() => hearing.isOver);
        const cause = this.judge(hearing, followsInput)?.cause;
        if (cause !== undefined && cause !== 'slow-prompt') return;
        [quietMs, followsInput] = [hearing.ear.quietMs, false];
        continue;
      }
      const thinkMs = followsInput ? 0 : 1000 * booth.rules.thinkSeconds * (0.5 + booth.random());
      await this.until(() => this.mood !== 'going', (move.kind === 'pause' ? 1000 * move.seconds : thinkMs) - quietMs);
      if (this.mood !== 'going') return;
      [quietMs, followsInput] = [0, move.kind === 'send'];
      if (move.kind === 'pause') continue;
      if (move.secret) this.stopRecording();
      const input = inputs[sent++]!;
      await (input.startsWith(PLAY) ? call.play(journey.clips.get(input.slice(PLAY.length))!) : call.press(input));
    }
  }

  private judge({ ear, sinceMs, isOver }: NonNullable<LoadCall['hearing']>, followsInput: boolean): Fault | undefined {
    const { record, journey, ending } = this;
    this.hearing = undefined;
    const isSilence = ending?.by === 'failure' && ending.cause === 'no-audio';
    const end = isOver || isSilence ? 'over' : this.mood === 'cut' ? 'cut' : 'hung-up';
    const { delayMs, cleanUntilMs, isReworded, fault } = ear.judge(end, journey.loss);
    if (end === 'cut' && delayMs === undefined) return undefined;
    const waitedMs = record.prompts.length === 0 && !followsInput ? sinceMs - record.dueMs : 0;
    const prompt: PromptRecord = {
      dueMs: sinceMs + journey.prompts[record.prompts.length]!.delayMs,
      cleanUntilMs: sinceMs + cleanUntilMs,
      followsInput,
      ...(delayMs !== undefined && { delayMs: waitedMs + delayMs }),
      ...(isReworded && { isReworded }),
    };
    const found = fault ? this.fault(fault.cause, sinceMs + fault.atMs, fault.message, sinceMs) : this.jitter(sinceMs);
    if (found) prompt.fault = found;
    if (found && !fault) prompt.cleanUntilMs = sinceMs;
    record.prompts.push(prompt);
    const recording =
      found && !found.isOurs && this.tape && !record.recording && this.booth.tapes.keep(this.tape, found.cause);
    if (recording) record.recording = recording;
    return found;
  }

  /** Our jitter buffer waits for late packets, and so hears them whole. A telephone's would not. */
  private jitter(sinceMs: number): Fault | undefined {
    const { clock, lag } = this.booth;
    const jitterMs = this.call.network()?.jitterMs ?? 0;
    if (jitterMs <= AUDIBLE_JITTER_MS + 2 * this.journey.jitterMs) return undefined;
    const message = `The packets came unevenly, with ${Math.round(jitterMs)} ms of jitter.`;
    const isOurs = lag.worstWithin(clock.nowMs() - sinceMs + 1000) >= JITTER_LAG_MS;
    return { cause: 'broken-audio', atMs: clock.nowMs(), message, ...(isOurs && { isOurs }) };
  }

  /** It is ours if we fell behind since just before `sinceMs`, when the input went out, or if we dropped the call. */
  private fault(cause: Cause, atMs: number, message: string, sinceMs: number): Fault {
    const { ending, booth } = this;
    if (ending?.by === 'failure' && ending.cause === 'dropped')
      return { cause, atMs, message: ending.message, isOurs: true };
    const lagMs = booth.lag.worstWithin(booth.clock.nowMs() - sinceMs + 1000);
    if (lagMs < EXCUSING_LAG_MS) return { cause, atMs, message };
    return { cause, atMs, message: `This process fell ${Math.round(lagMs)} ms behind.`, isOurs: true };
  }

  private stopRecording(): void {
    if (this.tape) this.booth.tapes.takeBack(this.tape);
    this.tape = undefined;
  }
}

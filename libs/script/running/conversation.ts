import { SHORTEST_TIMEOUT_MS } from '#libs/explore/turn-taking';
import type { LineCall, Segment } from '#libs/line/line';
import { readPrompt, wordsOf } from '#libs/map/reading/read';
import { parsePattern, type Pattern } from '../matching/pattern.js';
import { asWords, fill, keysOf, type Values } from '../placeholders.js';
import type { Problem, Sent, StepResult } from '../result.js';
import { describeStep, type CallerStep, type EndStep, type HearStep, type Step, type Wording } from '../script.js';
import type { Transcriber } from '../transcriber.js';
import { awaitEnd } from './ends.js';
import { capturesIn, complaintAbout, reportOn, seconds } from './hearing.js';
import { allSegments, isSpeech, LOOK_MS, TurnListener, type Hearing, type Turn } from './turn.js';

/** Longer than an IVR takes to look something up, or usually waits for a key. */
const PATIENCE_MS = 15_000;
/** A caller who stays silent is waiting for the IVR's timeout. */
const TIMEOUT_PATIENCE_MS = 45_000;
/** A prompt that is barged into may run on for this long. */
const REACTION_MS = 600;
/** After this much silence, a key no longer barges into anything. */
const PROMPT_OVER_MS = 1500;

export interface Setting {
  call: LineCall;
  transcriber: Transcriber;
  /** Sends keys, `say:words` or `play:file`, or tells why not. */
  send(input: string, afterReply: boolean): Promise<Sent | Problem>;
  values: Values;
  /** The words of each reference recording. */
  references: ReadonlyMap<string, Pattern>;
  responseSeconds?: number | undefined;
}

/** Takes one call through steps, and notes what happens. Nothing here is masked yet. */
export class Conversation {
  readonly results: StepResult[] = [];
  readonly sent: Sent[] = [];
  readonly captures: Record<string, string> = {};
  /** The words of the segments that have been read, by when they start. */
  readonly texts = new Map<number, string>();
  madeChanges = false;
  /** Segments that start before this have been dealt with. */
  private fromMs = 0;
  /** When the IVR was last given its turn. */
  private sinceMs = 0;
  private previous: Step | undefined;
  private prompt = '';
  private bargedUntilMs = 0;

  constructor(private readonly setting: Setting) {}

  /** Stops at the first problem. `lastTurn` says whether the IVR may go on after a prompt that ends the steps. */
  async perform(steps: readonly Step[], lastTurn: 'open' | 'closed'): Promise<Problem | undefined> {
    const first = this.results.length;
    this.results.push(
      ...steps.map((step) => ({ where: step.where, text: describeStep(step), status: 'not-reached' as const })),
    );
    for (let at = 0; at < steps.length;) {
      const step = steps[at]!;
      const prompts: HearStep[] = [];
      for (let next = steps[at]; next?.kind === 'hear'; next = steps[at + prompts.length]) prompts.push(next);
      const after = steps[at + prompts.length];
      const isOpen = after ? after.kind === 'end' && after.by === 'transfer' : lastTurn === 'open';
      const problem =
        step.kind === 'hear'
          ? await this.hear(prompts, first + at, prompts.at(-1)?.bargeIn ? 'barge-in' : isOpen ? 'open' : 'closed')
          : await this.act(step, this.results[first + at]!);
      if (problem) return this.blame(problem, problem.step ?? first + at);
      at += Math.max(1, prompts.length);
      this.previous = steps[at - 1];
    }
    return undefined;
  }

  private blame(problem: Problem, step: number): Problem {
    const { ending } = this.setting.call;
    if (ending?.by === 'failure') return { is: 'error', message: ending.message };
    const result = this.results[step]!;
    if (problem.is === 'failed') result.status = 'failed';
    return { ...problem, step, where: result.where };
  }

  private get values(): Values {
    const { plain, secrets } = this.setting.values;
    return { plain: { ...plain, ...this.captures }, secrets };
  }

  private patternOf(wording: Wording): Pattern {
    if ('text' in wording) return parsePattern(fill(wording.text, this.values, asWords));
    return this.setting.references.get(wording.recording) ?? [];
  }

  private readonly includes = ({ startMs, partial }: Segment): boolean =>
    startMs >= this.fromMs && !(partial && startMs < this.bargedUntilMs);

  private async hear(steps: HearStep[], first: number, end: Turn['end']): Promise<Problem | undefined> {
    const { call, transcriber } = this.setting;
    const usualMs = this.previous?.kind === 'wait' ? TIMEOUT_PATIENCE_MS : PATIENCE_MS;
    const limits = [this.setting.responseSeconds, ...steps.map(({ withinSeconds }) => withinSeconds)];
    const patienceMs = Math.max(usualMs, ...limits.map((limit) => 1000 * (limit ?? 0)));
    const expectations = steps.map(({ anyOf, optional = false }) => ({
      pattern: [{ is: 'choice' as const, of: anyOf.map((wording) => this.patternOf(wording)) }],
      optional,
    }));
    const turn = { steps: expectations, end, includes: this.includes, sinceMs: this.sinceMs, patienceMs };
    const hearing = await new TurnListener(call, transcriber, turn).listen();
    if (hearing.is === 'cut') return { is: 'stopped', message: 'The call was ended before this prompt was over.' };
    const { excerpt, texts } = hearing.match;
    excerpt.segments.forEach(({ startMs }, index) => this.texts.set(startMs, texts[index] ?? ''));
    this.prompt = texts.join(' ');
    Object.assign(this.captures, capturesIn(hearing));
    return this.note(steps, first, hearing);
  }

  private note(steps: readonly HearStep[], first: number, hearing: Hearing): Problem | undefined {
    const { call, responseSeconds } = this.setting;
    let isReply = this.previous?.kind !== 'wait';
    for (const [index, step] of steps.entries()) {
      const result = Object.assign(this.results[first + index]!, reportOn(hearing, index));
      const { startMs, endMs, status } = result;
      if (startMs !== undefined && endMs !== undefined) {
        const sinceMs = this.sinceMs || Math.min(startMs, call.answeredMs ?? startMs);
        result.responseMs = Math.max(0, startMs - sinceMs);
        [this.sinceMs, this.fromMs] = [endMs, endMs];
      }
      if (status === 'failed')
        return { is: 'failed', step: first + index, message: complaintAbout(result, call, this.sinceMs) };
      const limit = step.withinSeconds ?? (isReply ? responseSeconds : undefined);
      if (limit !== undefined && (result.responseMs ?? 0) > 1000 * limit) {
        const message = `The prompt began after ${seconds(result.responseMs ?? 0)}. The limit is ${limit} s.`;
        return { is: 'failed', step: first + index, message };
      }
      isReply &&= status === 'absent';
    }
    return undefined;
  }

  private async act(step: CallerStep | EndStep, result: StepResult): Promise<Problem | undefined> {
    const { call, transcriber } = this.setting;
    while (!call.ending && call.answeredMs === undefined && call.segments.length === 0) await call.listen(LOOK_MS);
    result.startMs = call.nowMs();
    let problem: Problem | undefined;
    if (step.kind === 'end') problem = await awaitEnd(step, call, transcriber, this.includes, this.sinceMs);
    else if (step.kind === 'hang-up') await call.hangUp();
    else if (step.kind === 'wait') await this.wait(1000 * (step.seconds ?? 0));
    else problem = await this.send(this.inputOf(step), result);
    if (problem || call.ending?.by === 'failure') return problem ?? { is: 'error', message: '' };
    Object.assign(result, { status: 'passed', endMs: result.endMs ?? call.nowMs() });
    return undefined;
  }

  /** The silence is counted from the end of the prompt, and not from when we had read it. */
  private async wait(durationMs: number): Promise<void> {
    const { call } = this.setting;
    const untilMs = Math.max(this.sinceMs, call.answeredMs ?? 0) + durationMs;
    while (!call.ending && call.nowMs() < untilMs) await call.listen(Math.min(LOOK_MS, untilMs - call.nowMs()));
  }

  private inputOf(step: Extract<CallerStep, { kind: 'press' | 'say' }>): string {
    if (step.kind === 'press') return keysOf(step.keys, this.values);
    const { wording } = step;
    return 'text' in wording ? `say:${fill(wording.text, this.values, asWords)}` : `play:${wording.recording}`;
  }

  private async send(input: string, result: StepResult): Promise<Problem | undefined> {
    const { previous } = this;
    const obstacle = this.obstacle();
    if (obstacle) return obstacle;
    const sent = await this.setting.send(input, previous?.kind === 'hear');
    if ('is' in sent) return sent;
    const isInside = this.sent.some((earlier) => earlier.input.length > 2);
    const { options } = readPrompt(wordsOf(this.prompt));
    this.madeChanges ||= isInside && options.some(({ key, changes }) => changes && key === input);
    this.sent.push(sent);
    [this.fromMs, this.sinceMs] = [sent.atMs, sent.doneMs];
    if (previous?.kind === 'hear' && previous.bargeIn) this.bargedUntilMs = sent.doneMs + REACTION_MS;
    Object.assign(result, { startMs: sent.atMs, endMs: sent.doneMs });
    return undefined;
  }

  /** No input goes into a prompt that has not been read, unless the script says so. */
  private obstacle(): Problem | undefined {
    const { call } = this.setting;
    const { ending } = call;
    if (this.previous?.kind === 'hear' && ending?.by !== 'us' && this.hasMovedOn(this.previous)) {
      const message =
        'The IVR had moved on by the time that its prompt was read. ' +
        'Try a lower --concurrency, a smaller --model or a faster machine.';
      return { is: 'late', message };
    }
    if (ending?.by === 'ivr') return { is: 'failed', message: 'The IVR had hung up.' };
    return ending?.by === 'transfer' ? { is: 'failed', message: 'The IVR had transferred the call.' } : undefined;
  }

  /** Whether the moment to answer a prompt went by while it was being read. */
  private hasMovedOn({ bargeIn }: HearStep): boolean {
    const { call } = this.setting;
    const since = allSegments(call).filter((segment) => isSpeech(segment) && this.includes(segment));
    const pauses = [...since.map(({ startMs }) => startMs), call.nowMs()].map(
      (atMs, index) => atMs - (since[index - 1]?.endMs ?? this.sinceMs),
    );
    const hasWaited = pauses.some((pauseMs) => pauseMs >= SHORTEST_TIMEOUT_MS);
    if (since.length === 0) return call.ending !== undefined && hasWaited;
    return !bargeIn || call.ending !== undefined || hasWaited || (pauses.at(-1) ?? 0) >= PROMPT_OVER_MS;
  }
}

import { SoundLibrary } from '#libs/audio/library';
import { systemClock } from '#libs/clock/clock';
import type { Ending } from '#libs/line/ending';
import type { LineCall } from '#libs/line/line';
import { listeningLine } from '#libs/line/listening-line';
import type { Trace } from '#libs/line/sip-phone';
import type { CrawlSpec } from '#libs/platform/crawl/spec';
import type { Secrets } from '#libs/platform/database/crawl-store';
import { openPhone } from '#libs/platform/phone';
import type { Recogniser } from '#libs/speech/recogniser';
import { maskQuoted } from '#libs/trace/mask-sip';
import { Interrupted } from '../interruption.js';
import { print } from '../terminal/screen.js';
import { Caller, epochMs, TICK_MS } from './caller.js';
import type { Step } from './steps.js';
import { Transcript } from './transcript.js';
import { Typing } from './typing.js';
import { endingText, tintedRemark } from './view.js';

/** Over an hour of audio both ways, in about 200 MB. */
const MAX_TRACES = 400_000;
/** A server says 100 Trying at once. The user should not sit out the repeats in the dark. */
const UNHEARD_MS = 3000;
/** After Ctrl-C, words that are on their way are worth this long. */
const WORDS_GRACE_MS = 3000;

export interface CallPlan {
  spec: CrawlSpec;
  secrets: Secrets;
  steps: Step[];
  /** After the steps, keys are read from the terminal. */
  isTyped: boolean;
  recogniser: Recogniser | undefined;
}

export interface PlacedCall {
  call: LineCall;
  ending: Ending;
  caller: Caller;
  transcript: Transcript;
  /** With their secrets. */
  traces: Trace[];
  /** When the recording began, by the clock of the traces. */
  originMs: number;
  /** A signal or the limit on its length ended it. */
  wasStopped: boolean;
  /** What broke the call off, to be thrown once its files are saved. */
  error: unknown;
}

/** Places one call and tells it on the terminal. No call is open when this returns. */
export async function placeCall(plan: CallPlan, signal: AbortSignal): Promise<PlacedCall> {
  const { password, headers } = plan.secrets;
  const traces: Trace[] = [];
  const onTrace = (trace: Trace): unknown => traces.length < MAX_TRACES && traces.push(trace);
  const phone = await openPhone({ ...plan.spec.phone, password, headers, onTrace }, process.env);
  try {
    signal.throwIfAborted();
    const call = listeningLine(phone, new SoundLibrary(), systemClock).dial(plan.spec.settings.target);
    return await attend(call, traces, plan, signal);
  } finally {
    await phone.close();
  }
}

async function attend(call: LineCall, traces: Trace[], plan: CallPlan, signal: AbortSignal): Promise<PlacedCall> {
  const { spec, steps, recogniser } = plan;
  const { answers, headers = {} } = plan.secrets;
  const typing = plan.isTyped ? new Typing() : undefined;
  const transcript = new Transcript(call, { recogniser, languages: spec.languages, answers }, (remark) =>
    typing ? typing.print(...tintedRemark(remark)) : print(...tintedRemark(remark)),
  );
  const note = (text: string, atMs = call.nowMs()): void => transcript.note({ atMs, by: 'line', text });
  // The phone's own verdict on a line without audio comes first.
  const greetingMs = 1000 * (spec.phone.noAudioSeconds + 1);
  const caller = new Caller(call, greetingMs, ({ atMs, shown }) => transcript.note({ atMs, by: 'us', text: shown }));

  let error: unknown;
  const act = async (): Promise<void> => {
    if (steps.length > 0 || !typing) await caller.follow(typing ? [...steps, { is: 'wait', ms: 0 }] : steps);
    if (caller.wasPutThrough) note('The call is being put through, and a person may pick up.');
    else await typing?.attend(caller, answers);
  };
  void act()
    .catch((thrown: unknown) => (error = thrown))
    .then(() => caller.hangUp());

  const startMs = epochMs();
  const { callSeconds } = spec.settings.budgets;
  const [isUnheard, isAnswered] = [
    once(() => epochMs() - startMs >= UNHEARD_MS && traces.every(({ direction }) => direction === 'sent')),
    once(() => call.answeredMs !== undefined),
  ];
  let originMs = Infinity;
  let wasStopped = false;
  while (call.ending === undefined) {
    // Frames are never early, so the least lag seen is the true one.
    if (call.nowMs() > 0) originMs = Math.min(originMs, epochMs() - call.nowMs());
    if (isUnheard()) note('No response yet. Still trying; Ctrl-C gives up.');
    if (isAnswered()) note('Answered.', call.answeredMs);
    if (!caller.isOver && (signal.aborted || epochMs() - startMs >= 1000 * callSeconds)) {
      wasStopped = true;
      note(signal.aborted ? 'Interrupted.' : `The call reached its limit of ${callSeconds} s (--max-call-seconds).`);
      void caller.hangUp();
    }
    transcript.catchUp();
    await call.listen(TICK_MS);
  }
  typing?.close();
  const { ending } = call;
  if (isAnswered()) note('Answered.', call.answeredMs);
  if (ending.by !== 'failure') note(maskQuoted(endingText(ending), { headers, answers: Object.values(answers) }));
  await finishReading(transcript, signal);
  if (signal.aborted && !(signal.reason instanceof Interrupted)) error ??= signal.reason;
  return { call, ending, caller, transcript, traces, originMs, wasStopped, error };
}

/** True only the first time that `isSo` is. */
function once(isSo: () => boolean): () => boolean {
  let wasSo = false;
  return () => !wasSo && (wasSo = isSo());
}

function finishReading(transcript: Transcript, signal: AbortSignal): Promise<void> {
  const giveUpSoon = (): unknown => setTimeout(() => transcript.stopReading(), WORDS_GRACE_MS).unref();
  if (signal.aborted) giveUpSoon();
  else signal.addEventListener('abort', giveUpSoon, { once: true });
  return transcript.finish();
}

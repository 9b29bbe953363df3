import type { SoundLibrary } from '#libs/audio/library';
import { FRAME_MS } from '#libs/audio/samples';
import type { Clock } from '#libs/clock/clock';
import type { LineCall, Segment } from '#libs/line/line';
import { listeningLine } from '#libs/line/listening-line';
import type { Frame, Phone } from '#libs/line/phone';
import { SETTLE_MS } from '../calling/hearing.js';
import { type Journey, LoadError, type Move, PLAY } from '../plan.js';
import { unpackClip } from '../reference.js';

const LOOK_MS = 100;
/** A prompt that goes on for longer is learnt only this far. */
const LONGEST_PROMPT_MS = 90_000;
/** Of music or a tone with no words, callers listen to this much. */
const WORDLESS_MS = 3000;
/** Nobody speaks faster. With less speech than its script has words for, a prompt gets longer to go on. */
const LEAST_MS_PER_WORD = 180;
const UNFINISHED_SETTLE_MS = 5000;
/** Speech this long before the answer is a prompt, and not audio that overtook it. */
const EARLY_MS = 300;

/** Times are milliseconds into `frames`. */
export interface QuietPrompt {
  frames: Frame[];
  speech: Segment[];
}

export interface QuietCall {
  isEarly: boolean;
  setupMs: number;
  jitterMs: number;
  prompts: QuietPrompt[];
}

export interface QuietPorts {
  phone: Phone;
  clock: Clock;
  signal: AbortSignal;
}

const speechSince = ({ segments }: LineCall, fromMs: number): Segment[] =>
  segments.filter(({ kind, startMs }) => kind === 'speech' && startMs >= fromMs);

/** Resolves when the IVR has had its say, or has said nothing for too long. */
async function sitOut(call: LineCall, fromMs: number, move: Extract<Move, { kind: 'hear' }>): Promise<void> {
  for (; !call.ending && call.nowMs() < fromMs + LONGEST_PROMPT_MS; await call.listen(LOOK_MS)) {
    if (call.playing?.kind === 'speech') continue;
    const speech = speechSince(call, fromMs);
    const spokenMs = speech.reduce((sum, { startMs, endMs }) => sum + endMs - startMs, 0);
    const settleMs = spokenMs < move.words * LEAST_MS_PER_WORD ? UNFINISHED_SETTLE_MS : SETTLE_MS;
    const endMs = speech.at(-1)?.endMs;
    const untilMs =
      endMs === undefined
        ? Math.max(fromMs, call.answeredMs ?? Infinity) + 1000 * move.withinSeconds
        : endMs + settleMs;
    if (call.nowMs() >= untilMs) return;
  }
}

/** Walks a journey with the whole ear, and keeps all that it hears. Throws a LoadError if the walk fails. */
export async function placeQuietCall(
  target: string,
  journey: Journey,
  inputs: readonly string[],
  library: SoundLibrary,
  { phone, clock, signal }: QuietPorts,
): Promise<QuietCall> {
  signal.throwIfAborted();
  const frames: Frame[] = [];
  const times = { dialledMs: clock.nowMs(), mediaMs: Infinity, answerMs: Infinity };
  const tapped: Phone = {
    close: () => phone.close(),
    dial: (uri, listener) =>
      phone.dial(uri, {
        ...listener,
        onFrame(frame) {
          times.mediaMs = Math.min(times.mediaMs, clock.nowMs());
          // A frame is a view of a batch that holds every call's.
          frames.push({ samples: frame.samples.slice(), lost: frame.lost });
          listener.onFrame(frame);
        },
        onAnswer() {
          times.answerMs = clock.nowMs();
          listener.onAnswer?.();
        },
      }),
  };
  const call = listeningLine(tapped, library, clock).dial(target);
  const hangUp = (): void => void call.hangUp();
  signal.addEventListener('abort', hangUp);
  const spans = await walk(call, journey, inputs).finally(() => {
    signal.removeEventListener('abort', hangUp);
    return call.hangUp();
  });
  signal.throwIfAborted();

  const answeredMs = call.answeredMs ?? Infinity;
  const isEarly = (speechSince(call, 0)[0]?.startMs ?? Infinity) < answeredMs - EARLY_MS;
  const prompts = spans.map((span, index) => {
    const fromMs = span.fromMs === 0 && !isEarly ? answeredMs : span.fromMs;
    const speech = speechSince(call, span.fromMs).filter(({ startMs }) => startMs < span.untilMs);
    const other = call.segments.find(({ startMs, endMs }) => endMs > fromMs && startMs < span.untilMs);
    if (call.ending?.by === 'failure' && speech.length === 0) throw new LoadError(call.ending.message);
    if (!other) {
      const what = call.ending?.by === 'us' ? 'was silent at' : 'ended the call before';
      throw new LoadError(
        `With no load, the IVR ${what} prompt ${index + 1} of "${journey.name}". Try it with dialtrace call or dialtrace test.`,
      );
    }
    const untilMs = speech.length > 0 ? span.untilMs : Math.max(fromMs, other.startMs) + WORDLESS_MS;
    return {
      frames: frames.slice(fromMs / FRAME_MS, untilMs / FRAME_MS),
      speech: speech.map((segment) => ({
        ...segment,
        startMs: segment.startMs - fromMs,
        endMs: segment.endMs - fromMs,
      })),
    };
  });
  const setupMs = (isEarly ? times.mediaMs : times.answerMs) - times.dialledMs;
  return { isEarly, setupMs, jitterMs: call.network()?.jitterMs ?? 0, prompts };
}

/** Returns the stretch of the call in which each prompt was due. */
async function walk(
  call: LineCall,
  { moves, clips }: Journey,
  inputs: readonly string[],
): Promise<{ fromMs: number; untilMs: number }[]> {
  const spans: { fromMs: number; untilMs: number }[] = [];
  const wait = async (isDone: () => boolean): Promise<void> => {
    while (!call.ending && !isDone()) await call.listen(LOOK_MS);
  };
  let sent = 0;
  for (const [index, move] of moves.entries()) {
    if (index === 0 && move.kind !== 'hear')
      await wait(() => call.answeredMs !== undefined || call.segments.length > 0);
    const fromMs = index === 0 && move.kind === 'hear' ? 0 : call.nowMs();
    if (move.kind === 'hear') {
      await sitOut(call, fromMs, move);
      spans.push({ fromMs, untilMs: call.nowMs() });
    } else if (move.kind === 'pause') {
      const sinceMs = moves[index - 1]?.kind === 'hear' ? (speechSince(call, 0).at(-1)?.endMs ?? fromMs) : fromMs;
      await wait(() => call.nowMs() >= sinceMs + 1000 * move.seconds);
    } else {
      const input = inputs[sent++]!;
      await (input.startsWith(PLAY) ? call.play(unpackClip(clips[input.slice(PLAY.length)]!)) : call.press(input));
    }
  }
  return spans;
}

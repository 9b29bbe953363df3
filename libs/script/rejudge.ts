import type { Ending, NetworkReport } from '#libs/line/ending';
import type { LineCall, Segment } from '#libs/line/line';
import type { Problem, Sent, StoredCall } from './result.js';
import { judgeCall, readReferences, type RecordedAttempt } from './run.js';
import { maskInput, masksFor, unmask, type Masks } from './running/masks.js';
import type { LoadedScript } from './script.js';
import type { Excerpt, Transcriber } from './transcriber.js';

const NEEDS_A_CALL = 'Nothing is wrong up to here. The rest needs a new call.';

/** A stored call, played back as fast as it is listened to. It ends where its caller did something that we do not. */
class Replay implements LineCall {
  private timeMs = 0;
  private sentCount = 0;
  private hungUp = false;

  constructor(
    private readonly stored: StoredCall,
    private readonly samples: Int16Array | undefined,
  ) {}

  private get horizonMs(): number {
    return this.stored.sent[this.sentCount]?.atMs ?? this.stored.durationMs;
  }

  get answeredMs(): number | undefined {
    const { answeredMs } = this.stored;
    return answeredMs !== undefined && answeredMs <= this.timeMs ? answeredMs : undefined;
  }

  get segments(): Segment[] {
    return this.stored.segments.filter(({ endMs }) => endMs <= this.timeMs);
  }

  get playing(): Segment | undefined {
    const segment = this.stored.segments.find(({ startMs, endMs }) => startMs <= this.timeMs && this.timeMs < endMs);
    return segment && { ...segment, endMs: this.timeMs, partial: true };
  }

  get ending(): Ending | undefined {
    if (this.timeMs < this.horizonMs) return this.hungUp ? { by: 'us' } : undefined;
    return this.sentCount < this.stored.sent.length ? { by: 'us' } : this.stored.ending;
  }

  nowMs(): number {
    return this.timeMs;
  }

  listen(atMostMs: number): Promise<void> {
    this.timeMs = Math.min(this.timeMs + atMostMs, Math.max(this.timeMs, this.horizonMs));
    return Promise.resolve();
  }

  /** Skips to the end of the stored caller's next input, if that is the one given. */
  repeat(input: string): Sent | Problem {
    const sent = this.stored.sent[this.sentCount];
    if (sent?.input !== input) {
      const instead = sent ? `The stored call went on with ${sent.input}.` : 'The stored call ends here.';
      return { is: 'stopped', message: `${instead} ${NEEDS_A_CALL}` };
    }
    this.sentCount++;
    this.timeMs = sent.doneMs;
    return sent;
  }

  press = (): Promise<void> => Promise.reject(new Error('A stored call takes no new input.'));
  say = this.press;
  play = this.press;

  hangUp(): Promise<void> {
    this.hungUp = true;
    return Promise.resolve();
  }

  network(): NetworkReport | undefined {
    return this.stored.network;
  }

  recording(): Int16Array | undefined {
    return this.samples?.slice();
  }
}

/** The stored words, and the recogniser for what they leave open. It cannot help where secrets were silenced. */
function storedTranscriber(stored: StoredCall, masks: Masks, audio: Transcriber | undefined): Transcriber {
  const texts = new Map(stored.segments.map(({ startMs, text }) => [startMs, text]));
  const isAudible = ({ segments }: Excerpt): boolean =>
    segments.every(({ startMs }) => !texts.get(startMs)?.includes('{'));
  return {
    read(excerpt, afresh) {
      const known = excerpt.segments.map(({ startMs }) => texts.get(startMs));
      if (audio && afresh && isAudible(excerpt)) return audio.read(excerpt, true);
      return Promise.resolve(known.map((text) => unmask(text ?? '', masks)));
    },
    couldBe: (excerpt, written, alternatives) =>
      audio && isAudible(excerpt) ? audio.couldBe(excerpt, written, alternatives) : Promise.resolve(undefined),
  };
}

/** Judges a script against a call that was placed earlier, perhaps for another edition of it. */
export async function rejudge(
  loaded: LoadedScript,
  {
    attempt: { call: stored, captures },
    recording,
  }: { attempt: { call: StoredCall; captures: Record<string, string> }; recording: Int16Array | undefined },
  audio?: Transcriber,
): Promise<RecordedAttempt> {
  const { script, secrets = {} } = loaded;
  const masks = masksFor(script.steps, { plain: { ...script.values, ...captures }, secrets });
  const call = new Replay(stored, recording);
  const transcriber = storedTranscriber(stored, masks, recording && audio);
  const references = await readReferences(loaded, audio ?? transcriber);
  const send = (input: string): Promise<Sent | Problem> => {
    const sent = call.repeat(maskInput(input, masks));
    return Promise.resolve('is' in sent ? sent : { ...sent, input });
  };
  const judged = await judgeCall(loaded, { call, transcriber, send, references });
  const { problem } = judged.attempt;
  if (problem?.is === 'late' || (problem?.is === 'stopped' && !problem.message.endsWith(NEEDS_A_CALL))) {
    judged.attempt.problem = {
      ...problem,
      is: 'stopped',
      message: `The stored call has no more of this. ${NEEDS_A_CALL}`,
    };
  }
  // The call is kept whole, so that it can be judged yet again.
  return { attempt: { ...judged.attempt, call: stored }, recording };
}

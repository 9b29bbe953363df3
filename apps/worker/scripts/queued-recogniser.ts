import { randomUUID } from 'node:crypto';
import type { Answer, Question } from '#libs/platform/database/readings';
import type { Platform } from '#libs/platform/platform';
import { pause } from '#libs/platform/timing';
import { UserError } from '#libs/platform/user-error';
import type { Recogniser, SegmentWords, Speech } from '#libs/speech/recogniser';

/** An IVR is waiting for its key meanwhile. */
const POLL_MS = 50;
/** A job for asr that has not been done by now may have been lost with its queue. */
const ASK_AGAIN_MS = 5000;
/** A recogniser that gives no words for this long is not merely busy. */
const PATIENCE_MS = 180_000;
const NO_WORDS = `Nothing was transcribed in ${PATIENCE_MS / 1000} s. Is speech recognition running? Its log may say more.`;

/** The recogniser of the asr stage, as seen from a worker. What it cannot read is a UserError. */
export class QueuedRecogniser implements Pick<Recogniser, 'transcribe' | 'couldBe'> {
  constructor(
    private readonly ports: Pick<Platform, 'readings' | 'queues' | 'log'>,
    private readonly closed: AbortSignal,
  ) {}

  async transcribe(speech: Speech): Promise<SegmentWords[]> {
    return (await this.#ask({ speech })).words ?? [];
  }

  async couldBe(speech: Speech, written: string, alternatives: readonly string[]): Promise<boolean[] | undefined> {
    return (await this.#ask({ speech, doubt: { written, alternatives } })).plausible;
  }

  async #ask(question: Question): Promise<Answer> {
    const { readings, log } = this.ports;
    const id = randomUUID();
    const onOutage = (error: unknown): undefined => {
      log.outage('Cannot have speech read', error);
    };
    try {
      const answer = await this.#await(id, question, onOutage);
      if (answer.failure === undefined) return answer;
      throw new UserError(`Speech recognition failed. ${answer.failure}`);
    } finally {
      void readings.forget(id).catch(onOutage);
    }
  }

  async #await(reading: string, question: Question, onOutage: (error: unknown) => undefined): Promise<Answer> {
    const { readings, queues } = this.ports;
    let askedMs = -Infinity;
    for (const untilMs = performance.now() + PATIENCE_MS; performance.now() < untilMs && !this.closed.aborted;) {
      if (performance.now() - askedMs > ASK_AGAIN_MS) {
        askedMs = performance.now();
        await readings.ask(reading, question).catch(onOutage);
        queues.nudge('read', { reading });
      }
      await pause(POLL_MS, this.closed);
      const answer = await readings.answerTo(reading).catch(onOutage);
      if (answer) return answer;
    }
    throw new UserError(NO_WORDS);
  }
}

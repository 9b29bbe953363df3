import { decodeWav, encodeWav } from '#libs/audio/wav';
import type { SegmentWords, Speech } from '#libs/speech/recogniser';
import type { Vault } from '../vault.js';
import type { Database } from './database.js';

export interface Question {
  speech: Speech;
  /** With it, this is `Recogniser.couldBe`, and without, `Recogniser.transcribe`. */
  doubt?: { written: string; alternatives: readonly string[] } | undefined;
}

export interface Answer {
  words?: SegmentWords[];
  plausible?: boolean[] | undefined;
  failure?: string;
}

type SealedQuestion = Omit<Speech, 'samples'> & Pick<Question, 'doubt'> & { wav: string };

/** Where a worker leaves a script's speech for asr, and finds its words. A reading is kept only while it is awaited. */
export class Readings {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {}

  async ask(id: string, { speech: { samples, ...speech }, doubt }: Question): Promise<void> {
    const wav = samples.length > 0 ? Buffer.from(encodeWav(samples)).toString('base64') : '';
    const question = this.vault.seal(JSON.stringify({ ...speech, doubt, wav } satisfies SealedQuestion), id);
    await this.database.reading.createMany({ data: { id, question }, skipDuplicates: true });
  }

  /** Does nothing for a reading that has been answered, or that nobody awaits any more. */
  async answer(id: string, read: (question: Question) => Promise<Answer>): Promise<void> {
    const reading = await this.database.reading.findFirst({ where: { id, answer: null } });
    if (reading === null) return;
    const { wav, doubt, ...speech } = JSON.parse(this.vault.open(reading.question, id)) as SealedQuestion;
    const samples = wav ? decodeWav(Buffer.from(wav, 'base64')) : new Int16Array(0);
    const answer = this.vault.seal(JSON.stringify(await read({ speech: { ...speech, samples }, doubt })), id);
    await this.database.reading.updateMany({ where: { id }, data: { answer } });
  }

  async answerTo(id: string): Promise<Answer | undefined> {
    const reading = await this.database.reading.findUnique({ where: { id }, select: { answer: true } });
    return reading?.answer ? (JSON.parse(this.vault.open(reading.answer, id)) as Answer) : undefined;
  }

  async forget(id: string): Promise<void> {
    await this.database.reading.deleteMany({ where: { id } });
  }

  /** Deletes what dead workers left behind. */
  async tidy(): Promise<void> {
    await this.database.$executeRaw`DELETE FROM "Reading" WHERE "askedAt" < now() - interval '1 hour'`;
  }
}

import type { Excerpt, Transcriber } from '../transcriber.js';
import { align, type Alignments, type Expectation, type Stretch } from './alignment.js';
import { forgiveByEar, forgiveByText, isClean, isInDoubt } from './forgiveness.js';
import { termsOf, type Term } from './terms.js';

/** One reading of some speech, held against the steps of a turn. */
export class Match {
  readonly heard: Term[];
  readonly alignments: Alignments;

  private constructor(
    steps: readonly Expectation[],
    readonly excerpt: Excerpt,
    readonly texts: readonly string[],
    private readonly transcriber: Transcriber,
    private readonly afresh: boolean,
  ) {
    this.heard = termsOf(texts);
    this.alignments = align(steps, this.heard);
  }

  static async of(
    steps: readonly Expectation[],
    excerpt: Excerpt,
    transcriber: Transcriber,
    afresh = false,
  ): Promise<Match> {
    const texts = excerpt.segments.length > 0 ? await transcriber.read(excerpt, afresh) : [];
    return new Match(steps, excerpt, texts, transcriber, afresh);
  }

  /** An alignment, with all that can be put down to the recogniser forgiven. */
  judge(which: keyof Alignments): Promise<Stretch[]> {
    const { excerpt, heard, transcriber } = this;
    return forgiveByEar(this.byText(which), heard, ({ first, last }, written, alternatives) =>
      transcriber.couldBe(
        { ...excerpt, segments: excerpt.segments.slice(first, last + 1) },
        written,
        alternatives,
        this.afresh,
      ),
    );
  }

  /** The same, if nothing is then left. It spares the recogniser any question that could not change that. */
  async passing(which: keyof Alignments): Promise<Stretch[] | undefined> {
    if (this.byText(which).some((each) => each.is === 'different' && !isInDoubt(each, this.heard))) return undefined;
    const stretches = await this.judge(which);
    return isClean(stretches) ? stretches : undefined;
  }

  byText(which: keyof Alignments): Stretch[] {
    return forgiveByText(this.alignments[which].stretches, this.heard);
  }
}

import { SHORTEST_TIMEOUT_MS } from '#libs/explore/turn-taking';
import type { LineCall, Segment } from '#libs/line/line';
import type { Expectation, Stretch } from '../matching/alignment.js';
import { Match } from '../matching/match.js';
import type { Transcriber } from '../transcriber.js';

/** Shorter pauses would cut a menu into pieces without context, and each reading costs the same. */
const PAUSE_TO_READ_MS = 700;
/** Once all that was expected has been heard, this much silence shows that no more is coming. */
const SETTLE_MS = 1800;
/** How long to wait for a turn of nothing but optional prompts to begin. */
const OPTIONAL_WAIT_MS = 3500;
/** Speech that never pauses is read in pieces, so that a wrong prompt, a person or a queue is noticed. */
const MOST_UNREAD_MS = 15_000;
/** So many wrong words in a row are another prompt, whatever follows. */
const ASTRAY_TERMS = 12;
/** About ten minutes of speech. It bounds the work of matching. */
const MOST_TERMS = 2000;
export const LOOK_MS = 100;

export interface Turn {
  steps: readonly Expectation[];
  /**
   * `closed`: the IVR has to stop after these steps. `open`: it may go on.
   * `barge-in`: as `open`, and there is no time to lose.
   */
  end: 'closed' | 'open' | 'barge-in';
  /** Whether a segment belongs to this turn, and not to one before. */
  includes(segment: Segment): boolean;
  /** When the IVR was given its turn. */
  sinceMs: number;
  /** The longest silence to sit out. */
  patienceMs: number;
}

export interface Hearing {
  /** `cut`: the call ended on our side before it could be told. */
  is: 'heard' | 'wrong' | 'cut';
  match: Match;
  stretches: Stretch[];
}

/** How sure it is that the IVR has had its say. At `cut` it may not have, but we will hear no more. */
type Stage = 'paused' | 'cut' | 'settled' | 'over';

export const isSpeech = ({ kind }: Segment): boolean => kind === 'speech';

/** The segments that are over, and the one under way. */
export const allSegments = ({ segments, playing }: LineCall): Segment[] => [...segments, ...(playing ? [playing] : [])];

/** Listens to one turn of the IVR, until it is known to be right or wrong. Only times in the audio decide which. */
export class TurnListener {
  private readonly assessed = new Set<string>();
  private readCount = 0;
  /** The nearest that the IVR has come at the end of a prompt. What it repeats after that only clutters the diff. */
  private nearest: Match | undefined;

  constructor(
    private readonly call: LineCall,
    private readonly transcriber: Transcriber,
    private readonly turn: Turn,
  ) {}

  async listen(): Promise<Hearing> {
    for (;;) {
      const { ending } = this.call;
      const speech = this.call.segments.filter((segment) => isSpeech(segment) && this.turn.includes(segment));
      const view = this.viewsOf(speech).find(({ count, stage }) => !this.assessed.has(`${count} ${stage}`));
      if (view) {
        this.assessed.add(`${view.count} ${view.stage}`);
        this.readCount = Math.max(this.readCount, view.count);
        const hearing = await this.assess(speech.slice(0, view.count), view.stage);
        if (hearing) return hearing;
      } else if (ending) return { is: 'cut', match: await this.read([]), stretches: [] };
      else await this.call.listen(LOOK_MS);
    }
  }

  /** What there is to assess: each prompt that the IVR waited after while we were busy, and the present. */
  private viewsOf(speech: readonly Segment[]): { count: number; stage: Stage }[] {
    const waits = speech.flatMap(({ startMs }, count) =>
      startMs - (speech[count - 1]?.endMs ?? Infinity) >= SHORTEST_TIMEOUT_MS
        ? { count, stage: 'settled' as const }
        : [],
    );
    const stage = this.stageOf(speech);
    return stage ? [...waits, { count: speech.length, stage }] : waits;
  }

  private stageOf(speech: readonly Segment[]): Stage | undefined {
    const { ending } = this.call;
    if (ending?.by === 'failure') return undefined;
    const quietMs = this.quietMs();
    if (quietMs >= this.turn.patienceMs || (ending && ending.by !== 'us')) return 'over';
    if (speech.length === 0) return quietMs >= OPTIONAL_WAIT_MS ? 'settled' : undefined;
    if (quietMs >= SETTLE_MS) return 'settled';
    if (ending) return 'cut';
    const unreadMs = speech.slice(this.readCount).reduce((sum, { startMs, endMs }) => sum + endMs - startMs, 0);
    const isTime = quietMs >= PAUSE_TO_READ_MS || unreadMs >= MOST_UNREAD_MS || this.turn.end === 'barge-in';
    return isTime ? 'paused' : undefined;
  }

  /** Music and ringing count as silence, but a beep belongs to its prompt. */
  private quietMs(): number {
    const { call, turn } = this;
    const last = allSegments(call).findLast(({ kind }) => kind === 'speech' || kind === 'beep');
    if (last && last.startMs === call.playing?.startMs) return 0;
    if (!last && call.answeredMs === undefined) return 0;
    return call.nowMs() - Math.max(turn.sinceMs, last?.endMs ?? call.answeredMs ?? 0);
  }

  private async assess(speech: readonly Segment[], stage: Stage): Promise<Hearing | undefined> {
    const match = await this.read(speech);
    const heard = await this.accept(match, stage);
    if (heard) return heard;
    const { which } = this;
    if (stage !== 'paused' && match.alignments[which].cost < (this.nearest?.alignments[which].cost ?? Infinity)) {
      this.nearest = match;
    }
    if (!(await this.isLost(match, stage))) return undefined;

    // Words that were read in pieces, or on a call that lost a packet, get one more chance: as a whole, from this audio.
    const nearest = this.nearest?.excerpt.segments.length ? this.nearest : match;
    const afresh = await this.read(nearest.excerpt.segments, true);
    const recovered = await this.accept(afresh, stage);
    if (recovered) return recovered;
    if (nearest === match && !(await this.isLost(afresh, stage))) return undefined;
    const shown = afresh.alignments[which].cost < nearest.alignments[which].cost ? afresh : nearest;
    const stretches = await shown.judge(which);
    return stretches.some(({ is }) => is === 'different') ? { is: 'wrong', match: shown, stretches } : undefined;
  }

  private get which(): 'whole' | 'leading' {
    return this.turn.end === 'closed' ? 'whole' : 'leading';
  }

  private async accept(match: Match, stage: Stage): Promise<Hearing | undefined> {
    const last = match.byText(this.which).at(-1);
    const isMidway = stage === 'paused' || stage === 'cut';
    // Words that are missing at the end of a short pause are simply still to come.
    if (isMidway && last?.is === 'different' && last.from === match.heard.length) return undefined;
    const stretches = await match.passing(this.which);
    if (!stretches) return undefined;
    const isComplete = this.turn.end !== 'closed' || (!isMidway && !this.goesOnAfter(match));
    return isComplete ? { is: 'heard', match, stretches } : undefined;
  }

  private goesOnAfter({ excerpt }: Match): boolean {
    const endMs = excerpt.segments.at(-1)?.endMs ?? this.turn.sinceMs;
    const next = allSegments(this.call).find((segment) => isSpeech(segment) && segment.startMs >= endMs);
    return next !== undefined && next.startMs - endMs < SHORTEST_TIMEOUT_MS;
  }

  /** Whether nothing that the IVR may still say could put it right. */
  private async isLost(match: Match, stage: Stage): Promise<boolean> {
    const { heard, texts } = match;
    if (stage === 'over' || heard.length > MOST_TERMS) return true;
    const soFar = match.byText('soFar');
    if (stage === 'paused') return soFar.some(({ is, from, to }) => is === 'different' && to - from >= ASTRAY_TERMS);
    const last = soFar.at(-1);
    // A wildcard would take a menu's repeats until the IVR gave up.
    const repeats = this.nearest !== match && texts.slice(0, -1).includes(texts.at(-1) ?? '');
    if (last?.is === 'wildcard' && repeats) return true;
    // The last term may be half of a number.
    const isUnfinished = ({ from, to }: Stretch): boolean =>
      from === heard.length - 1 &&
      to === heard.length &&
      heard[from]?.weight === 'number' &&
      this.nearest === match &&
      match.byText(this.which).some(({ expected }) => expected.some(({ form }) => isStartOf(heard[from]?.form, form)));
    return (await match.judge('soFar')).some((stretch) => stretch.is === 'different' && !isUnfinished(stretch));
  }

  private read(segments: readonly Segment[], afresh = false): Promise<Match> {
    const excerpt = { segments, recording: () => this.call.recording() };
    return Match.of(this.turn.steps, excerpt, this.transcriber, afresh);
  }
}

/** As "2" and "200" are of "206". */
function isStartOf(heard: string | undefined, expected: string): boolean {
  return heard !== undefined && heard !== expected && expected.startsWith(heard.replace(/(?<=.)0+$/, ''));
}

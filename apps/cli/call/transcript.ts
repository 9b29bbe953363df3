import { SAMPLES_PER_MS } from '#libs/audio/samples';
import type { LineCall, Segment } from '#libs/line/line';
import { maskValues } from '#libs/map/reading/secrets';
import { messageOf } from '#libs/platform/user-error';
import { oneLine } from '#libs/report/plain-text';
import type { Recogniser } from '#libs/speech/recogniser';
import { isSpeech, PROMPT_END_MS } from './caller.js';

/** Words come sooner in short turns, but are read better in long ones. */
const TURN = { pauseMs: 800, longestMs: 8000 };
/** An answer that is read back has to lie within one turn to be found. */
const TURN_WITH_ANSWERS = { pauseMs: PROMPT_END_MS, longestMs: Infinity };
/** The recogniser misses the first and last sounds of a clip that is cut closer. */
const MARGIN_MS = 100;

export interface Remark {
  atMs: number;
  by: 'ivr' | 'us' | 'line';
  text: string;
}

export interface TranscriptSettings {
  recogniser: Recogniser | undefined;
  languages: readonly string[];
  answers: Record<string, string>;
}

/** Tells a call as it goes, in order: what was said, what was pressed, and what the line did. */
export class Transcript {
  readonly remarks: Remark[] = [];
  /** The words of each segment that was read, with the answers masked. */
  readonly words = new Map<Segment, string>();
  /** The segments that speak an answer. */
  readonly readBack = new Set<Segment>();
  #recogniser: Recogniser | undefined;
  #turn: Segment[] = [];
  #taken = 0;
  #queue = Promise.resolve();
  #giveUp: () => void = () => {};
  readonly #givenUp = new Promise<undefined>((resolve) => (this.#giveUp = () => resolve(undefined)));
  readonly #notes: Remark[] = [];

  constructor(
    private readonly call: LineCall,
    private readonly settings: TranscriptSettings,
    private readonly onRemark: (remark: Remark) => void,
  ) {
    this.#recogniser = settings.recogniser;
  }

  /** It is told after the sounds that began before it. */
  note(remark: Remark): void {
    this.#notes.push(remark);
    this.catchUp();
  }

  /** To be called whenever the call may have moved on. */
  catchUp(): void {
    const { call } = this;
    const { pauseMs, longestMs } = Object.keys(this.settings.answers).length > 0 ? TURN_WITH_ANSWERS : TURN;
    for (const segment of call.segments.slice(this.#taken)) {
      this.#tellNotesUpTo(segment.startMs);
      const [first, last] = [this.#turn[0], this.#turn.at(-1)];
      const goesOn = first && last && segment.startMs - last.endMs < pauseMs && last.endMs - first.startMs < longestMs;
      if (!goesOn || !isSpeech(segment)) this.#endTurn();
      if (isSpeech(segment)) this.#turn.push(segment);
      else this.#tell({ atMs: segment.startMs, by: 'ivr', text: soundName(segment.kind, [segment]) });
    }
    this.#taken = call.segments.length;
    const quietUntilMs = call.ending ? Infinity : (call.playing?.startMs ?? call.nowMs());
    if (quietUntilMs - (this.#turn.at(-1)?.endMs ?? 0) >= pauseMs) this.#endTurn();
    this.#tellNotesUpTo(quietUntilMs);
  }

  /** Resolves when all has been told. */
  finish(): Promise<void> {
    this.catchUp();
    return this.#queue;
  }

  /** The rest is told without its words. */
  stopReading(): void {
    this.#recogniser = undefined;
    this.#giveUp();
  }

  #tellNotesUpTo(atMs: number): void {
    while (this.#notes[0] && this.#notes[0].atMs <= atMs) {
      this.#endTurn();
      this.#tell(this.#notes.shift()!);
    }
  }

  #tell(remark: Remark): void {
    this.#queue = this.#queue.then(() => this.#say(remark));
  }

  #say(remark: Remark): void {
    this.remarks.push(remark);
    this.onRemark(remark);
  }

  #endTurn(): void {
    const turn = this.#turn;
    const atMs = turn[0]?.startMs;
    if (atMs === undefined) return;
    this.#turn = [];
    this.#queue = this.#queue.then(async () => {
      const text = await this.#read(turn).catch((error: unknown) => {
        this.stopReading();
        this.#say({ atMs, by: 'line', text: `The call goes on without a transcript. ${messageOf(error)}` });
      });
      this.#say({ atMs, by: 'ivr', text: text || soundName(text === '' ? 'no words' : 'speech', turn) });
    });
  }

  async #read(turn: Segment[]): Promise<string | undefined> {
    if (this.#recogniser === undefined) return undefined;
    const fromMs = Math.max(0, turn[0]!.startMs - MARGIN_MS);
    const toMs = turn.at(-1)!.endMs + MARGIN_MS;
    const samples = this.call.recording()?.slice(fromMs * SAMPLES_PER_MS, toMs * SAMPLES_PER_MS) ?? new Int16Array();
    const segments = turn.map(({ startMs, endMs }) => ({ startMs: startMs - fromMs, endMs: endMs - fromMs }));
    const reading = this.#recogniser.transcribe({ samples, segments, languages: this.settings.languages });
    const heard = (await Promise.race([reading, this.#givenUp]))?.map(({ text }) => oneLine(text));
    if (heard === undefined) return undefined;
    const texts = maskValues(heard, this.settings.answers);
    for (const [index, segment] of turn.entries()) {
      this.words.set(segment, texts[index] ?? '');
      // A digit may have been given to the segment beside the one in which it was spoken.
      const isSuspect = [index - 1, index, index + 1].some((at) => texts[at] !== heard[at]);
      if (isSuspect) this.readBack.add(segment);
    }
    return oneLine(texts.join(' '));
  }
}

function soundName(name: string, segments: readonly Segment[]): string {
  const seconds = (segments.at(-1)!.endMs - segments[0]!.startMs) / 1000;
  return `(${name.replace('-', ' ')}, ${seconds.toFixed(1)} s)`;
}

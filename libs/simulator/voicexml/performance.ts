import { SAMPLES_PER_MS } from '#libs/audio/samples';
import type { Clock } from '#libs/clock/clock';
import type { Ending } from '#libs/line/ending';
import { isSpoken, phraseOf, SAY } from '#libs/map/inputs';
import type { Application } from '#libs/voicexml/application';
import type {
  Input,
  InputRequest,
  MarkReached,
  RecordRequest,
  RecordResult,
  TransferRequest,
} from '#libs/voicexml/device';
import { recordingOf } from '#libs/voicexml/recording';
import type { Diagnostic } from '#libs/voicexml/report';
import { Session, type CallerReply, type Stop } from '#libs/voicexml/session';
import { BEFORE_HANG_UP_MS, RING, TONE_MS } from '../dialogue.js';
import { isLoud } from '../hearing.js';
import type { Phrase } from '../ivr.js';
import { Playout, type Caller, type KeyFilter } from '../playout.js';
import type { Connection } from '../switchboard.js';
import { piecesOf, type Piece, type Voicing } from './pieces.js';

/** How often a recording is looked at, to see whether it is over. */
const RECORDING_CHECK_MS = 100;
/** Bounds the memory of a recording, whatever its `maxtime`. */
const LONGEST_RECORDING_MS = 600_000;
/** As many keys as a grammar can match. */
const LONGEST_ENTRY = 1000;
/** The least that a turn takes, so that an application with no prompts and no timeout cannot spin. */
const TURN_MS = 10;

export interface Stage {
  clock: Clock;
  caller: Caller;
  voice: Voicing;
  /** Wraps all work that takes real time, for a line whose clock has to wait for it. */
  work?: <Result>(work: Promise<Result>) => Promise<Result>;
  /** Turns the words that were heard into those to match. */
  understand?: (words: string, request: InputRequest) => string;
  /** A line that can hand a call on ends at a transfer. Without this, a transfer rings and nobody answers. */
  endsAtTransfer?: boolean;
  onStop?: (stop: Stop) => void;
  onDiagnostic?: (diagnostic: Diagnostic) => void;
}

const anyKey: KeyFilter = () => true;
const noKey: KeyFilter = () => false;

/** Plays an application to one caller in time, as a platform does: barge-in, type-ahead, timeouts, recordings. */
export class Performance implements Connection {
  /** Resolves when the application ends the call, and never if the caller does. */
  readonly ending: Promise<Ending>;
  /** Set once the caller has gone. Resolves when the application has tidied up. */
  tidied: Promise<void> | undefined;
  private readonly session: Session;
  private readonly playout: Playout;
  private takesSpeech = false;
  private tape: { frames: Int16Array[]; lengthMs: number; spokeUntilMs: number } | undefined;

  constructor(
    application: Application,
    private readonly stage: Stage,
    signal?: AbortSignal,
  ) {
    this.session = new Session(application, { signal });
    this.playout = new Playout(stage.clock, stage.caller);
    this.ending = this.run();
  }

  press(key: string): void {
    this.playout.press(key);
  }

  beginSpeaking(): boolean {
    return (this.playout.callerSpeaks = this.takesSpeech);
  }

  say(words: string): void {
    this.playout.callerSpeaks = false;
    if (words !== '' && (this.takesSpeech || this.tape)) this.playout.press(SAY + words);
  }

  /** The caller's audio, which only a `<record>` keeps. */
  hear(samples: Int16Array): void {
    const { tape } = this;
    if (!tape) return;
    tape.frames.push(samples.slice());
    tape.lengthMs += samples.length / SAMPLES_PER_MS;
    if (isLoud(samples)) tape.spokeUntilMs = tape.lengthMs;
  }

  hangUp(): void {
    this.playout.stop();
    this.tidied ??= this.leave();
  }

  /** A message that ends with a hang-up is still a message. */
  private async leave(): Promise<void> {
    const recorded = this.takeTape();
    const last = recorded && this.session.reply({ kind: 'recording', recording: recordingOf(recorded), hungUp: true });
    const happenings = (await last?.catch(() => undefined))?.happenings ?? (await this.session.hangUp());
    for (const happening of happenings)
      if (happening.kind === 'diagnostic') this.stage.onDiagnostic?.(happening.diagnostic);
  }

  private async run(): Promise<Ending> {
    const { playout, stage } = this;
    for (let next = this.session.stop, isAnswered = false; ; isAnswered = true) {
      const preparing = this.prepare(next);
      const { stop, pieces } = await (stage.work?.(preparing) ?? preparing);
      if (stop.kind === 'end' && stop.outcome.reason === 'not-started') {
        const message = `The application did not start: ${stop.outcome.diagnostic?.message}.`;
        return { by: 'failure', cause: 'unreachable', message };
      }
      await playout.delay(TURN_MS);
      if (!isAnswered) stage.caller.answer();
      const modes = stop.kind === 'collect' ? stop.request.grammars.map(({ grammar }) => grammar.mode) : [];
      this.takesSpeech = modes.includes('voice');
      const mark = await this.play(pieces, stop.kind === 'collect' ? anyKey : noKey);
      if (stop.kind === 'end') return playout.delay(BEFORE_HANG_UP_MS).then(() => ({ by: 'ivr' }));
      if (stop.kind === 'transfer' && stage.endsAtTransfer)
        return { by: 'transfer', destination: stop.request.destination };
      let reply: CallerReply;
      if (stop.kind === 'collect') reply = await this.collect(stop.request, mark);
      else reply = await (stop.kind === 'record' ? this.record(stop.request) : this.ring(stop.request));
      this.takesSpeech = false;
      next = this.tidied ? new Promise(() => undefined) : this.session.reply(reply);
    }
  }

  private async prepare(next: Promise<Stop>): Promise<{ stop: Stop; pieces: Piece<Phrase>[] }> {
    const { onStop, onDiagnostic, voice } = this.stage;
    const stop = await next;
    onStop?.(stop);
    for (const happening of stop.happenings) if (happening.kind === 'diagnostic') onDiagnostic?.(happening.diagnostic);
    const voiced = piecesOf(stop.prompts).map(async (piece) =>
      'said' in piece ? { ...piece, said: await voice(piece.said) } : piece,
    );
    return { stop, pieces: await Promise.all(voiced) };
  }

  /** Gives the last mark, if the caller broke in. */
  private async play(pieces: readonly Piece<Phrase>[], heeds: KeyFilter): Promise<MarkReached | undefined> {
    const { playout, stage } = this;
    let mark = { name: undefined as string | undefined, atMs: 0 };
    for (const piece of pieces) {
      const interrupts = piece.bargeIn ? heeds : noKey;
      if ('mark' in piece) mark = { name: piece.mark, atMs: stage.clock.nowMs() };
      else if (
        await ('said' in piece
          ? playout.play({ kind: 'speech', phrase: piece.said, playback: {} }, interrupts)
          : playout.wait(piece.pauseMs, interrupts))
      ) {
        return { name: mark.name, sinceMs: Math.round(stage.clock.nowMs() - mark.atMs) };
      }
    }
    return undefined;
  }

  private async collect(request: InputRequest, mark: MarkReached | undefined): Promise<Input> {
    const { playout, stage } = this;
    if (!(await playout.waitForInput(request.timeoutMs, anyKey))) return { kind: 'noinput' };
    let keys = playout.takeKey();
    if (isSpoken(keys))
      return { kind: 'speech', text: stage.understand?.(phraseOf(keys), request) ?? phraseOf(keys), mark };
    while (keys.length < LONGEST_ENTRY) {
      const waitMs = request.waitAfterKeysMs(keys);
      if (waitMs === 0 || !(await playout.wait(waitMs, (key) => !isSpoken(key)))) break;
      keys += playout.takeKey();
    }
    return { kind: 'keys', keys, mark };
  }

  private async record(request: RecordRequest): Promise<RecordResult> {
    const { playout, stage } = this;
    if (request.beep) await playout.play({ kind: 'beep', durationMs: TONE_MS.beep }, noKey);
    const tape = (this.tape = { frames: [], lengthMs: 0, spokeUntilMs: 0 });
    const startMs = stage.clock.nowMs();
    const ends: KeyFilter = (key) =>
      isSpoken(key) || request.anyKeyEnds || request.grammars.some(({ grammar }) => grammar.match(key).full);
    const isOver = (): boolean => {
      const elapsedMs = stage.clock.nowMs() - startMs;
      if (elapsedMs >= Math.min(request.maxTimeMs, LONGEST_RECORDING_MS)) return true;
      return tape.spokeUntilMs > 0
        ? tape.lengthMs - tape.spokeUntilMs >= request.finalSilenceMs
        : elapsedMs >= request.timeoutMs;
    };
    let key: string | undefined;
    while (key === undefined && !isOver()) if (await playout.wait(RECORDING_CHECK_MS, ends)) key = playout.takeKey();
    const samples = this.takeTape();
    // On a line without audio, words stand for a recording.
    if (isSpoken(key)) return { kind: 'recording', recording: recordingOf(samples) };
    if (samples) return { kind: 'recording', recording: recordingOf(samples), keys: key };
    return key === undefined ? { kind: 'noinput' } : { kind: 'keys', keys: key };
  }

  /** Undefined if nothing was said. */
  private takeTape(): Int16Array | undefined {
    const { tape } = this;
    this.tape = undefined;
    if (!tape?.spokeUntilMs) return undefined;
    const samples = new Int16Array(tape.frames.reduce((sum, { length }) => sum + length, 0));
    tape.frames.reduce((offset, frame) => (samples.set(frame, offset), offset + frame.length), 0);
    return samples;
  }

  private async ring({ connectTimeoutMs }: TransferRequest): Promise<CallerReply> {
    const { playout } = this;
    for (let rungMs = 0; rungMs === 0 || rungMs < connectTimeoutMs; rungMs += RING.onMs + RING.offMs) {
      await playout.play({ kind: 'ringing', durationMs: RING.onMs }, noKey);
      await playout.wait(RING.offMs, noKey);
    }
    return { kind: 'noanswer' };
  }
}

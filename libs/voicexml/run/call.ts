import { setImmediate as nextTick } from 'node:timers/promises';
import type { Device, Prompt, Recording } from '../device.js';
import { LimitPassed } from '../event.js';
import type { Fetched, Fetcher } from '../fetch/fetcher.js';
import type { Limits } from '../limits.js';
import { diagnosticOf, type Diagnostic, type Happening, type Outcome, type Place } from '../report.js';
import type { Engine } from '../script/engine.js';
import { literal, Sandbox, type Held } from '../script/sandbox.js';
import { RECORDING_ID, Scope } from '../script/scope.js';
import type { Value } from '../script/value.js';
import type { GrammarStore } from './grammar-store.js';

export interface CallParts {
  device: Device;
  engine: Engine;
  fetcher: Fetcher;
  grammars: GrammarStore;
  limits: Limits;
  /** The platform's defaults. */
  properties: Readonly<Record<string, string>>;
  observe: (happening: Happening) => void;
  signal: AbortSignal | undefined;
}

/** What has been spent, and queued, since the caller was last waited for. */
interface Turn {
  moves: Place[];
  steps: number;
  loads: number;
  characters: number;
  audioBytes: number;
  scriptStartMs: number;
  files: Map<string, Promise<Fetched>>;
  prompts: Prompt[];
  /** The `timeout` of the last prompt. */
  timeoutMs?: number;
}

/** A busy application lets other calls run after this many moves. */
const MOVES_PER_TICK = 64;
const MAX_PLACES_NAMED = 8;

/** The state of one call that outlives its documents. */
export class Call {
  readonly sandbox: Sandbox;
  readonly session: Scope;
  readonly recordings: Recording[] = [];
  turn: Turn;
  /** Set once the caller is gone. The application may still tidy up (2.0, section 1.5.4). */
  ended: Outcome | undefined;
  private readonly told = new Set<string>();

  constructor(
    readonly parts: CallParts,
    /** The element being run. */
    public here: Place,
    variables: Record<string, Value>,
  ) {
    this.sandbox = new Sandbox(parts.engine);
    this.session = Scope.session(this.sandbox, variables);
    this.turn = this.newTurn();
  }

  report(diagnostic: Diagnostic): void {
    const { type, message, place } = diagnostic;
    const key = `${type} ${place.document} ${place.line} ${message}`;
    if (this.told.has(key)) return;
    this.told.add(key);
    this.parts.observe({ kind: 'diagnostic', diagnostic });
  }

  warn(message: string, place = this.here): void {
    this.report(diagnosticOf('departure', message, place));
  }

  step(place: Place): void {
    this.here = place;
    const { limits, engine } = this.parts;
    if (++this.turn.steps > limits.stepsPerTurn) throw this.tooLong(`${limits.stepsPerTurn} steps`);
    if (engine.spentMs - this.turn.scriptStartMs > limits.scriptMsPerTurn) {
      throw this.tooLong(`${limits.scriptMsPerTurn} ms of scripts`);
    }
  }

  /** Counts a visit to a form item, or the handling of an event. */
  async move(place: Place): Promise<void> {
    const { limits, signal } = this.parts;
    const count = this.turn.moves.push(place);
    if (count > limits.movesPerTurn) throw this.tooLong(`${limits.movesPerTurn} moves`);
    if (count % MOVES_PER_TICK === 0) await nextTick();
    signal?.throwIfAborted();
  }

  spend(what: 'loads' | 'characters' | 'audioBytes', amount = 1): void {
    const { loadsPerTurn, promptCharactersPerTurn, audioBytesPerTurn } = this.parts.limits;
    const [limit, unit] = {
      loads: [loadsPerTurn, 'fetches'] as const,
      characters: [promptCharactersPerTurn, 'characters of prompts'] as const,
      audioBytes: [audioBytesPerTurn, 'bytes of audio'] as const,
    }[what];
    this.turn[what] += amount;
    if (this.turn[what] > limit) throw this.tooLong(`${limit} ${unit}`);
  }

  /** Ends the turn, and gives its prompts. */
  takePrompts(): Prompt[] {
    const { prompts } = this.turn;
    this.turn = this.newTurn();
    return prompts;
  }

  /** Plays what is queued, if there is anyone to hear it. */
  async flush(): Promise<void> {
    const prompts = this.turn.prompts.splice(0);
    if (prompts.length > 0 && !this.ended) await this.parts.device.play(prompts);
  }

  /** Gives the value that stands for a recording in scripts. */
  keep(recording: Recording): Held {
    return literal({ [RECORDING_ID]: this.recordings.push(recording) - 1 });
  }

  /** Names the cycle, if the turn has been going round one, by the same place wherever it was stopped. */
  tooLong(spent: string): LimitPassed {
    const { moves } = this.turn;
    const keyOf = ({ document, line }: Place): string => `${document.split('?')[0]} ${line}`;
    const recent = moves.slice(moves.length >> 1);
    const keys = new Set(recent.map(keyOf));
    if (keys.size * 2 > recent.length || recent.length === 0) {
      return new LimitPassed('over-limit', `the application took over ${spent} without waiting for the caller`);
    }
    const cycle = moves.filter((place) => keys.delete(keyOf(place)));
    const fileOf = ({ document }: Place): string => document.split('?')[0]!.split('/').at(-1)!;
    const names = cycle.map((place) => `${fileOf(place)}:${place.line}${place.dialog ? ` (${place.dialog})` : ''}`);
    const route = names.slice(0, MAX_PLACES_NAMED).join(', ') + (names.length > MAX_PLACES_NAMED ? ' and more' : '');
    return new LimitPassed('endless-loop', `it goes round ${route} and never waits for the caller`, cycle[0]);
  }

  private newTurn(): Turn {
    const scriptStartMs = this.parts.engine.spentMs;
    return {
      moves: [],
      steps: 0,
      loads: 0,
      characters: 0,
      audioBytes: 0,
      scriptStartMs,
      files: new Map(),
      prompts: [],
    };
  }
}

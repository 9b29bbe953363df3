import { createContext, Script } from 'node:vm';
import {
  newQuickJSWASMModule,
  newVariant,
  RELEASE_SYNC,
  type QuickJSContext,
  type QuickJSRuntime,
  type QuickJSWASMModule,
} from 'quickjs-emscripten';
import { ScriptError, type Evaluator, type Value } from './value.js';

// Node has this, and TypeScript declares it only for browsers.
declare const WebAssembly: { Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer } };

export const MAX_SCRIPT_MEMORY_MB = 64;
export const MAX_SCRIPT_MS = 2000;
/** The longest result that may leave the sandbox. */
const MAX_RESULT_CHARACTERS = 2 ** 21;
/** What the QuickJS build starts with. */
const INITIAL_MEMORY_MB = 16;
const PAGES_PER_MB = 16;
/** Room for some 700 nested calls. With more, Node's own stack would give out first. */
const STACK_BYTES = 2 ** 17;
const MAX_IDLE_MACHINES = 8;

/**
 * One WebAssembly instance, which serves one call at a time. QuickJS's own memory limit does not count small
 * allocations in this build, so the limit is the size of the instance's memory.
 */
interface Machine {
  quickJs: QuickJSWASMModule;
  memory: { buffer: ArrayBuffer };
}

const idle: Machine[] = [];

async function buildMachine(): Promise<Machine> {
  const pages = { initial: INITIAL_MEMORY_MB * PAGES_PER_MB, maximum: MAX_SCRIPT_MEMORY_MB * PAGES_PER_MB };
  const memory = new WebAssembly.Memory(pages);
  return { memory, quickJs: await newQuickJSWASMModule(newVariant(RELEASE_SYNC, { wasmMemory: memory })) };
}

/**
 * QuickJS looks at the clock only between bytecodes, and one built-in such as `reverse` can run for years. V8 can stop
 * WebAssembly anywhere. Only our own function runs in this context: it is a timer, not the sandbox.
 */
const watched = createContext({ task: (): unknown => undefined }) as { task: () => unknown };
const RUN_TASK = new Script('task()');

function within<T>(timeoutMs: number, task: () => T): T {
  watched.task = task;
  return RUN_TASK.runInContext(watched, { timeout: timeoutMs }) as T;
}

export interface RunOptions {
  /** The caller knows that the program cannot loop, which spares the watchdog's thread. */
  brief?: boolean;
  /** In a realm of its own, which is thrown away. */
  apart?: boolean;
  /** Statements to run first, under the same watchdog. A syntax error in the program does not lose them. */
  before?: string;
}

/** The ECMAScript realm of one call. It is made when the first program runs: many applications have none. */
export class Engine implements Evaluator {
  /** The time spent in programs so far. */
  spentMs = 0;
  private runtime: QuickJSRuntime | undefined;
  private realm: QuickJSContext | undefined;

  private constructor(
    private machine: Machine | undefined,
    private readonly timeoutMs: number,
  ) {}

  static async open(timeoutMs = MAX_SCRIPT_MS): Promise<Engine> {
    return new Engine(idle.pop() ?? (await buildMachine()), timeoutMs);
  }

  evaluate(program: string): Value {
    return this.run(`JSON.stringify((function () { return eval(${JSON.stringify(program)}); })())`);
  }

  /** Runs a program whose last statement gives JSON text or nothing, and parses that. */
  run(program: string, { brief = false, apart = false, before }: RunOptions = {}): Value {
    if (!this.machine) throw new ScriptError('the script engine has stopped', true);
    const startMs = performance.now();
    let ending: Ending;
    try {
      const runtime = (this.runtime ??= this.machine.quickJs.newRuntime({ maxStackSizeBytes: STACK_BYTES }));
      const realm = apart ? runtime.newContext() : (this.realm ??= runtime.newContext());
      const task = (): Ending => {
        const first = before ? execute(realm, `${before};void 0`) : undefined;
        return first && 'thrown' in first ? first : execute(realm, program);
      };
      ending = brief ? task() : within(this.timeoutMs, task);
      if (apart) realm.dispose();
    } catch (error) {
      const timedOut = (error as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
      throw this.abandon(timedOut ? `ran for over ${this.timeoutMs} ms` : 'nests too deeply or ran out of memory');
    } finally {
      this.spentMs += performance.now() - startMs;
    }
    if ('json' in ending) return parsed(ending.json);
    // With no memory left for an error object, QuickJS throws null.
    const exhausted = ending.thrown.endsWith('out of memory') || (ending.thrown === 'null' && this.hasGrown());
    if (exhausted) throw this.abandon(`needs over ${MAX_SCRIPT_MEMORY_MB} MB of memory`);
    throw new ScriptError(ending.thrown, false, ending.line);
  }

  close(): void {
    const { machine } = this;
    // Memory never shrinks, so a machine that has grown is left to the garbage collector.
    const isReusable = machine && !this.hasGrown() && idle.length < MAX_IDLE_MACHINES;
    this.machine = undefined;
    if (!isReusable) return;
    try {
      this.realm?.dispose();
      this.runtime?.dispose();
      idle.push(machine);
    } catch {
      // QuickJS aborts if a failed script leaked an object. That costs this machine, not the call.
    }
  }

  private hasGrown(): boolean {
    return (this.machine?.memory.buffer.byteLength ?? 0) > INITIAL_MEMORY_MB * 2 ** 20;
  }

  /** A machine that was stopped midway is in no known state, and is never used again. */
  private abandon(reason: string): ScriptError {
    this.machine = undefined;
    return new ScriptError(`the script ${reason}`, true);
  }
}

type Ending = { json: string | undefined } | { thrown: string; line?: number };

function execute(realm: QuickJSContext, program: string): Ending {
  const result = realm.evalCode(program, 'vxml', { type: 'global' });
  if (!result.error) {
    return result.value.consume((value) => ({
      json: realm.typeof(value) === 'string' ? realm.getString(value) : undefined,
    }));
  }
  const thrown: unknown = realm.dump(result.error);
  if (result.error.alive) result.error.dispose();
  const { name, message, stack } = Object(thrown) as Record<string, unknown>;
  const isError = typeof name === 'string' && typeof message === 'string';
  const text = isError
    ? `${name}: ${message}`
    : typeof thrown === 'object'
      ? JSON.stringify(thrown)
      : String(thrown as string);
  const line = typeof stack === 'string' ? /at <script> \(vxml:(\d+)/.exec(stack)?.[1] : undefined;
  return { thrown: text.slice(0, 500), line: line ? Number(line) : undefined };
}

function parsed(json: string | undefined): Value {
  if (json === undefined) return undefined;
  if (json.length > MAX_RESULT_CHARACTERS)
    throw new ScriptError(`a value is over ${MAX_RESULT_CHARACTERS} characters long`);
  try {
    return JSON.parse(json) as Value;
  } catch {
    throw new ScriptError('the value is not JSON data');
  }
}

/** An evaluator outside any call. */
export function openEvaluator(): Promise<Evaluator> {
  return Engine.open();
}

import { Recent } from '../recent.js';
import type { Engine } from './engine.js';
import { declarationsProgram, HOST, PRELUDE } from './prelude.js';
import { ScriptError, type Evaluator, type Value } from './value.js';

/** ECMAScript source that gives a value inside the sandbox, and cannot fail. Objects keep their identity in it. */
export interface Held {
  readonly source: string;
}

export function literal(value: Value): Held {
  if (value === undefined) return { source: 'void 0' };
  const json = JSON.stringify(value);
  return { source: typeof value === 'object' ? `${HOST}.parse(${JSON.stringify(json)})` : json };
}

export function objectOf(entries: [string, Held][]): Held {
  return { source: `({${entries.map(([name, held]) => `[${JSON.stringify(name)}]:${held.source}`).join()}})` };
}

export interface Declarations {
  names: string[];
  functions: string[];
}

const declarations = new Recent<Declarations>(2 ** 24);

/** Statements wait until something is asked of the realm, but not without end. */
const MAX_WAITING_STATEMENTS = 500;

const STRINGS = /'[^'\\\n]*'|"[^"\\\n]*"/g;
const NAMES_AND_OPERATORS = /^[\w$.\s+\-*%<>=!&|?:,]*$/;
/** Ways to run code, or to make an array endless, with names and operators alone. */
const HIDDEN_CALL =
  /=>|\b(?:length|toString|valueOf|toJSON|__proto__|prototype|constructor|new|instanceof|globalThis|__voicexml)\b/;

/** The scripts of one call. Work that needs no answer is put off, so a call that asks for none starts no realm. */
export class Sandbox implements Evaluator {
  private waiting = [PRELUDE];
  private heldCount = 0;
  /** So far the application has run only names and operators, so nothing in the realm can loop. */
  private brief = true;

  constructor(private readonly engine: Engine) {}

  evaluate(program: string): Value {
    this.brief = false;
    return this.engine.evaluate(program);
  }

  /** Takes note of source from the application, before it is run. */
  admit(source: string): string {
    const bare = source.replaceAll(STRINGS, '0');
    this.brief &&= NAMES_AND_OPERATORS.test(bare) && !HIDDEN_CALL.test(bare);
    return source;
  }

  /** Runs a statement of ours before the next program. */
  later(statement: string): void {
    this.waiting.push(statement);
    if (this.waiting.length > MAX_WAITING_STATEMENTS) this.run('');
  }

  run(program: string): Value {
    const before = this.waiting.join(';');
    this.waiting = [];
    return this.engine.run(program, { brief: this.brief, before });
  }

  /** A place for one more value. */
  reserve(): Held {
    return { source: `${HOST}.held[${this.heldCount++}]` };
  }

  declarationsOf(script: string): Declarations {
    this.brief = false;
    const known = declarations.get(script);
    if (known) return known;
    const found = this.engine.run(declarationsProgram(script), { apart: true }) as
      { names: string[]; functions: string[] } | { error: string; line?: number };
    if ('error' in found) throw new ScriptError(found.error, false, found.line);
    declarations.set(script, found, script.length);
    return found;
  }
}

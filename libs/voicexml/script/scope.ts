import { HOST } from './prelude.js';
import { literal, type Held, type Sandbox } from './sandbox.js';
import { ScriptError, type Value } from './value.js';

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;
const SCOPE_NAMES = ['session', 'application', 'document', 'dialog'];

/** The property by which a recording's stand-in names its audio, which stays outside the sandbox. */
export const RECORDING_ID = 'recordingId';

/** A value as it is spoken or submitted. */
export type Rendered = { text: string } | { recordingId: number } | undefined;

export function isVariableName(name: string): boolean {
  return IDENTIFIER.test(name);
}

/**
 * One link of VoiceXML's scope chain (2.0, section 5.1.2): an object in the sandbox, which expressions see through
 * `with`. Scopes die in the reverse order of their birth, so a new one takes the slot above its parent's.
 */
export class Scope {
  private readonly self: string;
  private readonly chain: string;

  private constructor(
    private readonly sandbox: Sandbox,
    private readonly slot: number,
    names: string[],
    outerChain: string,
  ) {
    this.self = `${HOST}.scopes[${slot}]`;
    this.chain = `${outerChain}with(${this.self})`;
    sandbox.later(`${HOST}.open(${slot},${JSON.stringify(names)})`);
  }

  /** The outermost scope, which is read-only. */
  static session(sandbox: Sandbox, variables: Record<string, Value>): Scope {
    const scope = new Scope(sandbox, 0, ['session'], '');
    sandbox.later(`${HOST}.seal(0,${literal(variables).source})`);
    return scope;
  }

  /** A scope inside this one, known by `names`. A subdialog's scopes must leave those of its caller, `above`, alive. */
  inner(names: string[] = [], above: Scope = this): Scope {
    return new Scope(this.sandbox, above.slot + 1, names, this.chain);
  }

  /** Declares a variable here, or sets it if it is declared. */
  declare(name: string, value: Held = literal(undefined)): void {
    this.sandbox.later(`${this.variable(name)}=${value.source}`);
  }

  declareIfNew(name: string): void {
    const variable = this.variable(name);
    this.sandbox.later(`${variable}=${variable}`);
  }

  declareAs(name: string, expression: string): void {
    try {
      this.run(`${this.variable(name)}=${this.wrap(expression)}`);
    } catch (error) {
      // As with `var`, the variable is declared even if its expression fails.
      this.declareIfNew(name);
      throw error;
    }
  }

  /** Sets a variable that is declared, or a property of one. */
  assign(path: string, expression: string): void {
    const [owner = '', name, ...rest] = this.sandbox.admit(path).trim().split('.');
    const isQualified = SCOPE_NAMES.includes(owner) && name !== undefined && isVariableName(name) && rest.length === 0;
    const check = isQualified ? `${HOST}.mustHave(${owner},"${name}","${owner}.${name}");` : '';
    // Strict mode refuses an undeclared or read-only name.
    this.run(`${check}(function(){"use strict";${path}=arguments[0]})(${this.wrap(expression)})`);
  }

  hold(expression: string): Held {
    const held = this.sandbox.reserve();
    this.run(`${held.source}=${this.wrap(expression)}`);
    return held;
  }

  /** The items of an array, as they are now. */
  itemsOf(expression: string): { length: number; at(index: number): Held } {
    const array = this.hold(expression).source;
    const length = this.run(`return ${HOST}.json(${HOST}.isArray(${array})?(${array}=${array}.slice()).length:null)`);
    if (typeof length !== 'number') throw new ScriptError(`${expression} is not an array`);
    return { length, at: (index) => ({ source: `${array}[${index}]` }) };
  }

  value(expression: string): Value {
    return this.run(`return ${HOST}.json(${this.wrap(expression)})`);
  }

  test(expression: string): boolean {
    return this.run(`return ${HOST}.json(!!${this.wrap(expression)})`) === true;
  }

  text(expression: string): string {
    return this.run(`return ${HOST}.json(${HOST}.text(${this.wrap(expression)}))`) as string;
  }

  render(expression: string): Rendered {
    const rendered = `v===void 0?v:v&&v.${RECORDING_ID}>=0?{recordingId:v.${RECORDING_ID}}:{text:${HOST}.text(v)}`;
    return this.run(`return ${HOST}.json((v=>${rendered})(${this.wrap(expression)}))`) as Rendered;
  }

  /** Which of this scope's own variables have a value. */
  defined(names: string[]): Set<string> {
    if (names.length === 0) return new Set();
    const flags = this.run(`return ${HOST}.json([${names.map((name) => `${this.self}.${name}!==void 0`).join()}])`);
    return new Set(names.filter((_, index) => Array.isArray(flags) && flags[index] === true));
  }

  /** Runs a `<script>`. Its variables and functions become this scope's. */
  script(source: string): void {
    const { names, functions } = this.sandbox.declarationsOf(source);
    const exports = functions.map((name) => `${this.self}.${name}=${name};`).join('');
    // All on the script's first line, so that errors keep their line numbers.
    const body = `${HOST}.hoist(${this.self},${JSON.stringify(names)});${this.chain}{${exports}${source}\n}`;
    this.sandbox.run(`({"<script>":function(){${body}}})["<script>"].call(${this.self})`);
  }

  private variable(name: string): string {
    if (!isVariableName(name)) throw new ScriptError(`"${name}" is not a name for a variable`);
    return `${this.self}.${this.sandbox.admit(name)}`;
  }

  /** A closing semicolon is no part of an expression, but platforms take it. */
  private wrap(expression: string): string {
    const trimmed = expression.trimEnd();
    return `(${this.sandbox.admit(trimmed.endsWith(';') ? trimmed.slice(0, -1) : trimmed)}\n)`;
  }

  private run(statements: string): Value {
    return this.sandbox.run(`(function(){${this.chain}{${statements}}}).call(${this.self})`);
  }
}

import type { GrammarError } from '../../grammar.js';
import { MAX_NESTING, MAX_PARTS } from '../limits.js';
import { illegal, quoted, tooManyParts, type Origin } from '../rules.js';

export const C_COMMENT = /\/\/.*|\/\*[^]*?\*\//y;
const SPACE = /\s+/y;

/** Walks the text of a grammar, passing over spaces and comments and counting lines. Patterns must be sticky. */
export class Scanner {
  private at = 0;
  private lineAt: number;
  private depth = 0;
  private taken = 0;

  constructor(
    private readonly text: string,
    readonly origin: Origin,
    private readonly comment?: RegExp,
  ) {
    this.lineAt = origin.line;
  }

  /** The line of what comes next. */
  get line(): number {
    this.skip();
    return this.lineAt;
  }

  get done(): boolean {
    this.skip();
    return this.at >= this.text.length;
  }

  sees(pattern: RegExp): boolean {
    this.skip();
    pattern.lastIndex = this.at;
    return pattern.test(this.text);
  }

  take(pattern: RegExp): RegExpExecArray | undefined {
    this.skip();
    const found = this.takeAdjacent(pattern);
    // A part takes about two pieces of syntax. Stopping here spares the memory that the rest would take.
    if (found && ++this.taken > 2 * MAX_PARTS) throw tooManyParts(this.origin, this.lineAt);
    return found;
  }

  takeAdjacent(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (!found) return undefined;
    for (const end = pattern.lastIndex; this.at < end; this.at++) if (this.text[this.at] === '\n') this.lineAt++;
    return found;
  }

  expect(pattern: RegExp, what: string): RegExpExecArray {
    const found = this.take(pattern);
    if (!found) throw this.unexpected(what);
    return found;
  }

  nested<T>(read: () => T): T {
    if (++this.depth > MAX_NESTING) throw this.error(`the grammar nests deeper than ${MAX_NESTING}`);
    const result = read();
    this.depth--;
    return result;
  }

  unexpected(what: string): GrammarError {
    const found = this.done ? 'the end' : quoted(this.text.slice(this.at, this.at + 30).split('\n')[0]!);
    return this.error(`expected ${what}, but found ${found}`);
  }

  error(message: string, line = this.line): GrammarError {
    return illegal(message, this.origin, line);
  }

  private skip(): void {
    while (this.takeAdjacent(SPACE) ?? (this.comment && this.takeAdjacent(this.comment)));
  }
}

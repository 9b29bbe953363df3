/** What can cross between a script and the host: JSON data. */
export type Value = undefined | null | boolean | number | string | Value[] | { [name: string]: Value };

export class ScriptError extends Error {
  constructor(
    message: string,
    /** Set when the script ran out of time, memory or stack, rather than threw. No other can run after it. */
    readonly overLimit = false,
    /** Within a `<script>`, from 1. */
    readonly line?: number,
  ) {
    super(message);
  }
}

/** Runs ECMAScript away from the host, within limits on time and memory. */
export interface Evaluator {
  /**
   * Runs a self-contained program in sloppy mode, and gives the value of its last statement, copied as by
   * JSON.stringify. It sees the standard objects and none of the application's variables, and its `var`s do not
   * outlive it. Throws a ScriptError.
   */
  evaluate(program: string): Value;
}

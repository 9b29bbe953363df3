import { soundsAlike } from './reading/tokens.js';

/** The words that a prompt is expected to have, in the normal form of `tokensOf`. */
export interface Script {
  tokens: readonly string[];
  /** True for a word that may change from call to call, such as an amount. Never true for a key. */
  loose: readonly boolean[];
}

/** Heard words, and which of them could stand in for a loose one. */
export interface Heard {
  tokens: readonly string[];
  variable: readonly boolean[];
}

export interface Match {
  errors: number;
  length: number;
}

export function sliceScript(script: Script, from: number, to?: number): Script {
  return { tokens: script.tokens.slice(from, to), loose: script.loose.slice(from, to) };
}

export function joinScripts(first: Script, second: Script): Script {
  return { tokens: [...first.tokens, ...second.tokens], loose: [...first.loose, ...second.loose] };
}

export function sliceHeard(heard: Heard, from: number, to?: number): Heard {
  return { tokens: heard.tokens.slice(from, to), variable: heard.variable.slice(from, to) };
}

/** Whether all that was heard opens the script. `length` is how much of the script it covers. */
export function matchOpening(heard: Heard, script: Script, maxErrors = 0): Match | undefined {
  return align(heard, script, maxErrors, false).opening;
}

/** Whether what was heard begins with the whole script. `length` is how many heard words that takes. */
export function matchBeginning(heard: Heard, script: Script, maxErrors = 0): Match | undefined {
  return align(heard, script, maxErrors, false).whole;
}

/** Whether what was heard ends with the whole script. `length` is how many heard words that takes. */
export function matchEnding(heard: Heard, script: Script, maxErrors = 0): Match | undefined {
  const backwards = { tokens: script.tokens.toReversed(), loose: script.loose.toReversed() };
  const reversed = { tokens: heard.tokens.toReversed(), variable: heard.variable.toReversed() };
  return align(reversed, backwards, maxErrors, true).whole;
}

export function matchesWhole(heard: Heard, script: Script, maxErrors = 0): boolean {
  return align(heard, script, maxErrors, false).exact;
}

interface Alignment {
  /** All of the heard words against the best start of the script. */
  opening?: Match;
  /** All of the script against the best start of the heard words. */
  whole?: Match;
  exact: boolean;
}

/** Edit distance over words, following only the cells within `maxErrors`, so that a mismatch costs a row or two. */
function align(heard: Heard, script: Script, maxErrors: number, backwards: boolean): Alignment {
  const size = script.tokens.length;
  const rows: Map<number, number>[] = [new Map([[0, 0]])];
  const joined = (words: readonly string[], at: number): string =>
    backwards ? `${words[at + 1]}${words[at]}` : `${words[at]}${words[at + 1]}`;
  const reach = (i: number, j: number, errors: number): void => {
    if (errors > maxErrors || j > size || i > heard.tokens.length) return;
    const row = (rows[i] ??= new Map());
    if (errors >= (row.get(j) ?? Infinity)) return;
    // Deleting and setting again makes a row that is being walked visit the better cell.
    row.delete(j);
    row.set(j, errors);
  };
  let whole: Match | undefined;
  for (let i = 0; i < rows.length; i++) {
    const word = heard.tokens[i];
    for (const [j, errors] of rows[i] ?? []) {
      const expected = script.tokens[j];
      if (j === size && errors <= (whole?.errors ?? Infinity)) whole = { errors, length: i };
      reach(i, j + 1, script.loose[j] && script.loose[j - 1] ? errors : errors + 1);
      if (word === undefined) continue;
      reach(i + 1, j, heard.variable[i] && script.loose[j - 1] ? errors : errors + 1);
      if (expected === undefined) continue;
      const agree = word === expected || (heard.variable[i] && script.loose[j]) || soundsAlike(word, expected);
      reach(i + 1, j + 1, agree ? errors : errors + 1);
      if (agree) continue;
      // A recogniser writes "voice mail" on one call and "voicemail" on the next.
      if (joined(heard.tokens, i) === expected) reach(i + 2, j + 1, errors);
      if (joined(script.tokens, j) === word) reach(i + 1, j + 2, errors);
    }
  }
  const last = rows[heard.tokens.length];
  let opening: Match | undefined;
  for (const [length, errors] of last ?? []) {
    const better = !opening || errors < opening.errors || (errors === opening.errors && length > opening.length);
    if (better) opening = { errors, length };
  }
  return { opening, whole, exact: last?.has(size) ?? false };
}

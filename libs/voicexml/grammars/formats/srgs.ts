import { GrammarError, type InputMode } from '../../grammar.js';
import { illegal, quoted, repeat, type Expansion, type Origin, type TagFormat } from '../rules.js';

// What the two forms of SRGS have in common.

export function modeNamed(name: string, origin: Origin, line: number): InputMode {
  const mode = name.trim().toLowerCase();
  if (mode !== 'voice' && mode !== 'dtmf') throw illegal(`the mode ${quoted(name)} is not voice or dtmf`, origin, line);
  return mode;
}

export function tagFormatNamed(name: string | undefined, origin: Origin, line: number): TagFormat {
  if (name === 'semantics/1.0') return 'script';
  if (name === 'semantics/1.0-literals') return 'literals';
  if (name === 'Nuance') return 'gsl';
  if (!name || /^(?:swi-semantics|semantics(?:-ms)?)\/1\.0/.test(name)) return 'loose';
  const message = `the tag format ${quoted(name)} is not supported; use semantics/1.0 or semantics/1.0-literals`;
  throw new GrammarError('error.unsupported.format', message, { uri: origin.uri, line });
}

/** Section 2.5: `3`, `0-1` or `2-`. */
export function repeated(item: Expansion, range: string, origin: Origin, line: number): Expansion {
  const [, least, dash, most] = /^(\d{1,9})(?:(-)(\d{1,9})?)?$/.exec(range.replaceAll(/\s/g, '')) ?? [];
  const min = Number(least);
  const max = dash ? Number(most ?? Infinity) : min;
  if (min <= max) return repeat(item, min, max);
  throw illegal(`the repeat ${quoted(range)} is not a count or a rising range, such as 3, 0-1 or 2-`, origin, line);
}

/** Section 4.5. An inline grammar has the language of its document. */
export function checkLanguage(hasLanguage: boolean, mode: InputMode | undefined, origin: Origin, line: number): void {
  if (!hasLanguage && mode === 'voice' && !origin.inline)
    origin.warn('a voice grammar must declare its language', line);
}

export function singleSpaced(text: string): string {
  return text.trim().replaceAll(/\s+/g, ' ');
}

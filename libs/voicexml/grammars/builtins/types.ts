import type { Value } from '../../script/value.js';
import type { Expansion } from '../rules.js';

export const BUILTIN_TYPES = ['boolean', 'currency', 'date', 'digits', 'number', 'phone', 'time'] as const;
export type BuiltinType = (typeof BUILTIN_TYPES)[number];

export interface Parameters {
  /** How many digits. */
  min: number;
  max: number;
  /** The keys of a boolean. */
  yes: string;
  no: string;
}

export interface Builtin {
  body: Expansion;
  examples: string[];
  meaning: (tokens: string[]) => Value;
}

export type Builtins = Record<BuiltinType, (parameters: Parameters) => Builtin>;

/** As near to `usual` digits as the lengths allow. */
export function exampleDigits({ min, max }: Parameters, usual: number, digits = '1234567890'): string {
  return ''.padEnd(Math.min(Math.max(usual, min), max), digits);
}

/** From the range that North America keeps for fiction. */
export const EXAMPLE_PHONE = '2025550123';

/** `hhmmx`, where x is `a`, `p`, `h` for the 24-hour clock, or `?` when it could be either half of the day. */
export function timeOf(hour: number, minute: number, half?: 'a' | 'p'): string {
  return `${padded(hour)}${padded(minute)}${hour === 0 || hour > 12 ? 'h' : (half ?? '?')}`;
}

export function padded(number: number): string {
  return String(number).padStart(2, '0');
}

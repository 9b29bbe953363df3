import { ScriptError, wordingOf, type Step } from '../script.js';
import type { TextLine } from './text.js';

const LINE = /^([ia]) ?\.(.*)$/i;

export const isAutotestLine = ({ text }: TextLine): boolean => LINE.test(text);

/** The line format of VoiceXML Autotest: `i.PROMPT%DIGITS` and `a.PROMPT`. */
export function stepsOfLines(lines: readonly TextLine[]): Step[] {
  return lines.flatMap(({ where, text }): Step[] => {
    const [, kind, rest = ''] = LINE.exec(text) ?? [];
    if (kind === undefined) throw new ScriptError(where, 'expected i.PROMPT%DIGITS or a.PROMPT.');
    if (kind.toLowerCase() === 'a') return [{ kind: 'hear', where, anyOf: [wordingOf(rest)] }];
    // The last one, since a prompt may name a percentage.
    const mark = rest.lastIndexOf('%');
    const keys = rest.slice(mark + 1).trim();
    if (mark < 0 || keys === '')
      throw new ScriptError(where, 'expected % and the keys to answer with, after the prompt.');
    return [
      { kind: 'hear', where, anyOf: [wordingOf(rest.slice(0, mark))] },
      { kind: 'press', where, keys },
    ];
  });
}

import { stripVTControlCharacters } from 'node:util';
import { ScriptError, type Script, type Step, type Where } from '../script.js';

/** A script as its file has it, before it is checked and given its values. */
export type Draft = Omit<Script, 'values'> & { rows?: { file: string; where: Where } };

export interface TextLine {
  where: Where;
  indent: number;
  text: string;
}

const MOST_LINE_CHARACTERS = 5000;

export const nameOfFile = (file: string): string => file.replace(/^.*[/\\]/, '').replace(/(?<=.)\.[^.]*$/, '');

export const tagsIn = (text: string): string[] => text.toLowerCase().match(/[^\s,;@]+/g) ?? [];

/** What the two formats of plain lines share: blank lines, comments, and `Name:`, `Tags:` and `Rows:`. */
export function parseText(file: string, text: string, stepsOf: (lines: TextLine[]) => Step[]): Draft {
  const draft: Draft = { name: nameOfFile(file), file, tags: [], steps: [] };
  const lines: TextLine[] = [];
  for (const [index, written] of text.split('\n').entries()) {
    const where = `${file}:${index + 1}`;
    if (written.length > MOST_LINE_CHARACTERS) {
      throw new ScriptError(where, `expected a line of at most ${MOST_LINE_CHARACTERS} characters.`);
    }
    // Word processors, terminals and chat programs leave invisible characters, odd spaces and fences behind.
    const line = stripVTControlCharacters(written)
      .replaceAll(/\p{Cf}/gu, '')
      .replaceAll(/[\s\p{Cc}]/gu, ' ');
    const [, heading, value = ''] = /^(?:#|\/\/)? *(name|tags|rows) *: *(.+)$/i.exec(line.trim()) ?? [];
    if (heading?.toLowerCase() === 'name') draft.name = value;
    else if (heading?.toLowerCase() === 'tags') draft.tags.push(...tagsIn(value));
    else if (heading) draft.rows = { file: value, where };
    else if (!/^ *(?:#|\/\/|```|$)/.test(line)) lines.push({ where, indent: line.search(/\S/), text: line.trim() });
  }
  return { ...draft, steps: stepsOf(lines) };
}

import { CsvError, parse } from 'csv-parse/sync';
import { plainName } from '../placeholders.js';
import { ScriptError, type Where } from '../script.js';

export interface Row {
  where: Where;
  values: Record<string, string>;
}

/** Each row is a call. */
const MOST_ROWS = 10_000;
const DELIMITERS = [',', ';', '\t', '|'];
/** A spreadsheet may have a title and a note or two above its header. */
const MOST_LINES_ABOVE = 50;

/** A long number that was rounded, or a formula that failed. */
const SPOILT = /^(?:\d(?:[.,]\d+)?e[+-]\d+|#(?:DIV\/0!|N\/A|REF!|VALUE!|NAME\?|NUM!)|NaN)$/i;

interface CsvLine {
  line: number;
  cells: string[];
}

/** A number as a spreadsheet writes it in any country becomes 1012.50, or 80 for 80.0. */
function plainNumber(cell: string): string {
  const [, digits, exponent] = /^\d\.(\d{1,14})e\+(\d+)$/i.exec(cell) ?? [];
  if (digits !== undefined && digits.length >= Number(exponent)) return String(Number(cell));
  const [, whole, decimals = ''] =
    /^(\d{1,3}(?:[ '’]\d{3})+|\d{1,3}(?:\.\d{3})+(?=,)|\d+)(?:[.,](\d\d?))?$/.exec(cell.normalize('NFKC')) ?? [];
  if (whole === undefined) return cell;
  return whole.replaceAll(/\D/g, '') + (Number(decimals) > 0 ? `.${decimals}` : '');
}

function linesOf(text: string, delimiter: string): CsvLine[] {
  const lines: CsvLine[] = [];
  parse(text, {
    delimiter,
    to: MOST_ROWS * 2,
    trim: delimiter !== '\t',
    relax_quotes: true,
    relax_column_count: true,
    skip_records_with_empty_values: true,
    skip_empty_lines: true,
    on_record(record: string[], context) {
      // A spreadsheet keeps leading zeros by writing ="007".
      const cells = record.map((cell) =>
        cell
          .replaceAll(/\p{Cf}/gu, '')
          .trim()
          .replace(/^="(.*)"$/, '$1'),
      );
      lines.push({ line: context.lines, cells });
      return record;
    },
  });
  return lines;
}

/** The line and the delimiter that give the most of the columns that the script names. */
function findHeader(text: string, wanted: readonly string[]): { line: number; delimiter: string } {
  const candidates = text.split('\n', MOST_LINES_ABOVE).flatMap((written, index) =>
    DELIMITERS.map((delimiter) => {
      const names = written.split(delimiter).map((cell) => plainName(cell.replaceAll(/["\p{Cf}]/gu, '')));
      return { line: index + 1, delimiter, names, found: wanted.filter((name) => names.includes(name)).length };
    }),
  );
  return candidates.reduce((best, each) =>
    each.found > best.found ||
    (each.found === best.found && each.line === best.line && each.names.length > best.names.length)
      ? each
      : best,
  );
}

/** The rows of a CSV file, with those of `columns` that it has. Errors quote no cell, which may be a secret. */
export function parseRows(file: string, text: string, columns: readonly string[]): Row[] {
  const wanted = [...new Set(columns.map(plainName))];
  const { line: headerLine, delimiter } = findHeader(text, wanted);
  let lines: CsvLine[];
  try {
    lines = linesOf(
      text
        .replaceAll(/^```.*/gm, '')
        .split('\n')
        .fill('', 0, headerLine - 1)
        .join('\n'),
      delimiter,
    );
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new ScriptError(
      `${file}:${Number(error.lines) || 1}`,
      'this is not valid CSV. Expected every quote to be closed.',
    );
  }
  const [header, ...rest] = lines;
  const names = header?.cells.map(plainName) ?? [];
  const used = wanted.filter((name) => names.includes(name));
  const refuse = (line: number, problem: string): never => {
    throw new ScriptError(`${file}:${line}`, problem);
  };
  if (used.length === 0)
    refuse(
      headerLine,
      `expected a header with the columns that the script names: ${wanted.join(', ') || 'it names none'}.`,
    );
  const twice = used.find((name) => names.indexOf(name) !== names.lastIndexOf(name));
  if (twice !== undefined) refuse(headerLine, `expected one column "${twice}", but there are two.`);
  // Files that were joined repeat their header.
  const body = rest.filter(({ cells }) => cells.map(plainName).join() !== names.join());
  if (body.length === 0) refuse(headerLine, 'expected at least one row under the header.');
  if (body.length > MOST_ROWS) refuse(body[MOST_ROWS]?.line ?? 1, `expected at most ${MOST_ROWS} rows.`);
  return body.map(({ line, cells }) => {
    if (cells.slice(names.length).some(Boolean)) {
      refuse(
        line,
        `expected ${names.length} cells, as in the header. Put quotes around a value that holds "${delimiter}".`,
      );
    }
    const cellOf = (name: string): string => {
      const cell = cells[names.indexOf(name)] || refuse(line, `expected a value under "${name}".`);
      const value = plainNumber(cell);
      if (SPOILT.test(value))
        refuse(line, `a spreadsheet has spoilt the value under "${name}". Format that column as text.`);
      return value;
    };
    return { where: `${file}:${line}`, values: Object.fromEntries(used.map((name) => [name, cellOf(name)])) };
  });
}

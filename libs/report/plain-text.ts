import stringWidth from 'string-width';

// Escape sequences steer a terminal, and direction overrides make a line read as something else.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu;
// Latin text, quotes, arrows and box lines take one column each, which spares most lines the slow measure.
const ONE_COLUMN_EACH = /^[ -\u02ff\u2010-\u2027\u2190-\u2193\u2500-\u257f\u2717]*$/;
const graphemes = new Intl.Segmenter('en');

/** The text on one line, with no control characters. */
export function oneLine(text: string): string {
  return text
    .replace(/[^\S ]/g, ' ')
    .replace(UNPRINTABLE, '')
    .replace(/ {2,}/g, ' ')
    .trim();
}

export function columnsOf(text: string): number {
  return ONE_COLUMN_EACH.test(text) ? text.length : stringWidth(text);
}

/** At most `columns` wide, ending in an ellipsis if it was cut. */
export function clip(text: string, columns: number): string {
  if (columns < 1) return '';
  if (ONE_COLUMN_EACH.test(text)) return text.length <= columns ? text : `${text.slice(0, columns - 1).trimEnd()}…`;
  let used = 0;
  let fitsWithEllipsis = 0;
  for (const { segment, index } of graphemes.segment(text)) {
    used += columnsOf(segment);
    if (used > columns) return `${text.slice(0, fitsWithEllipsis).trimEnd()}…`;
    if (used < columns) fitsWithEllipsis = index + segment.length;
  }
  return text;
}

/** Breaks one line at spaces into at most `maxLines`, and clips what is left. */
export function wrap(text: string, columns: number, maxLines: number): string[] {
  const lines: string[] = [];
  let rest = text;
  while (rest.length > columns && lines.length < maxLines - 1) {
    const space = rest.lastIndexOf(' ', columns);
    if (space < 1) break;
    lines.push(rest.slice(0, space));
    rest = rest.slice(space + 1);
  }
  return rest ? [...lines, clip(rest, columns)] : lines;
}

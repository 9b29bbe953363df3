import type { Finding, IvrMap, Source } from '#libs/map/format';
import { oneLine, wrap } from '#libs/report/plain-text';
import { textTree } from '#libs/report/tree';
import { counted, inputName, sourceName } from '#libs/report/wording';
import { failsTheRun } from '../exit-status.js';
import { clockTime, colours, columns } from './screen.js';

/** More would scroll the errors off the screen. The report has them all. */
const MAX_WARNINGS_SHOWN = 10;
const MAX_LINES_A_FINDING = 8;

export function placeOf(path: readonly string[]): string {
  return path.length === 0 ? 'at the start' : `at ${path.map((input) => `[${inputName(input)}]`).join(' ')}`;
}

/** The closing tree, the findings and the totals. */
export function summaryOf(map: IvrMap): string[] {
  const open = map.findings.filter(({ accepted }) => accepted === undefined);
  const errors = open.filter(failsTheRun);
  const warnings = open.filter(({ severity }) => severity === 'warning');
  const unshown = warnings.length - MAX_WARNINGS_SHOWN;
  const notes = open.length - errors.length - warnings.length;
  const accepted = map.findings.length - open.length;
  const leftAlone = map.leftAlone?.length ?? 0;

  const verdict = [
    errors.length > 0 ? colours.red(counted(errors.length, 'error')) : colours.green('no errors'),
    warnings.length > 0 && colours.yellow(counted(warnings.length, 'warning')),
    notes > 0 && counted(notes, 'note'),
    accepted > 0 && `${accepted} accepted`,
  ];
  const menus = counted(map.nodes.filter(({ kind }) => kind === 'menu').length, 'menu');
  const cost = `${counted(map.cost.calls, 'call')}, ${clockTime(map.cost.callSeconds)} of call time`;

  const paragraphs = [
    textTree(map, { width: columns(), colour: colours.isColorSupported }),
    [
      ...[...errors, ...warnings.slice(0, MAX_WARNINGS_SHOWN)].flatMap(linesOf),
      ...(unshown > 0 ? [`  The report has ${counted(unshown, 'more warning')}.`] : []),
    ],
    [
      `${colours.bold(menus)}: ${verdict.filter(Boolean).join(', ')}. ${cost}.`,
      ...(leftAlone > 0
        ? [`Some inputs were left alone, in ${counted(leftAlone, 'place')}. The report says why.`]
        : []),
      ...(map.complete ? [] : [colours.yellow(oneLine(`The map is incomplete. ${map.stoppedBy ?? ''}`))]),
    ],
  ];
  return paragraphs.filter((lines) => lines.length > 0).flatMap((lines) => ['', ...lines]);
}

function linesOf({ type, severity, path, message, advice, source }: Finding): string[] {
  const heading = severity === 'error' ? colours.red(`✗ ${type}`) : colours.yellow(`! ${type}`);
  // The one finding whose advice is a thing to type.
  return entryOf(heading, path, [message, advice?.includes('--') ? advice : ''].join(' '), source);
}

/** A heading with its place, and the text indented below it. */
export function entryOf(heading: string, path: readonly string[], text: string, source?: Source): string[] {
  return [
    `${heading} ${oneLine(placeOf(path) + (source ? `, in ${sourceName(source)}` : ''))}`,
    ...wrap(oneLine(text), columns() - 2, MAX_LINES_A_FINDING).map((line) => `  ${line}`),
  ];
}

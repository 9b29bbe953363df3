import type { Figures, LoadReport } from '#libs/load/report';
import {
  amountOf,
  causesOf,
  MEASURE_NAMES,
  MEASURES,
  PERCENTILES,
  rangeOf,
  statusesOf,
  whole,
} from '#libs/load/wording';
import { clip, oneLine, wrap } from '#libs/report/plain-text';
import { clockTime, colours, columns, isLive, print, show } from '../terminal/screen.js';
import type { Watcher } from './here.js';

/** When piped, a line this often, or twenty in all if that is rarer. */
const PLAIN_SECONDS = 10;
const PLAIN_LINES = 20;

/** The first column is set left, and so is a last one that has no heading. */
function table(heads: string[], rows: string[][]): string[] {
  const widths = heads.map((head, column) => Math.max(head.length, ...rows.map((row) => row[column]?.length ?? 0)));
  const line = (cells: string[]): string => {
    const padded = cells.map((cell, column) =>
      column === 0 ? cell.padEnd(widths[0]!) : cell.padStart(widths[column] ?? 0),
    );
    return clip(`  ${padded.join('  ')}`.trimEnd(), columns());
  };
  return rows.length === 0 ? [] : [colours.dim(line(heads)), ...rows.map(line)];
}

function measureLines(totals: Figures): string[] {
  const rows = MEASURES.filter((name) => totals[name]).map((name) => [
    MEASURE_NAMES[name],
    ...PERCENTILES.map(([part]) => amountOf(name, totals[name]?.[part])),
  ]);
  return table(['', ...PERCENTILES.map(([, head]) => head)], rows);
}

function countsOf(totals: Figures): string {
  const { attempts, answered, failed, unjudged } = totals;
  const reasons = failed > 0 ? ` (${[causesOf(totals), statusesOf(totals)].filter(Boolean).join('; ')})` : '';
  return `${whole(attempts)} placed, ${whole(answered)} answered, ${whole(failed)} failed${reasons}${unjudged > 0 ? `, ${whole(unjudged)} not judged` : ''}`;
}

const paragraph = (text: string): string[] => wrap(oneLine(text), columns(), Infinity);

/** Shows the figures as they come: in place on a terminal, and as a line now and then in a log. */
export function liveView(): Watcher {
  let phase = '';
  let printedSeconds = 0;
  return {
    onPhase(text) {
      if (isLive) show([clip(oneLine(text), columns())]);
      else if (text !== phase) print(oneLine(text));
      phase = text;
    },
    onReport({ seconds, plannedSeconds, openCalls, totals, capacity }) {
      const head = `${clockTime(seconds)} of ${clockTime(plannedSeconds)}  ${whole(openCalls)} open  ${countsOf(totals)}`;
      const finding = capacity.result === 'degraded' ? ['', ...paragraph(capacity.sentence).map(colours.red)] : [];
      if (isLive) return show([clip(head, columns()), '', ...measureLines(totals), ...finding]);
      if (seconds < printedSeconds + Math.max(PLAIN_SECONDS, plannedSeconds / PLAIN_LINES)) return;
      printedSeconds = seconds;
      print(head);
    },
  };
}

export function summaryLines({ levels, totals, capacity, thresholds, notices, stoppedBy }: LoadReport): string[] {
  const rows = levels.map((level) => [
    rangeOf(level),
    whole(level.attempts),
    whole(level.failed),
    ...(['answerMs', 'firstAudioMs', 'responseMs', 'mos'] as const).map((name) => amountOf(name, level[name]?.p95)),
    causesOf(level),
  ]);
  const tint = { held: colours.green, degraded: colours.red, faulty: colours.red, inconclusive: colours.yellow }[
    capacity.result
  ];
  const broken = thresholds.filter((threshold) => threshold.broken);
  return [
    '',
    colours.bold('By load') + colours.dim(' (what 95% were within)'),
    ...table(['At once', 'Placed', 'Failed', 'Answer', 'First audio', 'Key to prompt', 'MOS'], rows),
    '',
    colours.bold('The whole run'),
    ...measureLines(totals),
    '',
    ...paragraph(`${countsOf(totals)}.`),
    ...[stoppedBy ?? [], notices].flat().flatMap(paragraph).map(colours.yellow),
    ...broken.map(({ name, value, limit }) =>
      colours.red(`Threshold broken: ${name}: ${value}, with a limit of ${limit}.`),
    ),
    '',
    ...paragraph(capacity.sentence).map((line) => colours.bold(tint(line))),
  ];
}

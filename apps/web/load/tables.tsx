import type { ReactNode } from 'react';
import type { LoadReport } from '#libs/load/report';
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
import { clockTime } from '../parts/amounts.js';

interface Row {
  name: string;
  figures: string[];
  /** What is wrong, if anything is. */
  trouble?: string;
}

function Table({ label, heads, rows }: { label: string; heads: string[]; rows: Row[] }): ReactNode {
  return (
    <div className="card flush">
      <div className="scrolls" role="group" aria-label={`Table by ${label.toLowerCase()}`} tabIndex={0}>
        <table>
          <thead>
            <tr>
              <th>{label}</th>
              {heads.map((head) => (
                <th key={head} className="figure">
                  {head}
                </th>
              ))}
              <td className="wide" />
            </tr>
          </thead>
          <tbody>
            {rows.map(({ name, figures, trouble }, position) => (
              <tr key={position}>
                <th scope="row">{name}</th>
                {figures.map((figure, column) => (
                  <td key={column} className="figure">
                    {figure}
                  </td>
                ))}
                <td className="wide poor">{trouble}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </div>
  );
}

export function LevelTable({ load }: { load: LoadReport }): ReactNode {
  const rows = load.levels.map((level) => ({
    name: rangeOf(level),
    figures: [
      ...[level.attempts, level.failed].map(whole),
      ...MEASURES.map((name) => amountOf(name, level[name]?.p95)),
    ],
    trouble: [causesOf(level), statusesOf(level)].filter(Boolean).join(' · '),
  }));
  return <Table label="Calls at once" heads={['Placed', 'Failed', ...Object.values(MEASURE_NAMES)]} rows={rows} />;
}

export function MeasureTable({ load: { totals } }: { load: LoadReport }): ReactNode {
  const rows = MEASURES.filter((name) => totals[name]).map((name) => ({
    name: MEASURE_NAMES[name],
    figures: PERCENTILES.map(([part]) => amountOf(name, totals[name]?.[part])),
  }));
  return <Table label="Measure" heads={PERCENTILES.map(([, head]) => head)} rows={rows} />;
}

export function ThresholdTable({ load }: { load: LoadReport }): ReactNode {
  const rows = load.thresholds.map(({ name, limit, value, broken }) => ({
    name,
    figures: [String(value), String(limit)],
    trouble: broken ? 'Broken' : '',
  }));
  return <Table label="Threshold" heads={['Measured', 'Limit']} rows={rows} />;
}

export function JourneyTable({ load }: { load: LoadReport }): ReactNode {
  const rows = load.journeys.map(({ name, weight, attempts, failed, checkedPercent }) => ({
    name,
    figures: [String(weight), whole(attempts), whole(failed), `${checkedPercent}%`],
  }));
  return <Table label="Journey" heads={['Weight', 'Placed', 'Failed', 'Speech checked']} rows={rows} />;
}

export function WorkerTable({ load }: { load: LoadReport }): ReactNode {
  const rows = load.workers.map(({ name, callers, attempts, worstLagMs, sentLateMs, lostAtSeconds }) => ({
    name,
    figures: [whole(callers), whole(attempts), amountOf('answerMs', sentLateMs?.p99), amountOf('answerMs', worstLagMs)],
    trouble: lostAtSeconds === undefined ? '' : `Lost at ${clockTime(lostAtSeconds)}`,
  }));
  return <Table label="Worker" heads={['Callers', 'Placed', '99% of packets sent within', 'Worst lag']} rows={rows} />;
}

import type { ReactNode } from 'react';
import type { Figures, LoadReport } from '#libs/load/report';
import { type Measure, MEASURE_NAMES, whole } from '#libs/load/wording';
import { clockTime } from '../parts/amounts.js';
import { type Axis, Chart, type Series } from './chart.js';

function FigureCharts({ axis, rows }: { axis: Axis; rows: Figures[] }): ReactNode {
  const worstOf = (measure: Measure, tone: Series['tone'], unit = ''): Series => ({
    name: MEASURE_NAMES[measure] + unit,
    tone,
    values: rows.map((row) => row[measure]?.p95),
  });
  const calls: Series[] = [
    { name: 'Placed', tone: 'first', values: rows.map(({ attempts }) => attempts) },
    { name: 'Failed', tone: 'error', values: rows.map(({ failed }) => failed) },
    { name: 'Not judged', tone: 'warning', values: rows.map(({ unjudged }) => unjudged || undefined) },
  ];
  const delays = [worstOf('answerMs', 'first'), worstOf('firstAudioMs', 'second'), worstOf('responseMs', 'warning')];
  const line = [
    worstOf('jitterMs', 'first', ' in ms'),
    worstOf('lossPercent', 'error', ' in %'),
    worstOf('mos', 'second'),
  ];
  return (
    <>
      <Chart title="Calls" axis={axis} series={calls} />
      <Chart title="Delays in ms, 95th percentile" axis={axis} series={delays} />
      <Chart title="Line quality, 95th percentile" axis={axis} series={line} />
    </>
  );
}

export function TimeCharts({ load: { timeline, status } }: { load: LoadReport }): ReactNode {
  const places = timeline.map(({ fromSeconds, toSeconds }) => (fromSeconds + toSeconds) / 2);
  const axis = { name: 'time', places, end: timeline.at(-1)?.toSeconds ?? 0, label: clockTime };
  // A second is counted once the calls that were open in it have ended.
  const counted = status === 'running' ? timeline.findLastIndex(({ calls }) => calls > 0) + 1 : timeline.length;
  const open: Series = {
    name: 'Taken by the IVR',
    tone: 'first',
    values: timeline.slice(0, counted).map(({ calls }) => calls),
  };
  return (
    <div className="charts">
      <Chart title="Calls at once" axis={axis} series={[open]} />
      <FigureCharts axis={axis} rows={timeline} />
    </div>
  );
}

export function LevelCharts({ load: { levels, capacity } }: { load: LoadReport }): ReactNode {
  const places = levels.map(({ toCalls }) => toCalls);
  const axis = { name: 'calls at once', places, end: places.at(-1) ?? 0, label: whole, limit: capacity.degradedAt };
  return (
    <div className="charts three">
      <FigureCharts axis={axis} rows={levels} />
    </div>
  );
}

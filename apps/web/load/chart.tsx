import type { ReactNode } from 'react';

const WIDTH = 560;
const HEIGHT = 190;
const PLOT = { left: 64, right: WIDTH - 26, top: 10, bottom: HEIGHT - 24 };

export interface Series {
  name: string;
  tone: 'first' | 'second' | 'error' | 'warning';
  /** One for each place. A line is drawn across the places that have none. */
  values: (number | undefined)[];
}

export interface Axis {
  name: string;
  places: number[];
  end: number;
  label: (place: number) => string;
  /** Where the IVR degraded. */
  limit?: number | undefined;
}

/** From 0, in steps of 1, 2 or 5 times a power of ten, to `most` or just past it. */
function ticksTo(most: number): number[] {
  const rough = Math.max(most, 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(1, power * ([1, 2, 5].find((factor) => power * factor >= rough) ?? 10));
  return Array.from({ length: Math.ceil(Math.max(most, 1) / step) + 1 }, (_, index) => index * step);
}

export function Chart({ title, axis, series }: { title: string; axis: Axis; series: Series[] }): ReactNode {
  const drawn = series.filter(({ values }) => values.some((value) => value !== undefined));
  if (drawn.length === 0) return null;
  const most = Math.max(...drawn.flatMap(({ values }) => values.map((value) => value ?? 0)));
  const levels = ticksTo(most);
  const x = (place: number): number => PLOT.left + ((PLOT.right - PLOT.left) * place) / Math.max(1, axis.end);
  const y = (value: number): number => PLOT.bottom - ((PLOT.bottom - PLOT.top) * value) / (levels.at(-1) ?? 1);
  return (
    <figure className="card chart">
      <figcaption>
        <h3>{title}</h3>
        {drawn.map(({ name, tone }) => (
          <span key={name} className={`legend ${tone}`}>
            {name}
          </span>
        ))}
      </figcaption>
      <svg
        viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
        role="img"
        aria-label={`${title}, by ${axis.name}. The highest is ${most}.`}
      >
        {levels.map((level) => (
          <g key={level}>
            <line className="rule" x1={PLOT.left} x2={PLOT.right} y1={y(level)} y2={y(level)} />
            <text x={PLOT.left - 8} y={y(level) + 4} textAnchor="end">
              {level.toLocaleString('en')}
            </text>
          </g>
        ))}
        {ticksTo(axis.end)
          .filter((place) => place <= axis.end)
          .map((place) => (
            <text key={place} x={x(place)} y={HEIGHT - 5} textAnchor="middle">
              {axis.label(place)}
            </text>
          ))}
        {axis.limit !== undefined && (
          <line className="limit" x1={x(axis.limit)} x2={x(axis.limit)} y1={PLOT.top} y2={PLOT.bottom} />
        )}
        {drawn.map(({ name, tone, values }) => {
          const points = axis.places.flatMap((place, at) =>
            values[at] === undefined ? [] : { place, value: values[at] },
          );
          return (
            <g key={name} className={tone}>
              <polyline points={points.map(({ place, value }) => `${x(place)},${y(value)}`).join(' ')} />
              {points.map(({ place, value }) => (
                <circle key={place} cx={x(place)} cy={y(value)} r={2}>
                  <title>{`${name}: ${value} at ${axis.label(place)}`}</title>
                </circle>
              ))}
            </g>
          );
        })}
      </svg>
    </figure>
  );
}

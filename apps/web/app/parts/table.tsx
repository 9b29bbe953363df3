import type { ReactNode } from 'react';

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  /** `main` names its row and takes the spare width. A `figure` is set to the right. `minor` is left out on a phone. */
  is?: 'main' | 'figure' | 'minor' | 'minor figure';
}

interface Props<Row> {
  name: string;
  rows: readonly Row[];
  keyOf: (row: Row) => string;
  columns: Column<Row>[];
}

/** On a phone, each row becomes a small card. */
export function Table<Row>({ name, rows, keyOf, columns }: Props<Row>): ReactNode {
  return (
    <div className="card flush">
      <table className="list" aria-label={name}>
        <thead>
          <tr>
            {columns.map(({ title, is }) => (
              <th key={title} className={is}>
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={keyOf(row)}>
              {columns.map(({ title, cell, is }) => (
                <td key={title} className={is} data-title={title}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

import type { ReactNode } from 'react';
import type { CallSummary } from '#libs/map/format';
import { duration } from '../parts/amounts.js';
import { useAtlas } from '../parts/atlas.js';
import { Keycaps } from '../parts/keys.js';
import { useLongList } from '../parts/long-list.js';

const FIRST_ROWS = 10;
// Below this, ITU-T G.107 (Annex B) expects many users to be dissatisfied.
const POOR_MOS = 3.6;

export const ENDINGS: Record<CallSummary['endedBy'], string> = {
  us: 'We hung up',
  ivr: 'IVR hung up',
  transfer: 'Transferred',
  failure: 'Failed',
};

export function Calls({ calls }: { calls: CallSummary[] }): ReactNode {
  const { shown, showAll } = useLongList(calls, FIRST_ROWS);
  const { callLink = (_, text) => text } = useAtlas();
  const scores = calls.flatMap(({ mos }) => mos ?? []).sort((a, b) => a - b);
  const failed = calls.filter(({ endedBy }) => endedBy === 'failure').length;
  return (
    <>
      <p className="lead muted">
        {failed > 0 ? `${failed} of ${calls.length} failed.` : 'No call failed.'}
        {scores.length > 0 &&
          ` MOS estimates the line’s quality from 1 (bad) to 4.5 (best): the median was ${scores[scores.length >> 1]?.toFixed(1)} and the lowest ${scores[0]?.toFixed(1)}.`}
      </p>
      <div className="card flush">
        <div className="scrolls" role="group" aria-label="Table of calls" tabIndex={0}>
          <table>
            <thead>
              <tr>
                <th>Call</th>
                <th className="figure">Length</th>
                <th className="figure">Loss</th>
                <th className="figure">Jitter</th>
                <th className="figure">MOS</th>
                <th>Ending</th>
                <th className="wide">Inputs</th>
              </tr>
            </thead>
            <tbody>
              {shown.map(({ id, seconds, inputs, endedBy, loss, jitterMs, mos }, position) => (
                <tr key={position}>
                  <th scope="row">{callLink(id, id)}</th>
                  <td className="figure">{duration(seconds)}</td>
                  <td className="figure">{loss === undefined ? '–' : `${(loss * 100).toFixed(1)}%`}</td>
                  <td className="figure">{jitterMs === undefined ? '–' : `${jitterMs.toFixed(1)} ms`}</td>
                  <td className={mos !== undefined && mos < POOR_MOS ? 'figure poor' : 'figure'}>
                    {mos?.toFixed(1) ?? '–'}
                  </td>
                  <td className={endedBy === 'failure' ? 'poor' : undefined}>{ENDINGS[endedBy]}</td>
                  <td className="wide">
                    <Keycaps inputs={inputs} />
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        </div>
        {showAll && (
          <button type="button" className="more" onClick={showAll}>
            Show all {calls.length} calls
          </button>
        )}
      </div>
    </>
  );
}

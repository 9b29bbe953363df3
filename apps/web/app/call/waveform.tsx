import { useEffect, useMemo, useRef, type CSSProperties, type ReactNode } from 'react';
import type { Timeline } from '#apps/api/web/schemas';
import { clockTime } from '../../parts/amounts.js';
import { Icon } from '../../parts/icon.js';
import { Keycap } from '../../parts/keys.js';
import { heardName } from './conversation.js';
import type { Playback } from './use-playback.js';

/** Room for the first words of each prompt. A longer call scrolls. */
const PX_A_SECOND = 48;
/** Stretched further, a short call shows its slices. */
const MOST_PX_A_SECOND = 160;
const SHORT_CALL_SECONDS = 12;
/** Of full scale. A call that is quieter than this is not stretched to look loud. */
const LEAST_PEAK = 25;

function outlineOf(peaks: readonly number[]): string {
  const most = peaks.reduce((top, peak) => Math.max(top, peak), LEAST_PEAK);
  const heights = peaks.map((peak) => (0.6 + (49 * peak) / most).toFixed(1));
  const upper = heights.map((height, slice) => `${slice + 0.5},-${height}`);
  const lower = heights.map((height, slice) => `${slice + 0.5},${height}`).reverse();
  return [...upper, ...lower].join(' ');
}

/** The call from left to right: keys above the sound, and words below it. The list of words and keys says the same. */
export function Waveform({ timeline, playback }: { timeline: Timeline; playback: Playback }): ReactNode {
  const { peaks, heard, sent, seconds } = timeline;
  const { state, toggle, seek, element } = playback;
  const lengthMs = 1000 * seconds;
  const atMs = Math.min(playback.atMs, lengthMs);
  const scroller = useRef<HTMLDivElement>(null);

  const lanes = useMemo(() => {
    const tickSeconds = seconds < SHORT_CALL_SECONDS ? 1 : 5;
    const share = (ms: number): string => `${(100 * ms) / lengthMs}%`;
    const from = (ms: number): CSSProperties => ({ left: share(ms) });
    return (
      <div aria-hidden="true">
        <div className="lane keys">
          {sent.map(({ input, startMs }, position) => (
            <span key={position} style={from(startMs)}>
              <Keycap input={input} />
            </span>
          ))}
        </div>
        <svg viewBox={`0 -50 ${peaks.length || 1} 100`} preserveAspectRatio="none">
          <polygon points={outlineOf(peaks)} />
        </svg>
        <div className="lane words">
          {heard.map((each) => (
            <span
              key={each.startMs}
              title={heardName(each)}
              style={{ ...from(each.startMs), width: share(each.endMs - each.startMs) }}
            >
              {heardName(each)}
            </span>
          ))}
        </div>
        <div className="lane ticks">
          {Array.from({ length: Math.ceil((seconds - 1) / tickSeconds) }, (_, tick) => (
            <span key={tick} style={from(1000 * tick * tickSeconds)}>
              {clockTime(tick * tickSeconds)}
            </span>
          ))}
        </div>
      </div>
    );
  }, [peaks, heard, sent, seconds, lengthMs]);

  useEffect(() => {
    const box = scroller.current;
    if (!box) return;
    const x = (box.scrollWidth * atMs) / lengthMs;
    if (x < box.scrollLeft || x > box.scrollLeft + box.clientWidth) box.scrollLeft = x - box.clientWidth / 5;
  }, [atMs, lengthMs]);

  return (
    <div className="card flush waveform">
      <div className="toolbar">
        {state !== 'absent' && (
          <button type="button" className="button primary" onClick={toggle}>
            <Icon name={state === 'playing' ? 'pause' : 'play'} /> {state === 'playing' ? 'Pause' : 'Play'}
          </button>
        )}
        <span className="figure">
          {clockTime(atMs / 1000)} <span className="muted">of {clockTime(seconds)}</span>
        </span>
        {state === 'absent' && (
          <span className="muted">
            {timeline.ending ? 'There is no recording.' : 'The recording is stored when the call ends.'}
          </span>
        )}
        {state === 'failed' && <span role="alert">The recording cannot be played.</span>}
        {element}
      </div>
      <div className="scrolls" ref={scroller}>
        <div className="track" style={{ minWidth: seconds * PX_A_SECOND, maxWidth: seconds * MOST_PX_A_SECOND }}>
          {lanes}
          <span className="playhead" style={{ left: `${(100 * atMs) / lengthMs}%` }} />
          <input
            type="range"
            aria-label="Position in the call"
            aria-valuetext={clockTime(atMs / 1000)}
            max={lengthMs}
            step={250}
            value={atMs}
            onChange={({ target }) => seek(target.valueAsNumber)}
          />
        </div>
      </div>
    </div>
  );
}

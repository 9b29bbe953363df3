import { createContext, use, useLayoutEffect, useRef, useState, type ReactNode } from 'react';
import { clockTime } from './amounts.js';
import { Icon } from './icon.js';

/** Finds the recording for an audio path of the map. The length of one on a server is known once it plays. */
export type Recordings = (path: string) => { seconds?: number; url: () => string } | undefined;

export const RecordingsContext = createContext<Recordings>(() => undefined);

/** Not `autoplay`: of two recordings started in quick succession, the one that loaded first would win. */
export function playAlone(chosen: HTMLAudioElement): void {
  for (const audio of document.querySelectorAll('audio')) if (audio !== chosen) audio.pause();
  // The element's own pause and error events tell what went wrong.
  chosen.play().catch(() => undefined);
}

/**
 * Renders nothing without a recording. The audio element exists only from a click until the end: browsers limit how
 * many a page may hold, and a large map has hundreds of prompts.
 */
export function Player({
  path,
  name,
  fromSeconds = 0,
}: {
  path: string | undefined;
  name: string;
  fromSeconds?: number;
}): ReactNode {
  const recording = use(RecordingsContext)(path ?? '');
  const audio = useRef<HTMLAudioElement>(null);
  const [state, setState] = useState<'idle' | 'playing' | 'paused' | 'failed'>('idle');
  const [positionSeconds, setPositionSeconds] = useState(fromSeconds);
  const [loadedSeconds, setLoadedSeconds] = useState<number>();
  const loaded = state === 'playing' || state === 'paused';
  useLayoutEffect(() => {
    if (loaded && audio.current) playAlone(audio.current);
  }, [loaded]);
  if (!recording) return null;
  const lengthSeconds = recording.seconds ?? loadedSeconds;
  const restingTime = lengthSeconds === undefined ? 'Play' : clockTime(Math.max(1, lengthSeconds));

  function toggle(): void {
    if (!audio.current) setState('playing');
    else if (audio.current.paused) playAlone(audio.current);
    else audio.current.pause();
  }

  function seek(seconds: number): void {
    setPositionSeconds(seconds);
    if (audio.current) audio.current.currentTime = seconds;
  }

  return (
    <span className="player">
      <button type="button" aria-label={`${state === 'playing' ? 'Pause' : 'Play'} ${name}`} onClick={toggle}>
        <Icon name={state === 'playing' ? 'pause' : 'play'} />
      </button>
      <input
        type="range"
        aria-label={`Position in ${name}`}
        aria-valuetext={clockTime(positionSeconds)}
        tabIndex={loaded ? 0 : -1}
        disabled={lengthSeconds === undefined}
        max={lengthSeconds ?? Number.MAX_SAFE_INTEGER}
        step="any"
        value={positionSeconds}
        onChange={(event) => seek(event.target.valueAsNumber)}
      />
      <span className="time">
        {state === 'failed' ? 'Cannot play' : loaded ? clockTime(positionSeconds) : restingTime}
      </span>
      {loaded && (
        <audio
          ref={audio}
          src={recording.url()}
          onLoadedMetadata={({ currentTarget }) => {
            setLoadedSeconds(currentTarget.duration);
            seek(positionSeconds);
          }}
          onPlay={() => setState('playing')}
          onPause={() => setState('paused')}
          onTimeUpdate={(event) => setPositionSeconds(event.currentTarget.currentTime)}
          onEnded={() => {
            setState('idle');
            setPositionSeconds(fromSeconds);
          }}
          onError={() => setState('failed')}
        />
      )}
    </span>
  );
}

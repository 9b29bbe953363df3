import { useRef, useState, type ReactNode } from 'react';
import { useSearchParams } from 'wouter';
import { playAlone } from '../../parts/player.js';

export interface Playback {
  atMs: number;
  state: 'absent' | 'paused' | 'playing' | 'failed';
  seek: (ms: number) => void;
  /** Plays from there, and puts that moment in the address. */
  playFrom: (ms: number) => void;
  toggle: () => void;
  /** To be rendered once. */
  element: ReactNode;
}

/** A place in a call's recording. `?t=` gives it in seconds. */
export function usePlayback(url: string | undefined): Playback {
  const [query, setQuery] = useSearchParams();
  const audio = useRef<HTMLAudioElement>(null);
  const [atMs, setAtMs] = useState(() => Math.max(0, 1000 * Number(query.get('t')) || 0) % 2 ** 31);
  const [state, setState] = useState<Playback['state']>('paused');

  function seek(ms: number): void {
    setAtMs(ms);
    if (audio.current) audio.current.currentTime = ms / 1000;
  }

  return {
    atMs,
    state: url ? state : 'absent',
    seek,
    playFrom(ms) {
      seek(ms);
      setQuery({ t: (ms / 1000).toFixed(1) }, { replace: true });
      if (audio.current) playAlone(audio.current);
    },
    toggle() {
      if (audio.current?.paused) playAlone(audio.current);
      else audio.current?.pause();
    },
    element: url && (
      <audio
        ref={audio}
        src={url}
        onLoadedMetadata={() => seek(atMs)}
        onPlay={() => setState('playing')}
        onPause={() => setState('paused')}
        onError={() => setState('failed')}
        onTimeUpdate={({ currentTarget }) => setAtMs(1000 * currentTarget.currentTime)}
      />
    ),
  };
}

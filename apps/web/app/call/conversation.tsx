import type { ReactNode } from 'react';
import type { Timeline } from '#apps/api/web/schemas';
import { clockTime } from '../../parts/amounts.js';
import { Keycap } from '../../parts/keys.js';
import type { Playback } from './use-playback.js';

type Heard = Timeline['heard'][number];

const SOUNDS = { speech: '…', ringing: '(ringing)', music: '(music)', beep: '(beep)', 'busy-tone': '(busy tone)' };
/** After a longer pause, the IVR has begun something new. */
const SAME_TURN_MS = 1500;

export function heardName({ kind, words, cutShort }: Heard): string {
  return words ? words + (cutShort ? '…' : '') : SOUNDS[kind];
}

interface Turn {
  startMs: number;
  input?: string;
  heard: Heard[];
}

function turnsOf({ heard, sent }: Timeline): Turn[] {
  const events: Turn[] = [
    ...sent.map(({ startMs, input }) => ({ startMs, input, heard: [] })),
    ...heard.map((each) => ({ startMs: each.startMs, heard: [each] })),
  ];
  const turns: Turn[] = [];
  for (const event of events.sort((a, b) => a.startMs - b.startMs)) {
    const open = turns.at(-1)?.heard;
    const pauseMs = event.startMs - (open?.at(-1)?.endMs ?? -Infinity);
    if (open && event.input === undefined && pauseMs < SAME_TURN_MS) open.push(...event.heard);
    else turns.push(event);
  }
  return turns;
}

export function Conversation({ timeline, playback }: { timeline: Timeline; playback: Playback }): ReactNode {
  const turns = turnsOf(timeline);
  const current = turns.findLast(({ startMs }) => startMs <= playback.atMs + 1);
  if (turns.length === 0) return <p className="card empty">Nothing was heard.</p>;
  return (
    <ol className="card flush rows conversation">
      {turns.map((turn, position) => (
        <li key={position} aria-current={turn === current || undefined}>
          <button
            type="button"
            className="link figure"
            aria-label={`Play from ${clockTime(turn.startMs / 1000)}`}
            onClick={() => playback.playFrom(turn.startMs)}
          >
            {clockTime(turn.startMs / 1000)}
          </button>
          <span className="muted">{turn.input === undefined ? 'IVR' : 'Caller'}</span>
          <p dir="auto">
            {turn.input === undefined ? turn.heard.map(heardName).join(' ') : <Keycap input={turn.input} />}
          </p>
        </li>
      ))}
    </ol>
  );
}

import { createParser, type EventSourceMessage } from 'eventsource-parser';
import { useEffect, useEffectEvent, useState } from 'react';
import type { CrawlView } from '#apps/api/schemas';
import type { IvrMap } from '#libs/map/format';
import { at, send } from '../server/request.js';

const RECONNECT_MS = 2000;

export interface LiveMap {
  /** Missing until the first has been drawn. */
  map?: IvrMap;
  /** The calls that are up. */
  calls: readonly string[];
  /** `over`: the last map has come. */
  link: 'opening' | 'open' | 'lost' | 'over';
}

/** Not an EventSource, which can neither send our header nor skip to a place in the log. */
async function watch(
  id: string,
  afterSeq: number,
  onEvent: (event: EventSourceMessage | 'open' | 'lost') => void,
  signal: AbortSignal,
): Promise<void> {
  let lastId = String(afterSeq);
  let isOver = false;
  const parser = createParser({
    onEvent(event) {
      lastId = event.id ?? lastId;
      isOver = event.event === 'end';
      onEvent(event);
    },
  });
  while (!signal.aborted) {
    try {
      const { body } = await send(at`/api/crawls/${id}/events`, { signal, headers: { 'last-event-id': lastId } });
      const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
      onEvent('open');
      for (let part = await reader?.read(); part && !part.done; part = await reader?.read()) parser.feed(part.value);
    } catch {
      // However it broke, the cure is to connect again.
    }
    if (isOver || signal.aborted) return;
    onEvent('lost');
    parser.reset();
    await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
  }
}

function after(live: LiveMap, event: EventSourceMessage | 'open' | 'lost'): LiveMap {
  if (typeof event === 'string') return { ...live, link: event };
  if (event.event === 'map') return { ...live, map: JSON.parse(event.data) as IvrMap };
  if (event.event === 'end') return { ...live, calls: [], link: 'over' };
  const { type, call } = JSON.parse(event.data) as { type: 'dial' | 'end'; call: string };
  return { ...live, calls: [...live.calls.filter((id) => id !== call), ...(type === 'dial' ? [call] : [])] };
}

function useIsVisible(): boolean {
  const [isVisible, setVisible] = useState(!document.hidden);
  useEffect(() => {
    const listening = new AbortController();
    document.addEventListener('visibilitychange', () => setVisible(!document.hidden), listening);
    return () => listening.abort();
  }, []);
  return isVisible;
}

/** A crawl's map as it grows. A hidden tab stops watching, since a browser has only six connections to a server. */
export function useLiveMap(crawl: CrawlView, onEnd: () => void): LiveMap {
  const [live, setLive] = useState<LiveMap>({ calls: [], link: 'opening' });
  const isRunning = crawl.status === 'running';
  const isWanted = (useIsVisible() || !isRunning) && (isRunning || live.link !== 'over');
  const ended = useEffectEvent(onEnd);
  const begin = useEffectEvent((signal: AbortSignal) => {
    const onEvent: Parameters<typeof watch>[2] = (event) => {
      setLive((old) => after(old, event));
      if (typeof event !== 'string' && event.event === 'end') ended();
    };
    void watch(crawl.id, isRunning ? 0 : crawl.facts, onEvent, signal);
  });
  useEffect(() => {
    const watching = new AbortController();
    if (isWanted) begin(watching.signal);
    return () => watching.abort();
  }, [isWanted]);
  return live;
}

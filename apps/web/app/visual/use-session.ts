import { useEffect, useState } from 'react';
import type { Reply, Screen } from '#apps/api/web/voicexml/schemas';
import { ask, at, post, Refused } from '../server/request.js';
import { type Action, useAction } from '../server/use-action.js';

const MISDIRECTED = 421;
/** Behind a load balancer with four api processes, one request in 300 would still miss the right one. */
const MAX_TRIES = 20;

/** A session lives in one api process, and any other says so without acting. */
async function tell<Answer>(session: string, what: string, body: object): Promise<Answer> {
  for (let tries = 1; ; tries++) {
    try {
      const path = at`/api/voicexml/sessions/${session}/${what}`;
      return await ask<Answer>(path, { method: 'POST', body, keepalive: what === 'close' });
    } catch (error) {
      if (!(error instanceof Refused) || error.status !== MISDIRECTED || tries === MAX_TRIES) throw error;
    }
  }
}

export interface LiveSession extends Pick<Action, 'busy' | 'problem'> {
  screen: Screen | undefined;
  start: (url: string) => Promise<void>;
  restart: (url: string) => void;
  reply: (reply: Omit<Reply, 'turn'>) => void;
  hangUp: () => void;
}

/** A call of a VoiceXML application on the server. It is closed when the page is left. */
export function useSession(): LiveSession {
  const [screen, setScreen] = useState<Screen>();
  const { run, busy, problem } = useAction();
  const session = screen?.session;
  const isOver = screen?.waits.for === 'nothing';
  const [open] = useState(() => new Set<string>());
  useEffect(() => {
    if (session === undefined) return undefined;
    if (isOver) return undefined;
    open.add(session);
    // If this is lost, the server ends the session when it has been idle for long enough.
    const close = (): void => void (open.delete(session) && tell(session, 'close', {}).catch(() => undefined));
    addEventListener('pagehide', close);
    return () => {
      removeEventListener('pagehide', close);
      close();
    };
  }, [session, isOver, open]);

  function show(next: Screen): void {
    if (next.waits.for === 'nothing') open.delete(next.session);
    setScreen(next);
  }
  const start = async (url: string): Promise<void> => show(await post<Screen>('/api/voicexml/sessions', { url }));
  return {
    screen,
    busy,
    problem,
    start,
    restart: (url) => run(() => start(url)),
    reply: (reply) =>
      screen && run(async () => show(await tell(screen.session, 'replies', { ...reply, turn: screen.turn }))),
    hangUp: () => setScreen(undefined),
  };
}

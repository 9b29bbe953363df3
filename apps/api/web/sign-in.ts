import type { FastifyInstance, FastifyRequest } from 'fastify';
import { type Access, PASS_COOKIE } from '../http/access.js';
import type { ApiSettings } from '../settings.js';
import type { Visitor } from './schemas.js';

/** A working week, so that a screen on the wall is not signed out overnight. */
const PASS_SECONDS = 7 * 86_400;

function cookieOf({ headers }: FastifyRequest, value: string, seconds: number): string {
  // Behind a proxy, only the browser knows that it speaks TLS.
  const secure = headers.origin?.startsWith('https:') ? '; Secure' : '';
  return `${PASS_COOKIE}=${value}; Max-Age=${seconds}; Path=/; HttpOnly; SameSite=Strict${secure}`;
}

/** How a browser trades a token for a pass. Programs send the token itself, so this is not in /openapi.json. */
export function serveSignIn(fastify: FastifyInstance, access: Access, settings: ApiSettings): void {
  fastify.get('/sign-in', { config: { need: 'nothing' } }, ({ headers }): Visitor => {
    const { needsToken } = access;
    const may = needsToken ? access.callerOf(headers)?.may : 'dial';
    if (may === undefined) return { needsToken };
    const dialsNothing = settings.DIALTRACE_ALLOWED_TARGETS.isEmpty;
    return { needsToken, may, dialsNothing, origins: may === 'dial' ? settings.DIALTRACE_VOICEXML_ORIGINS : [] };
  });

  fastify.post('/sign-in', { config: { need: 'read' } }, (request, reply) => {
    const pass = access.passFor(request.headers, Date.now() + 1000 * PASS_SECONDS);
    if (pass === undefined) return reply.status(401).send({ message: 'That is not a token of this server.' });
    return reply.header('set-cookie', cookieOf(request, pass.cookie, PASS_SECONDS)).send({ key: pass.key });
  });

  fastify.post('/sign-out', { config: { need: 'nothing' } }, (request, reply) =>
    reply.header('set-cookie', cookieOf(request, '', 0)).send({}),
  );
}

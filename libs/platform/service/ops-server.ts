import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { codeOf, UserError } from '../user-error.js';
import type { Health } from './health.js';

const JSON_TYPE = 'application/json';

/** Answers probes and Prometheus, from before a service has reached anything until it ends. It can change nothing. */
export async function serveOps(health: Health, host: string, port: number): Promise<{ port: number; close(): void }> {
  const server = createServer((request, response) => {
    answer(health, request.url?.split('?')[0]).then(
      ({ status, type, text }) => response.writeHead(status, { 'content-type': type }).end(text),
      () => response.writeHead(500).end(),
    );
  });
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new UserError(
      `Cannot listen on ${host} port ${port} (${codeOf(error)}). Check DIALTRACE_OPS_HOST and DIALTRACE_OPS_PORT.`,
    );
  });
  return { port: (server.address() as AddressInfo).port, close: () => server.close().closeAllConnections() };
}

async function answer(health: Health, path?: string): Promise<{ status: number; type: string; text: string }> {
  if (path === '/healthz') return { status: 200, type: JSON_TYPE, text: '{"alive":true}' };
  if (path === '/metrics') return { status: 200, ...(await health.exposition()) };
  if (path !== '/readyz')
    return { status: 404, type: 'text/plain', text: 'Here are /healthz, /readyz and /metrics.\n' };
  const readiness = await health.readiness();
  return { status: readiness.ready ? 200 : 503, type: JSON_TYPE, text: JSON.stringify(readiness) };
}

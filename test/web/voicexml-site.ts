import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

export const vxml = (body: string) => `<vxml version="2.1" xmlns="http://www.w3.org/2001/vxml">${body}</vxml>`;

/** A web server on loopback that has these files, and notes what it is asked for. */
export async function serveFiles(files: Record<string, string | Uint8Array>) {
  const requests: string[] = [];
  const server = createServer((request, response) => {
    requests.push(request.url!);
    const file = files[request.url!.slice(1).split('?')[0]!];
    response.writeHead(file === undefined ? 404 : 200).end(file);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}

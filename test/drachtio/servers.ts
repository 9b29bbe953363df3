import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { StandIn } from './stand-in.js';

export interface Server {
  hostPort: string;
  secret: string | undefined;
}

/** Stopped when the test ends. Open it before the phone, so that it is still there for the phone's BYE. */
export async function openStandIn() {
  const standIn = await new StandIn().start();
  onTestFinished(() => standIn.stop());
  return standIn;
}

const url = process.env.DIALTRACE_DRACHTIO_URL;
const real = { hostPort: url?.replace(/^\w+:\/\/|\/$/g, '') ?? '', secret: process.env.DIALTRACE_DRACHTIO_SECRET };

/** A real server has to speak SIP on 127.0.0.1, where the scripted peers are. */
export const SERVERS: [name: string, open: () => Promise<Server>][] = [['a stand-in for drachtio', openStandIn]];
if (url) SERVERS.push(['a real drachtio server', () => Promise.resolve(real)]);

/** A TCP server on a free port, whose connections a test can cut. */
export async function openListener(onConnection: (socket: Socket) => void) {
  const sockets: Socket[] = [];
  const listener = createServer({ noDelay: true }, (socket) => {
    sockets.push(socket.on('error', () => {}));
    onConnection(socket);
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  const cut = () => sockets.forEach((socket) => socket.destroy());
  onTestFinished(() => {
    cut();
    listener.close();
  });
  return { hostPort: `127.0.0.1:${(listener.address() as AddressInfo).port}`, cut };
}

/** A way to the server that can be cut while the server lives on. */
export function openRelay({ hostPort }: Server) {
  const { hostname, port } = new URL(`tcp://${hostPort}`);
  return openListener((near) => {
    const far = connect({ host: hostname, port: Number(port), noDelay: true }).on('error', () => near.destroy());
    near.on('close', () => far.destroy());
    near.pipe(far).pipe(near);
  });
}

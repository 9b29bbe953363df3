import { connect, Server, type Socket } from 'node:net';
import type { Clock } from '#libs/clock/clock';
import { formatHostPort } from '../messages/uri.js';
import { errorCode } from '../transports/errors.js';
import { createSrf, type Srf } from './srf.js';

/** The server replies to a command within milliseconds. One that takes this long has hung. */
export const COMMAND_TIMEOUT_MS = 8000;
/** Finds out about a server whose machine has gone, during a call that sends no commands. */
const KEEP_ALIVE_MS = 10_000;
/** `length#id|response|`, or as much of it as has come. */
const REPLY_START = /^\d+(#[\w-]*(\|r?)?)?$|^\d+#[\w-]+\|re/;

export interface DrachtioServer {
  host: string;
  port: number;
  secret: string;
}

export function describeServer({ host, port }: DrachtioServer): string {
  return `drachtio at ${formatHostPort(host, port)}`;
}

/** Nothing took the connection, as while the server starts. */
export class ServerAbsent extends Error {}

/** Opens a control connection and proves the secret. */
export async function logIn(server: DrachtioServer, clock: Clock, signal: AbortSignal): Promise<[Srf, Socket]> {
  const srf = await createSrf();
  signal.throwIfAborted();
  const { host, port, secret } = server;
  const socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
  // Left to connect by itself, the library throws from its socket's handler on bytes that it cannot frame, and
  // cannot be stopped while it retries. Handed a socket as if the server had called us, it does neither.
  const door = new Server();
  srf.listen({ server: door, secret });
  socket.on('connect', () => door.emit('connection', socket));
  // On such bytes it ends the socket instead, and the other side need not follow.
  socket.on('finish', () => socket.destroy());
  // It also prints them, and a web server's complaint may quote our secret. This listener runs before its own.
  socket.once('data', (chunk) => {
    if (REPLY_START.test(String(chunk))) return;
    chunk.fill(' ');
    socket.destroy();
  });

  const abort = (): void => void socket.destroy();
  const stopWaiting = clock.after(COMMAND_TIMEOUT_MS, abort);
  signal.addEventListener('abort', abort);
  const failure = await verdict(srf, socket, describeServer(server));
  stopWaiting();
  signal.removeEventListener('abort', abort);
  if (!failure) return [srf, socket];
  socket.destroy();
  throw failure;
}

function verdict(srf: Srf, socket: Socket, name: string): Promise<Error | undefined> {
  let code = 'no reply';
  socket.on('error', (error) => (code = errorCode(error)));
  const explainClose = (): Error =>
    socket.bytesRead > 0
      ? new Error(`The reply from ${name} is not drachtio's. Give its admin port, which is usually 9022.`)
      : new ServerAbsent(`Cannot connect to ${name} (${code}). Check that it runs, and that this is its admin port.`);
  return new Promise((resolve) => {
    srf.on('connect', (refusal: unknown) =>
      resolve(refusal ? new Error(`The secret was refused by ${name}. Check DIALTRACE_DRACHTIO_SECRET.`) : undefined),
    );
    // The library reports a refused secret one turn after it reads it.
    socket.on('close', () => setImmediate(() => resolve(explainClose())));
  });
}

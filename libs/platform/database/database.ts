import { PrismaPg } from '@prisma/adapter-pg';
import { PrismaClient } from './generated/client.js';

/** Queries take a millisecond or so, and each connection is a process of the server. */
const MAX_CONNECTIONS = 3;
/** A server that has vanished without a word is given up after this, and its connection is replaced. */
const PATIENCE_MS = 60_000;

export type Database = PrismaClient;

export function openDatabase(url: string): Database {
  // Idle connections are kept: a new one costs tens of milliseconds, which a walker may not have between two keys.
  const adapter = new PrismaPg({
    connectionString: url,
    max: MAX_CONNECTIONS,
    idleTimeoutMillis: 0,
    keepAlive: true,
    connectionTimeoutMillis: PATIENCE_MS,
    query_timeout: PATIENCE_MS,
  });
  return new PrismaClient({ adapter, errorFormat: 'minimal' });
}

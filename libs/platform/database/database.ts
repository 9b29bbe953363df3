import { PrismaPg } from '@prisma/adapter-pg';
import { PrismaClient } from './generated/client.js';

/** Queries take a millisecond or so, and each connection is a process of the server. */
const MAX_CONNECTIONS = 3;

export type Database = PrismaClient;

export function openDatabase(url: string): Database {
  // Idle connections are kept: a new one costs tens of milliseconds, which a walker may not have between two keys.
  const adapter = new PrismaPg({ connectionString: url, max: MAX_CONNECTIONS, idleTimeoutMillis: 0 });
  return new PrismaClient({ adapter, errorFormat: 'minimal' });
}

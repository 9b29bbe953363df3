import pg from 'pg';

const RECONNECT_MS = 1000;

/**
 * Listens to a PostgreSQL channel, and listens again after a lost connection. What is sent in between is lost, so a
 * notification may only ever be a hint to look sooner. Returns a function that stops it.
 */
export async function listen(
  url: string,
  channel: string,
  onPayload: (payload: string) => void,
): Promise<() => Promise<void>> {
  let client: pg.Client;
  let retry: NodeJS.Timeout | undefined;
  let stopped = false;

  async function connect(): Promise<void> {
    client = new pg.Client({ connectionString: url, keepAlive: true });
    client.on('error', () => undefined);
    client.on('notification', ({ payload }) => onPayload(payload ?? ''));
    client.once('end', () => {
      if (!stopped) retry = setTimeout(() => void connect().catch(() => undefined), RECONNECT_MS).unref();
    });
    await client.connect();
    await client.query(`LISTEN ${pg.escapeIdentifier(channel)}`);
  }

  await connect();
  return () => {
    stopped = true;
    clearTimeout(retry);
    return client.end();
  };
}

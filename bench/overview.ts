// How long the overview takes through `dialtrace serve`, with 100 monitors and 100,000 stored runs.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import pg from 'pg';
import { overviewSchema } from '#apps/api/monitors/schemas';
import { joinEmbeddedPostgres } from '#libs/platform/embedded/embedded-postgres';
import { packageRoot } from '#libs/platform/package-root';

const MONITORS = 100;
const RUNS_EACH = 1000;
const REQUESTS = 30;
const LIMIT_MS = 300;
/** Over a month there are the most days to report, and within a day the most runs to count. */
const SPANS_DAYS = [30, 1];
const PATHS = ['/api/overview', '/api/monitors/m1', '/api/monitors/m1/runs', '/api/alerts'];

async function fill(database: pg.Client, days: number): Promise<void> {
  await database.query('TRUNCATE "MonitorRun", "MonitorDay"');
  await database.query(
    `INSERT INTO "MonitorRun" (id, monitor, "check", cause, period, outcome, "startedAt", "endedAt", message, "answerMs", "responseMs", mos)
     SELECT name || '-' || n, name, 'scripts', 'schedule', 'open', CASE WHEN n % 50 = 0 THEN 'failed' ELSE 'passed' END,
       at, at, '3 passed.', 200 + n % 90, 400 + n % 300, 4.4
     FROM generate_series(1, $1::int) n, "Monitor", LATERAL (SELECT now() - n * $2::float8 * interval '1 day') t(at)`,
    [RUNS_EACH, (0.96 * days) / RUNS_EACH],
  );
  await database.query(
    `INSERT INTO "MonitorDay" (monitor, day, passed, failed, error, missed, "answerMsSum", answers, "responseMsSum", responses, "mosSum", scores)
     SELECT monitor, ("startedAt" AT TIME ZONE 'UTC')::date, count(*) FILTER (WHERE outcome = 'passed'),
       count(*) FILTER (WHERE outcome = 'failed'), 0, 0, sum("answerMs"), count(*), sum("responseMs"), count(*), sum(mos), count(*)
     FROM "MonitorRun" GROUP BY 1, 2`,
  );
  // As autovacuum would have, while they came in.
  await database.query('ANALYZE');
}

async function timeOf(url: string): Promise<{ medianMs: number; mostMs: number }> {
  const timesMs: number[] = [];
  for (let n = 0; n < REQUESTS; n++) {
    const startMs = performance.now();
    const response = await fetch(url);
    await response.arrayBuffer();
    if (!response.ok) throw new Error(`${url} answered ${response.status}.`);
    timesMs.push(performance.now() - startMs);
  }
  return { medianMs: timesMs.toSorted((a, b) => a - b)[REQUESTS / 2] ?? NaN, mostMs: Math.max(...timesMs) };
}

async function measure(url: string, database: pg.Client): Promise<void> {
  for (let n = 1; n <= MONITORS; n++) {
    const body = JSON.stringify({ name: `m${n}`, target: 'sip:ivr@127.0.0.1', schedule: '0 * * * *', paused: true });
    await fetch(`${url}/api/monitors`, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
  }
  for (const days of SPANS_DAYS) {
    await fill(database, days);
    console.log(`${MONITORS} monitors, ${MONITORS * RUNS_EACH} runs within ${days} d, ${REQUESTS} requests each`);
    for (const path of PATHS) {
      const { medianMs, mostMs } = await timeOf(url + path);
      console.log(`  ${path}: median ${medianMs.toFixed(0)} ms, slowest ${mostMs.toFixed(0)} ms`);
      if (medianMs > LIMIT_MS) process.exitCode = 1;
    }
    const { monitors } = overviewSchema.parse(await (await fetch(`${url}/api/overview`)).json());
    if (monitors.filter(({ uptime }) => uptime.month === 0.98).length !== MONITORS)
      throw new Error('The uptime is wrong.');
  }
}

const home = mkdtempSync(join(tmpdir(), 'dialtrace-bench-'));
const postgres = await joinEmbeddedPostgres(join(home, 'postgres'));
const server = spawn(
  process.execPath,
  [join(packageRoot(), 'dist/apps/cli/main.js'), 'serve', '--port', '0', '--allow', 'ivr@127.0.0.1'],
  {
    cwd: home,
    env: { ...process.env, DIALTRACE_HOME: home, DIALTRACE_DATABASE_URL: postgres.url },
    stdio: ['ignore', 'pipe', 'inherit'],
  },
);
const exited = once(server, 'exit');
const database = new pg.Client(postgres.url);
try {
  let url: string | undefined;
  for await (const line of createInterface(server.stdout)) if ((url = /Serving at (http\S+)/.exec(line)?.[1])) break;
  if (url === undefined) throw new Error('The server did not start.');
  await database.connect();
  await measure(url, database);
} finally {
  server.kill('SIGINT');
  await Promise.all([exited, database.end()]);
  await postgres.leave();
  rmSync(home, { recursive: true });
}

// Crawls a speech-only IVR of five menus over SIP, with the simulator listening through Whisper.
import { isDeepStrictEqual } from 'node:util';
import { mapSchema } from '#libs/map/format';
import { serveIvr } from '#libs/simulator/serve';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { spokenRoutes, STORE, STORE_ROUTES } from '../test/crawling/spoken-ivrs.js';

const MAIN = fileURLToPath(new URL('../dist/apps/cli/main.js', import.meta.url));

const folder = mkdtempSync(join(tmpdir(), 'dialtrace-spoken-'));
const ivr = await serveIvr(STORE);
const startMs = performance.now();
try {
  const args = [MAIN, 'crawl', ivr.target, '--out', join(folder, 'out'), ...process.argv.slice(2)];
  const env = { ...process.env, DIALTRACE_HOME: join(folder, 'home') };
  await once(spawn(process.execPath, args, { env, stdio: 'inherit' }), 'close');
  const map = mapSchema.parse(JSON.parse(readFileSync(join(folder, 'out/map.json'), 'utf8')));
  const routes = spokenRoutes(map);
  const errors = map.findings.filter(({ severity }) => severity === 'error');
  const right = STORE_ROUTES.filter((route) => routes.includes(route));
  console.log(
    `${right.length} of ${STORE_ROUTES.length} spoken edges right, ${routes.length - right.length} wrong, ` +
      `${errors.length} errors; ${map.cost.calls} calls, ${map.cost.callSeconds} call seconds, ` +
      `${Math.round((performance.now() - startMs) / 1000)} s.`,
  );
  if (!map.complete || errors.length > 0 || !isDeepStrictEqual(routes, STORE_ROUTES)) process.exitCode = 1;
} finally {
  await ivr.close();
  rmSync(folder, { recursive: true, force: true });
}

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { type Launch, onLoopback } from '../../cluster/container.js';
import { freePort, Process } from '../../cluster/process.js';
import { installTool } from '../tools.js';

/** Runs SeaweedFS until the test ends, with every part on a free port of loopback. Gives the address of its S3. */
export async function startSeaweed({ args, env }: Launch) {
  const [weed] = await installTool('weed');
  const folder = mkdtempSync(join(tmpdir(), 'dialtrace-seaweed-'));
  const flags = ['-ip=127.0.0.1', '-ip.bind=127.0.0.1', '-s3.port.iceberg=0'];
  const s3Port = await freePort();
  for (const part of ['master', 'volume', 'filer', 'admin', 's3']) {
    flags.push(`-${part}.port=${part === 's3' ? s3Port : await freePort()}`, `-${part}.port.grpc=${await freePort()}`);
  }
  const moved = args.map((each) => onLoopback(each, { '/data': folder }));
  const server = new Process(weed!, [...moved, ...flags], { env, cwd: folder });
  onTestFinished(() => server.end().then(() => rmSync(folder, { recursive: true })));
  return `127.0.0.1:${s3Port}`;
}

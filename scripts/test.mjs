import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants, setPriority } from 'node:os';
import { installDebianPackages } from './debian-packages.mjs';
import { root, runTool, toolPath } from './tools.mjs';

async function succeeds(child) {
  const [status] = await once(child, 'close');
  return status === 0;
}

/** Runs a script on the time that the others leave, and prints its output in one piece. */
async function inSpareTime(args) {
  const child = spawn(process.execPath, args, { cwd: root, stdio: ['ignore', 'pipe', 'pipe'] });
  setPriority(child.pid, constants.priority.PRIORITY_LOW);
  const output = [];
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => output.push(chunk));
  const passed = await succeeds(child);
  process.stdout.write(Buffer.concat(output));
  return passed;
}

/** Tests with real calls mostly wait, so what only computes runs beside them. */
async function testEverything() {
  const vitest = [toolPath('vitest', 'vitest'), 'run'];
  const parts = {
    'the checks': inSpareTime(['scripts/check.mjs']),
    'the crawls in virtual time': inSpareTime([...vitest, '--project=virtual', '--reporter=dot']),
    'the other tests': succeeds(
      spawn(process.execPath, [...vitest, '--project=!virtual'], { cwd: root, stdio: 'inherit' }),
    ),
  };
  const passed = await Promise.all(Object.values(parts));
  const failed = Object.keys(parts).filter((_, index) => !passed[index]);
  console.error(failed.length === 0 ? 'All checks and tests passed.' : `Failed: ${failed.join(', ')}. See above.`);
  if (failed.length > 0) process.exitCode = 1;
}

const filters = process.argv.slice(2);

installDebianPackages();
await import('./build.mjs');
if (filters.length === 0) await testEverything();
else runTool('vitest', 'vitest', ['run', ...filters]);

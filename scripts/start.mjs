import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { root } from './tools.mjs';

await import('./build.mjs');

const command = [join(root, 'dist/apps/cli/main.js'), 'demo', ...process.argv.slice(2)];
const demo = spawn(process.execPath, command, { stdio: 'inherit' });
// Ctrl-C reaches the demo from the terminal. Stay until it has hung up and written its map.
process.on('SIGINT', () => undefined);
process.on('SIGTERM', () => demo.kill('SIGTERM'));
const [status] = await once(demo, 'exit');
// Status 1 means that faults were found, and the practice IVR's are planted.
process.exitCode = status === 1 ? 0 : (status ?? 2);

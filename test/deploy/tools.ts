import { execFile } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { cacheFolder } from '#libs/speech/model/folder';
import { withFolderLock } from '#libs/speech/model/lock';
import { peer } from '../peers/program.js';

const FOLDER = join(cacheFolder(), 'test-peers', 'deploy');
const HELM_IS_PACKAGED = process.platform === 'linux' && process.arch === 'x64';
const helm = HELM_IS_PACKAGED ? join(FOLDER, 'bin', 'helm') : peer('helm');

/** Enough for a first run to download 150 MB. */
export const INSTALL_MS = 600_000;
export const hasTools = Boolean(helm && peer('python3'));
export const inProject = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

const run = promisify(execFile);

/** Installs requirements.txt into the user's cache, unless it is there. */
export function installTools() {
  const [requirements, installed] = [inProject('test/deploy/requirements.txt'), join(FOLDER, 'installed')];
  const wanted = readFileSync(requirements, 'utf8');
  return withFolderLock(FOLDER, async () => {
    if (existsSync(installed) && readFileSync(installed, 'utf8') === wanted) return;
    const python = join(FOLDER, 'bin', 'python');
    await run('python3', ['-m', 'venv', FOLDER]);
    await run(python, ['-m', 'pip', 'install', '--quiet', '--no-compile', '--requirement', requirements]);
    if (HELM_IS_PACKAGED) await run(python, [inProject('test/deploy/unpack-helm.py'), helm!]);
    writeFileSync(installed, wanted);
  });
}

/** What it prints. It sees none of the user's variables, and so no cluster and no secret. */
export async function tool(name: 'helm' | 'docker-compose' | 'python', args: string[], input = '') {
  const program = name === 'helm' ? helm! : join(FOLDER, 'bin', name);
  const running = run(program, args, { cwd: inProject(''), env: { HOME: FOLDER } });
  running.child.stdin!.on('error', () => undefined).end(input);
  return (await running).stdout;
}

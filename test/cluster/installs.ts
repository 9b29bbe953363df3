import { execFile } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { cacheFolder } from '#libs/speech/model/folder';
import { withFolderLock } from '#libs/speech/model/lock';

const run = promisify(execFile);

/** Fills a folder of the user's cache, unless it holds these packages already. */
async function installed(name: string, packages: string[], install: (prefix: string) => Promise<unknown>) {
  const folder = join(cacheFolder(), 'test-peers', name);
  const [prefix, list] = [join(folder, 'prefix'), join(folder, 'packages')];
  await withFolderLock(folder, async () => {
    if (existsSync(list) && readFileSync(list, 'utf8') === packages.join('\n')) return;
    for (const path of [list, prefix]) rmSync(path, { recursive: true, force: true });
    await install(prefix);
    writeFileSync(list, packages.join('\n'));
  });
  return prefix;
}

/** A Python that has these packages. */
export async function pythonWith(name: string, packages: string[]) {
  const venv = await installed(name, packages, async (prefix) => {
    await run('python3', ['-m', 'venv', prefix]);
    await run(join(prefix, 'bin', 'python'), ['-m', 'pip', 'install', '--quiet', '--no-compile', ...packages]);
  });
  return join(venv, 'bin', 'python');
}

/** The folder into which micromamba has put conda-forge's build of NAME=VERSION. */
export function condaPackage(wanted: string) {
  return installed(wanted.split('=')[0]!, [wanted], (prefix) =>
    run('micromamba', ['create', '--yes', '--quiet', '--prefix', prefix, '--channel', 'conda-forge', wanted]),
  );
}

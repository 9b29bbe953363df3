import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

const readJson = (...path) => JSON.parse(readFileSync(join(root, ...path), 'utf8'));

/** Runs a program in the project's root, and ends this script with its status if it fails. */
export function run(program, args, options = {}) {
  const { status, error } = spawnSync(program, args, { cwd: root, stdio: 'inherit', ...options });
  if (error) console.error(`Cannot run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** The script of the command `name` of an installed package. */
export function toolPath(packageName, name) {
  const { bin } = readJson('node_modules', packageName, 'package.json');
  return join(root, 'node_modules', packageName, bin[name] ?? bin);
}

export function runTool(packageName, name, args, options) {
  run(process.execPath, [toolPath(packageName, name), ...args], options);
}

/** Installs the locked dependencies, unless they are there. No dependency needs its install script. */
export function installDependencies() {
  const { packages } = readJson('package-lock.json');
  const isInstalled = (name) =>
    existsSync(join(root, 'node_modules', name, 'package.json')) &&
    readJson('node_modules', name, 'package.json').version === packages[`node_modules/${name}`].version;
  if (Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies }).every(isInstalled)) return;
  console.error('Installing dependencies...');
  // `npm ci` would first delete what is there.
  const install = existsSync(join(root, 'node_modules')) ? ['install', '--no-save'] : ['ci'];
  // A global install from git passes its own settings down to the install in its temporary clone.
  const args = [...install, '--ignore-scripts', '--include=dev', '--no-audit', '--loglevel=error', '--global=false'];
  // Standard output belongs to the caller: `npm pack` prints the tarball's name there.
  run('npm', [...args, '--location=project', '--dry-run=false', `--prefix=${root}`], { stdio: ['ignore', 2, 2] });
}

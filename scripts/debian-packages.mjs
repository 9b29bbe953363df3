import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './tools.mjs';

const succeeds = (program, args, options) => spawnSync(program, args, { stdio: 'ignore', ...options }).status === 0;

function isInstalled(name) {
  return spawnSync('dpkg-query', ['-W', '-f=${db:Status-Status}', name], { encoding: 'utf8' }).stdout === 'installed';
}

/** Installs the peers that tests talk to, where that takes no password. A test whose peer is missing says so itself. */
export function installDebianPackages() {
  const folder = join(root, 'test/debian-packages');
  const lists = readdirSync(folder).map((file) => readFileSync(join(folder, file), 'utf8'));
  const listed = lists.join('\n').replaceAll(/#.*/g, '').match(/\S+/g);
  const missing = [...new Set(listed)].filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  const asRoot = process.geteuid?.() === 0 ? [] : process.env.CI ? ['sudo', '-n'] : undefined;
  if (asRoot !== undefined && succeeds('apt-get', ['--version'])) {
    console.error(`Installing ${missing.join(', ')}...`);
    // The last two keep a package from starting its service: the tests start their own, on loopback.
    const quiet = ['DEBIAN_FRONTEND=noninteractive', 'SYSTEMD_OFFLINE=1', 'RUNLEVEL=1'];
    const [program, ...apt] = [...asRoot, 'env', ...quiet, 'apt-get', '-qq'];
    const options = { stdio: ['ignore', 'ignore', 2] };
    succeeds(program, [...apt, 'update'], options);
    const install = ['-o', 'DPkg::Lock::Timeout=120', 'install', '-y', '--no-install-recommends', ...missing];
    if (succeeds(program, [...apt, ...install], options)) return;
  }
  console.error(`Some tests need these Debian packages, or their like: ${missing.join(' ')}`);
}

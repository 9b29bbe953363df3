import { execFile, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { condaPackage, pythonWith } from '../cluster/installs.js';

/** Enough for a first run to download them. */
export const INSTALL_MS = 600_000;
export const inProject = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** The commands that would do if they are on the PATH, what `version` must print, and the package to take otherwise. */
const PROGRAMS = {
  helm: { commands: ['helm'], version: /Version:"v[3-9]/, conda: 'kubernetes-helm=4' },
  // Debian 12's docker-compose is the older program of that name, which cannot read the file.
  'docker-compose': {
    commands: ['docker compose', 'docker-compose'],
    version: /^Docker Compose/,
    conda: 'docker-compose=5',
  },
  weed: { commands: ['weed'], version: /^version /, conda: 'seaweedfs=4' },
};
type Program = keyof typeof PROGRAMS;

function onPath(name: Program) {
  const { commands, version } = PROGRAMS[name];
  return commands
    .map((command) => command.split(' '))
    .find(([program, ...args]) =>
      version.test(String(spawnSync(program!, [...args, 'version'], { env: bareEnv() }).stdout)),
    );
}

/** Whether it is there or can be installed. If not, its tests are skipped, except in CI. */
export function hasTool(name: Program) {
  if (onPath(name) || spawnSync('micromamba', ['--version']).status === 0) return true;
  const message = `The tests of the deployment files need ${name} on the PATH, or micromamba to install it with.`;
  if (process.env.CI === 'true') throw new Error(message);
  console.warn(message);
  return false;
}

/** None of the user's variables, and so no cluster and no secret. Docker finds its plugins under HOME. */
const bareEnv = () => ({ PATH: process.env.PATH, HOME: process.env.HOME });

async function find(name: Program | 'python') {
  if (name !== 'python') return onPath(name) ?? [join(await condaPackage(PROGRAMS[name].conda), 'bin', name)];
  const requirements = readFileSync(inProject('test/deploy/requirements.txt'), 'utf8').match(/^[^#\n].*/gm)!;
  return [await pythonWith('schemas', requirements)];
}

const found = new Map<string, Promise<string[]>>();

export function installTool(name: Program | 'python') {
  if (!found.has(name)) found.set(name, find(name));
  return found.get(name)!;
}

/** What it prints. */
export async function tool(name: Program | 'python', args: string[], input = '') {
  const [program, ...first] = await installTool(name);
  const running = promisify(execFile)(program!, [...first, ...args], { cwd: inProject(''), env: bareEnv() });
  running.child.stdin!.on('error', () => undefined).end(input);
  return (await running).stdout;
}

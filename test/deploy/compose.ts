import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inProject, tool } from './tools.js';

export async function withEnvFile<Result>(use: (path: string) => Result) {
  const folder = mkdtempSync(join(tmpdir(), 'dialtrace-deploy-'));
  try {
    return await use(join(folder, '.env'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function makeSecrets(path: string): Record<string, string> {
  execFileSync('sh', [inProject('deploy/make-secrets.sh'), path], { stdio: 'pipe' });
  const lines = readFileSync(path, 'utf8').trim().split('\n');
  return Object.fromEntries(lines.map((line) => line.split('=')));
}

/** The services of docker-compose.yml, as Compose itself checks and resolves them with this .env. */
export function composeServices(variables: Record<string, string>): Promise<Record<string, any>> {
  return withEnvFile(async (path) => {
    const lines = Object.entries(variables).map(([name, value]) => `${name}=${value}\n`);
    writeFileSync(path, lines.join(''));
    const args = ['--file', 'docker-compose.yml', '--env-file', path, 'config', '--format', 'json'];
    return JSON.parse(await tool('docker-compose', args)).services;
  });
}

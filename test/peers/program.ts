import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The path of a program that a test needs. Without it the test is skipped, except in CI. */
export function peer(name: string): string | undefined {
  // Debian keeps servers in /usr/sbin, which only root has on PATH.
  const path = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
    .map((folder) => join(folder, name))
    .find(existsSync);
  if (!path && process.env.CI === 'true') throw new Error(`${name} is not on PATH; see test/debian-packages.`);
  return path;
}

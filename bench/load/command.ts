// The built `dialtrace load`, as a user runs it.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type LoadReport, loadReportSchema } from '#libs/load/report';

export const MAIN = fileURLToPath(new URL('../../dist/apps/cli/main.js', import.meta.url));

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'dialtrace-bench-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** `before` is a command that runs it, such as taskset. */
export function startLoad(
  args: (string | number)[],
  before: string[] = [],
): { child: ChildProcess; report: Promise<LoadReport> } {
  const cwd = scratchFolder();
  const [program = '', ...rest] = [...before, process.execPath, MAIN, 'load', ...args.map(String)];
  const child = spawn(program, rest, { cwd, stdio: ['ignore', 'ignore', 'inherit'] });
  const read = (): unknown => JSON.parse(readFileSync(join(cwd, 'dialtrace-out/load.json'), 'utf8'));
  return { child, report: once(child, 'close').then(() => loadReportSchema.parse(read())) };
}

/** A benchmark's argument, as a positive number. */
export function argument(usual: number, place = 0): number {
  const value = Number(process.argv[2 + place] ?? usual);
  if (value > 0) return value;
  throw new Error(`Expected a number of more than 0, such as ${usual}.`);
}

/** Prints whether a target was met, and fails the benchmark if not. */
export function target(text: string, isMet: boolean): void {
  console.log(`${isMet ? 'met   ' : 'MISSED'}  ${text}`);
  if (!isMet) process.exitCode = 1;
}

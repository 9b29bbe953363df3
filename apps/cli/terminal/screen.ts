import logUpdate from 'log-update';
import picocolors from 'picocolors';

const PIPED_COLUMNS = 120;

/** Whether lines can be drawn again in place. */
export const isLive = process.stdout.isTTY && process.env.TERM !== 'dumb';

const { NO_COLOR, FORCE_COLOR } = process.env;
export const colours = picocolors.createColors(!NO_COLOR && (isLive || !['', '0', undefined].includes(FORCE_COLOR)));

/** One short of the edge, where some terminals wrap. */
export function columns(): number {
  return isLive ? Math.max(20, (process.stdout.columns || 80) - 1) : PIPED_COLUMNS;
}

export function rows(): number {
  return process.stdout.rows || 24;
}

/** Replaces what was last shown this way. */
export function show(lines: readonly string[]): void {
  logUpdate(lines.join('\n'));
}

export function wipe(): void {
  if (!isLive) return;
  logUpdate.clear();
  logUpdate.done();
}

export function print(...lines: string[]): void {
  wipe();
  process.stdout.write(`${lines.join('\n')}\n`);
}

export function printError(message: string): void {
  wipe();
  const tint = process.stderr.isTTY ? colours : picocolors.createColors(false);
  process.stderr.write(`${tint.red('dialtrace:')} ${message.replaceAll(/[^\P{Cc}\n]/gu, ' ')}\n`);
}

/** As a stopwatch shows it: 1:07. */
export function clockTime(seconds: number): string {
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, '0')}`;
}

import { accessSync, constants, mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { messageOf, UserError } from './user-error.js';

/** Where crawls are stored: DIALTRACE_HOME, or the user's data folder (XDG Base Directory Specification). */
export function homeFolder(env: NodeJS.ProcessEnv = process.env): string {
  return resolve(env.DIALTRACE_HOME || join(env.XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'dialtrace'));
}

export function createHome(home: string): void {
  try {
    mkdirSync(home, { recursive: true, mode: 0o700 });
    accessSync(home, constants.W_OK);
  } catch (error) {
    throw new UserError(
      `Cannot store data in ${home} (${messageOf(error)}). Set DIALTRACE_HOME to a folder that you can write to.`,
    );
  }
}

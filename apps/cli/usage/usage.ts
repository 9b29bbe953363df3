import type { Command } from 'commander';
import type { ExitStatus } from '../exit-status.js';

/** Runs a command's work, which ends early when `signal` aborts, and makes its result the exit status. */
export type Run = (work: (signal: AbortSignal) => Promise<ExitStatus>) => Promise<void>;

/**
 * Adds one command to the program: its name, arguments, flags and help.
 * Its work is in ../commands, and is imported only when it runs, so that help and usage errors come at once.
 */
export type Usage = (program: Command, run: Run) => void;

export const EXIT_HELP = `
Exit status:
  0  done, nothing wrong
  1  the IVR is at fault
  2  the job could not be done
  3  stopped early, with nothing wrong so far`;

export const TARGET_HELP =
  'a SIP URI, a phone number with a trunk, the URL or path of a VoiceXML document, or a name in dialtrace.yaml';

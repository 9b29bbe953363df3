import { clearLine, createInterface, cursorTo } from 'node:readline';
import { UserError } from '#libs/platform/user-error';
import { colours, print } from '../terminal/screen.js';
import type { Caller } from './caller.js';
import { stepsOf } from './steps.js';

/** Takes keys a line at a time, so that a whole entry is known not to be an emergency number before any of it goes. */
export class Typing {
  readonly #input = createInterface({ input: process.stdin, output: process.stdout, prompt: colours.cyan('keys> ') });
  #pressing = Promise.resolve();
  #isOpen = true;

  /** Resolves when the user hangs up, or after `close`. */
  attend(caller: Caller, answers: Record<string, string>): Promise<void> {
    const enter = async (line: string): Promise<void> => {
      for (const step of stepsOf(line, answers, 'Not sent')) await caller.take(step);
    };
    this.#input.on('line', (line) => {
      // The transcript shows the keys in their place.
      process.stdout.moveCursor(0, -1);
      this.print();
      this.#pressing = this.#pressing
        .then(() => enter(line))
        .catch((error: unknown) => {
          if (!(error instanceof UserError)) throw error;
          this.print(colours.yellow(error.message));
        });
    });
    this.#input.on('SIGINT', () => this.close());
    this.#input.prompt();
    return new Promise<void>((resolve) => this.#input.on('close', resolve)).then(() => this.close());
  }

  /** Above the line that is being typed. */
  print(...lines: string[]): void {
    if (this.#isOpen) wipeLine();
    if (lines.length > 0) print(...lines);
    if (this.#isOpen) this.#input.prompt(true);
  }

  close(): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    this.#input.close();
    wipeLine();
  }
}

function wipeLine(): void {
  clearLine(process.stdout, 0);
  cursorTo(process.stdout, 0);
}

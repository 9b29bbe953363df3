import { join } from 'node:path';
import { Command, CommanderError } from 'commander';
import { homeFolder } from '#libs/platform/home';
import { packageVersion } from '#libs/platform/package-root';
import { messageOf } from '#libs/platform/user-error';
import { EXIT, type ExitStatus } from './exit-status.js';
import { Interrupted } from './interruption.js';
import { print, printError } from './terminal/screen.js';
import { EXIT_HELP, type Usage } from './usage/usage.js';

/** Their messages are written for the user. */
const EXPECTED_ERRORS = new Set(['UserError', 'SpeechError', 'MapError', 'ScriptError', 'LoadError']);

/** In the order of the help. */
const COMMANDS: { usage: Usage }[] = await Promise.all([
  import('./usage/demo.js'),
  import('./usage/call.js'),
  import('./usage/crawl.js'),
  import('./usage/test.js'),
  import('./usage/load.js'),
  import('./usage/diff.js'),
  import('./usage/rebuild.js'),
  import('./usage/simulate.js'),
  import('./usage/serve.js'),
]);

function programOf(signal: AbortSignal, finish: (status: ExitStatus) => void): Command {
  const program = new Command('dialtrace')
    .description('Dials a phone menu over SIP, maps it, and proves its faults with audio.')
    .version(packageVersion())
    .addHelpText('after', `\nNew here? Run: dialtrace demo\n${EXIT_HELP}`)
    .showHelpAfterError('Add --help to see the usage.')
    // A mistyped flag is quoted whole, with any answer that is joined to it.
    .configureOutput({ outputError: (text, write) => write(text.replaceAll(/=[^\n]*'/g, "=…'")) })
    .exitOverride();
  for (const { usage } of COMMANDS) usage(program, async (work) => finish(await work(signal)));
  return program;
}

export async function runProgram(argv: readonly string[], signal: AbortSignal): Promise<ExitStatus> {
  let status: ExitStatus = EXIT.failed;
  try {
    await programOf(signal, (result) => (status = result)).parseAsync(argv, { from: 'user' });
    return status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.fine : EXIT.failed;
    if (error instanceof Interrupted) {
      print('Interrupted.');
      return EXIT.stopped;
    }
    const isExpected = error instanceof Error && EXPECTED_ERRORS.has(error.name);
    const details = `\nThis was not expected. ${join(homeFolder(), 'dialtrace.log')} may say more.`;
    printError(messageOf(error).trim() + (isExpected ? '' : details));
    return EXIT.failed;
  }
}

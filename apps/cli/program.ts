import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError } from 'commander';
import { homeFolder } from '#libs/platform/home';
import { packageRoot } from '#libs/platform/package-root';
import { messageOf } from '#libs/platform/user-error';
import type { SimulateFlags } from './commands/simulate.js';
import { EXIT, type ExitStatus } from './exit-status.js';
import { Interrupted } from './interruption.js';
import { addFlags, collect, type CrawlFlags } from './request/flags.js';
import { print, printError } from './terminal/screen.js';

/** Their messages are written for the user. */
const EXPECTED_ERRORS = new Set(['UserError', 'SpeechError', 'MapError']);

const EXIT_HELP = `
Exit status:
  0  done, nothing wrong
  1  the IVR is at fault
  2  the job could not be done
  3  stopped early, with nothing wrong so far`;

const CRAWL_HELP = `
Examples:
  dialtrace crawl sip:5000@pbx.example.com
  dialtrace crawl sip:5000@pbx.example.com --answer 'account number=48213#'
  DIALTRACE_SIP_PASSWORD=... dialtrace crawl sip:5000@pbx.example.com --user 1001`;

/** Each command is loaded when it runs, so that help and usage errors come at once. */
function programOf(signal: AbortSignal, finish: (status: ExitStatus) => void): Command {
  const { version } = JSON.parse(readFileSync(join(packageRoot(), 'package.json'), 'utf8')) as { version: string };
  const program = new Command('dialtrace')
    .description('Dials a phone menu over SIP, maps it, and proves its faults with audio.')
    .version(version)
    .addHelpText('after', `\nNew here? Run: dialtrace demo\n${EXIT_HELP}`)
    .showHelpAfterError('Add --help to see the usage.')
    // A mistyped flag is quoted whole, with any answer that is joined to it.
    .configureOutput({ outputError: (text, write) => write(text.replaceAll(/=[^\n]*'/g, "=…'")) })
    .exitOverride();

  const demo = program.command('demo').description('crawl the bundled practice IVR, over SIP on this machine');
  addFlags(demo, ['out', 'concurrency', 'keys', 'model', 'speechUrl']).action(async (flags: CrawlFlags) => {
    finish(await (await import('./commands/demo.js')).demo(flags, signal));
  });

  const crawl = program
    .command('crawl')
    .description('map an IVR and report its faults')
    .argument('<target>', 'a SIP URI, a phone number with a trunk, or the name of a target in dialtrace.yaml')
    .addHelpText('after', `${CRAWL_HELP}\n${EXIT_HELP}`);
  addFlags(crawl).action(async (target: string, flags: CrawlFlags) => {
    finish(await (await import('./commands/crawl.js')).crawl(target, flags, signal));
  });

  const rebuild = program
    .command('rebuild')
    .summary('make the map and report of a stored crawl again, with no new call')
    .description(
      'Makes the map and report of a stored crawl again. With --model or --speech-url, it is transcribed anew.',
    )
    .argument('[crawl]', "a crawl's id or SIP URI (default: the last crawl)");
  addFlags(rebuild, ['out', 'config', 'model', 'speechUrl']).action(
    async (which: string | undefined, flags: CrawlFlags) => {
      finish(await (await import('./commands/rebuild.js')).rebuild(which, flags, signal));
    },
  );

  program
    .command('simulate')
    .description('answer SIP calls as the IVR that a map describes')
    .argument('[map]', 'a map.json (default: the practice IVR)')
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--port <port>', 'the SIP port; 0 takes a free one', '5070')
    .option('--user <name>', 'ask callers for this user, and the password in DIALTRACE_SIP_PASSWORD')
    .option('--answer <name=keys>', 'the only value that an input takes; repeatable', collect)
    .action(async (file: string | undefined, flags: SimulateFlags) => {
      finish(await (await import('./commands/simulate.js')).simulate(file, flags, signal));
    });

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

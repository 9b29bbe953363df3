import { InvalidArgumentError } from 'commander';
import type { TestFlags } from '../commands/test.js';
import { addFlags, collect } from '../request/flags.js';
import { SIP_FLAGS } from '../request/sip-flags.js';
import { EXIT_HELP, TARGET_HELP, type Usage } from './usage.js';

const EXAMPLES = `
A script (docs/scripts.md has the other two formats):
  IVR: For coffee, press 1. For tea, press 2.
  User: Press 1
  IVR: You selected coffee.

Examples:
  dialtrace test sip:5000@pbx.example.com coffee.txt
  dialtrace test sip:5000@pbx.example.com scripts/ --tag smoke --retries 1
  dialtrace test sip:5000@pbx.example.com coffee.txt --stored dialtrace-out
  dialtrace test sip:5000@pbx.example.com scripts/ --server https://dialtrace.example.com`;

function count(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${least} to ${most}.`);
  };
}

export const usage: Usage = (program, run) => {
  const test = program
    .command('test')
    .description('run scripts against an IVR')
    .argument('<target>', TARGET_HELP)
    .argument('<file...>', 'scripts, or folders of them')
    .option('--out <folder>', 'where to write junit.xml, report.html and the calls', 'dialtrace-out')
    .option('--tag <tag>', 'run only scripts with this tag; repeatable', collect)
    .option('--skip-tag <tag>', 'leave out scripts with this tag; repeatable', collect)
    .option('--filter <text>', 'run only scripts with this in their name or path')
    .option('--retries <n>', 'call again after a failure; a script that then passes is flaky', count(0, 10), 0)
    .option('--fail-on-flaky', 'count a flaky script as failed')
    .option('--times <n>', 'run each script this many times', count(1, 1000), 1)
    .option('--stored <path>', 'place no call: judge against the calls in an earlier --out folder, or one of them')
    .option('--server <url>', 'place the calls from this dialtrace server; its token goes in DIALTRACE_TOKEN')
    .option('--check', 'place no call: read the scripts, and print their steps')
    .addHelpText('after', `${EXAMPLES}\n${EXIT_HELP}`);
  const budgets = ['concurrency', 'maxCalls', 'maxMinutes', 'maxCallSeconds'];
  addFlags(test, ['config', 'answer', ...budgets, ...Object.keys(SIP_FLAGS), 'VoiceXML:', 'Speech:']).action(
    (target: string, files: string[], flags: TestFlags) =>
      run(async (signal) => (await import('../commands/test.js')).test(target, files, flags, signal)),
  );
};

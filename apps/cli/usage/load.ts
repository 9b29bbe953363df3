import { InvalidArgumentError, Option } from 'commander';
import type { LoadFlags } from '../load/request.js';
import { addFlags, collect } from '../request/flags.js';
import { SIP_FLAGS } from '../request/sip-flags.js';
import { EXIT_HELP, type Usage } from './usage.js';

const EXAMPLES = `
Examples:
  dialtrace load sip:5000@127.0.0.1:5070 --calls 200 --ramp 120 --hold 60
  dialtrace load sip:5000@pbx.example.com --calls 50 --script balance.txt=3 --path 2,1 --own-target
  dialtrace load sip:5000@pbx.example.com --shape soak --rate 2 --calls 100 --map map.json --own-target`;

function number(text: string): number {
  if (/^\d{1,9}(?:\.\d+)?$/.test(text.trim())) return Number(text);
  throw new InvalidArgumentError('Expected a number, such as 30 or 0.5.');
}

export const usage: Usage = (program, run) => {
  const load = program
    .command('load')
    .description('find how many callers an IVR can take')
    .argument('<target>', 'a SIP URI, a phone number with a trunk, or the name of a target in dialtrace.yaml')
    .option('--out <folder>', 'where to write load.json and report.html', 'dialtrace-out')
    .option('--own-target', 'the target is yours to test: needed for more than 10 calls beyond this machine')
    .option(
      '--processes <n>',
      'how many to call from (default: one for each 100 calls, up to one for each core)',
      number,
    )
    .option('--server <url>', "call from this server's workers; its token goes in DIALTRACE_TOKEN")
    .option('--worker-wait <seconds>', 'how long the server waits for enough workers (default: 120)', number)
    .option('--allow-fewer', 'with too few workers, run a smaller load rather than none');
  addFlags(load, ['config'])
    .optionsGroup('Load:')
    .addOption(
      new Option('--shape <name>', 'how the load moves (default: ramp)').choices(['ramp', 'steps', 'spike', 'soak']),
    )
    .option('--calls <n>', 'the most calls at once (default: 10)', number)
    .option('--rate <n>', 'new calls a second at the top, instead of callers who dial again', number)
    .option('--ramp <seconds>', 'the time to reach the top (default: 30)', number)
    .option('--hold <seconds>', 'the time at the top, or at each step (default: 30; 1800 in a soak)', number)
    .option('--steps <n>', 'how many steps (default: 5)', number)
    .option('--concurrency <n>', 'a ceiling on --calls, as in a crawl', number)
    .optionsGroup('What callers do (by default, hear the first prompt):')
    .option('--script <file[=weight]>', 'follow this script; repeatable', collect)
    .option('--path <inputs[=weight]>', 'follow these inputs, such as 2,{account number},1; repeatable', collect)
    .option('--map <file>', 'walk to the nearest menus of this map.json')
    .option('--answer <name=keys>', 'the value of {name}; repeatable', collect)
    .option('--think <seconds>', 'the mean time from a prompt to the reply (default: 1)', number)
    .option('--quiet-calls <n>', 'calls that learn each script or path first (default: 3)', number)
    .optionsGroup('Thresholds:')
    .option('--slow-ms <n>', 'this much later than in the quiet pass fails a call (default: 1000)', number)
    .option('--max-failed <percent>', 'the most calls that may fail (default: 1)', number)
    .option('--max-response-ms <n>', 'the longest wait for 95% of prompts', number)
    .option('--min-mos <n>', 'the lowest MOS of 95% of calls', number)
    .option('--stop-at <percent>', 'stop when more of the latest calls fail (default: 50; 100 never stops)', number)
    .addHelpText('after', `${EXAMPLES}\n${EXIT_HELP}`);
  addFlags(load, Object.keys(SIP_FLAGS)).action((target: string, flags: LoadFlags) =>
    run(async (signal) => (await import('../commands/load.js')).load(target, flags, signal)),
  );
};

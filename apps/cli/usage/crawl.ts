import { addFlags, type CrawlFlags } from '../request/flags.js';
import { EXIT_HELP, TARGET_HELP, type Usage } from './usage.js';

const EXAMPLES = `
Examples:
  dialtrace crawl sip:5000@pbx.example.com
  dialtrace crawl sip:5000@pbx.example.com --answer 'account number=48213#'
  dialtrace crawl https://ivr.example.com/start.vxml
  dialtrace crawl '(415) 555-0100' --country US --trunk carrier
  DIALTRACE_SIP_PASSWORD=... dialtrace crawl sip:5000@pbx.example.com --user 1001
  DIALTRACE_TOKEN=... dialtrace crawl sip:5000@pbx.example.com --server https://dialtrace.example.com`;

export const usage: Usage = (program, run) => {
  const crawl = program
    .command('crawl')
    .description('map an IVR and report its faults')
    .argument('<target>', TARGET_HELP)
    .option('--server <url>', 'run it on this dialtrace server; its token goes in DIALTRACE_TOKEN')
    .addHelpText('after', `${EXAMPLES}\n${EXIT_HELP}`);
  addFlags(crawl).action((target: string, flags: CrawlFlags) =>
    run(async (signal) => (await import('../commands/crawl.js')).crawl(target, flags, signal)),
  );
};

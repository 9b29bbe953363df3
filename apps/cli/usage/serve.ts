import { Argument } from 'commander';
import { SERVICE_NAMES, type ServiceName } from '#libs/platform/service/environment';
import type { ServeFlags } from '../commands/serve.js';
import { collect } from '../request/flags.js';
import type { Usage } from './usage.js';

const SERVE_HELP = `
Examples:
  dialtrace serve --allow 5000@pbx.example.com
  dialtrace crawl sip:5000@pbx.example.com --server http://127.0.0.1:8080

To listen beyond this machine, set DIALTRACE_DIAL_TOKENS. See docs/api.md and docs/monitoring.md.`;

export const usage: Usage = (program, run) => {
  program
    .command('serve')
    .description('watch IVRs, and run crawls and scripts for others, behind an HTTP API')
    .option('--host <address>', 'where to listen (default: 127.0.0.1)')
    .option('--port <n>', 'the port; 0 takes any free one (default: 8080)')
    .option('--allow <user@host>', "a target that it may dial, such as '+1202555*@trunk'; repeatable", collect)
    .option('--config <file>', 'the file with its monitors and alerts (default: dialtrace.yaml, if there is one)')
    .addHelpText('after', SERVE_HELP)
    .action((flags: ServeFlags) => run(async (signal) => (await import('../commands/serve.js')).serve(flags, signal)));

  program
    .command('service')
    .description('run one service of a cluster')
    .addArgument(new Argument('<name>', 'the service').choices(SERVICE_NAMES))
    .addHelpText('after', '\nIt is configured by environment variables. See docs/cluster.md.')
    .action((name: ServiceName) =>
      run(async (signal) => (await import('../commands/service.js')).service(name, signal)),
    );
};

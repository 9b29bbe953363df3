import type { Usage } from './usage.js';

const HELP = `
Example:
  dialtrace diff approved/map.json dialtrace-out/map.json

Exit status: 0 no difference, 1 a difference, 2 a file could not be read, 3 none so far, but NEW is incomplete`;

export const usage: Usage = (program, run) => {
  program
    .command('diff')
    .description('say what changed between two maps of an IVR')
    .argument('<old>', 'the earlier map.json')
    .argument('<new>', 'the later map.json')
    .option('--json', 'print the changes as JSON')
    .addHelpText('after', HELP)
    .action((older: string, newer: string, flags: { json?: boolean }) =>
      run(async () => (await import('../commands/diff.js')).diff(older, newer, flags)),
    );
};

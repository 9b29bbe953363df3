import type { SimulateFlags } from '../commands/simulate.js';
import { collect } from '../request/flags.js';
import type { Usage } from './usage.js';

export const usage: Usage = (program, run) => {
  program
    .command('simulate')
    .description('answer SIP calls with a crawled map or a VoiceXML application')
    .argument('[file]', 'a map.json, or the URL or path of a VoiceXML document (default: the practice IVR)')
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--port <port>', 'the SIP port; 0 takes a free one', '5070')
    .option('--user <name>', 'ask callers for this user, and the password in DIALTRACE_SIP_PASSWORD')
    .option('--answer <name=keys>', 'the only value that an input takes; repeatable', collect)
    .option('--allow-fetch <where>', 'another origin or folder that VoiceXML may fetch from; repeatable', collect)
    .action((file: string | undefined, flags: SimulateFlags) =>
      run(async (signal) => (await import('../commands/simulate.js')).simulate(file, flags, signal)),
    );
};

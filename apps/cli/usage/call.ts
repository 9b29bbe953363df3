import type { CallFlags } from '../commands/call.js';
import { addFlags } from '../request/flags.js';
import { SIP_FLAGS } from '../request/sip-flags.js';
import { EXIT_HELP, TARGET_HELP, type Usage } from './usage.js';

const EXAMPLES = `
Steps of --keys, with spaces or commas between:
  2  415#   keys, pressed together once the prompt has ended
  {pin}     an --answer, which stays out of the output and the files
  3s        wait this long, instead of waiting for the prompt to end
  say:yes   words, for VoiceXML only; put _ for a space

Examples:
  dialtrace call sip:5000@pbx.example.com
  dialtrace call sip:5000@pbx.example.com --keys '2 {pin}#' --answer pin=4821
  dialtrace call app.vxml
  dialtrace call +14155550100 --server sip.example.com --user 1001`;

export const usage: Usage = (program, run) => {
  const call = program
    .command('call')
    .description('place one call, save its recording and its SIP trace, and explain what went wrong')
    .argument('<target>', TARGET_HELP)
    .option('--keys <steps>', 'what to press, as below (default: type keys during the call)')
    .option('--out <folder>', 'where to save the call', 'dialtrace-out')
    .option('--transcript', 'download the speech model first, if it is not here')
    .option('--no-transcript', 'do without words')
    .addHelpText('after', `${EXAMPLES}\n${EXIT_HELP}`);
  addFlags(call, ['config', 'answer', 'maxCallSeconds', ...Object.keys(SIP_FLAGS), 'VoiceXML:', 'Speech:']).action(
    (target: string, flags: CallFlags) =>
      run(async (signal) => (await import('../commands/call.js')).call(target, flags, signal)),
  );
};

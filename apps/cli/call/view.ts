import type { Ending, NetworkReport } from '#libs/line/ending';
import { oneLine, wrap } from '#libs/report/plain-text';
import { counted } from '#libs/report/wording';
import { EXIT } from '../exit-status.js';
import { clockTime, colours, columns, print } from '../terminal/screen.js';
import type { Problem } from './diagnosis.js';
import type { Remark } from './transcript.js';

const SPEAKERS = { ivr: 'IVR', us: 'keys', line: '' };

/** The first line begins with `lead`, and the others hang under its end. */
function hanging(lead: string, text: string, width = columns()): string[] {
  const lines = wrap(oneLine(text), width - lead.length, Infinity);
  return lines.map((line, index) => (index === 0 ? lead : ' '.repeat(lead.length)) + line);
}

export function printNote(text: string): void {
  print(...hanging('', text).map(colours.dim));
}

export function remarkLines({ atMs, by, text }: Remark, width?: number): string[] {
  return hanging(`${clockTime(atMs / 1000).padStart(5)}  ${SPEAKERS[by].padEnd(4)}  `, text, width);
}

export function tintedRemark(remark: Remark): string[] {
  const tint = { ivr: String, us: colours.cyan, line: colours.dim }[remark.by];
  return remarkLines(remark).map((line) => tint(line));
}

export function problemLines({ name, what, tries, status }: Problem): string[] {
  return [
    status === EXIT.fine ? colours.yellow(`! ${name}`) : colours.red(`✗ ${name}`),
    ...hanging('  ', what),
    ...(tries.length > 0 ? ['  Try:'] : []),
    ...tries.flatMap((advice) => hanging('  - ', advice)),
  ];
}

export function endingText(ending: Ending): string {
  if (ending.by === 'transfer') return `The IVR transferred the call to ${ending.destination}. We did not follow.`;
  return { us: 'We hung up.', ivr: 'The IVR hung up.', failure: 'The call failed.' }[ending.by];
}

export function networkText(network: NetworkReport): string {
  const { codec, encrypted, keyMode, packetsReceived, packetsLost, jitterMs } = network;
  const packets = `${counted(packetsReceived, 'packet')} in, ${packetsLost} lost, ${Math.round(jitterMs)} ms jitter`;
  return `${codec}${encrypted ? ' over SRTP' : ''}, keys by ${keyMode}. ${packets}.`;
}

import { compare } from '#libs/map/comparison';
import type { Finding } from '#libs/map/format';
import { counted } from '#libs/report/wording';
import { EXIT, type ExitStatus } from '../exit-status.js';
import { readMapFile } from '../request/map-file.js';
import { colours, print } from '../terminal/screen.js';
import { entryOf } from '../terminal/summary.js';

export async function diff(olderPath: string, newerPath: string, flags: { json?: boolean }): Promise<ExitStatus> {
  const [older, newer] = [await readMapFile(olderPath), await readMapFile(newerPath)];
  const comparison = compare(older, newer);
  const entry = (heading: string, { path, message = '' }: Pick<Finding, 'path' | 'message'>): string[] =>
    entryOf(heading, path, message);
  const entries = [
    ...comparison.differences.map((each) => entry(colours.yellow(`~ ${each.type}`), each)),
    ...comparison.newFindings.map((each) => entry(colours.red(`+ new ${each.type}`), each)),
    ...comparison.goneFindings.map((each) => entry(colours.green(`- no longer ${each.type}`), each)),
  ];
  const caveats = [
    ...(older.complete ? [] : ['The older map is incomplete, so something that seems new may only have been missed.']),
    ...(newer.complete ? [] : ['The newer map is incomplete, so nothing counts as removed.']),
  ];
  if (flags.json) print(JSON.stringify(comparison, undefined, 2));
  else if (entries.length === 0) print('No difference.', ...caveats);
  else print(...entries.flat(), '', `${counted(entries.length, 'difference')}.`, ...caveats);
  if (entries.length > 0) return EXIT.faultyIvr;
  return newer.complete ? EXIT.fine : EXIT.stopped;
}

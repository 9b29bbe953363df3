import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { toJunit } from '#libs/report/junit';
import { renderSuiteReport } from '#libs/report/suite-html';
import type { SuiteResult } from '#libs/script/result';

/** Writes junit.xml, results.json and report.html. The recordings are in `out` already. */
export async function writeResults(out: string, suite: SuiteResult, failsOnFlaky: boolean): Promise<void> {
  const locate = (path: string): string => join(out, path);
  await writeFile(locate('junit.xml'), toJunit(suite, { failsOnFlaky, locate }));
  await writeFile(locate('results.json'), `${JSON.stringify(suite, undefined, 2)}\n`);
  await writeFile(locate('report.html'), await renderSuiteReport(suite, (path) => readFile(locate(path))));
}

import { join } from 'node:path';
import type { Drawing, GraphService } from '#apps/graph/graph.service';
import { oneLine } from '#libs/report/plain-text';
import { counted } from '#libs/report/wording';
import { type ExitStatus, exitStatusOf } from './exit-status.js';
import { type Cut, type Sketch, writeOutput } from './output.js';
import { colours, print } from './terminal/screen.js';
import { summaryOf } from './terminal/summary.js';

export function announce(target: string, concurrency: number, resumed: boolean): void {
  const heading = `${resumed ? 'Resuming' : 'Crawling'} ${colours.bold(oneLine(target))}`;
  print(`${heading} ${colours.dim(`(up to ${counted(concurrency, 'call')} at once)`)}`);
}

/** Writes a crawl's files, and prints its tree, its findings and where the report is. */
export function conclude(crawl: string, drawing: Drawing, graph: GraphService, out: string): Promise<void> {
  return present(drawing, (clip) => graph.cut(crawl, clip), out);
}

/** Concludes a crawl that has just been run, here or on a server. Throws its `fault`, if it had one. */
export async function concludeCrawl<Clip extends { path: string }>(
  sketch: Sketch<Clip>,
  cut: Cut<Clip>,
  { out, resumable, fault }: { out: string; resumable: boolean; fault: Error | undefined },
): Promise<ExitStatus> {
  const { map } = sketch;
  // The files of an earlier crawl are worth more than a map of nothing.
  if (fault !== undefined && map.nodes.length === 0) throw fault;
  await present(sketch, cut, out);
  if (!map.complete && resumable && !map.stoppedBy?.includes('--resume'))
    print('To go on, run the same command with --resume.');
  if (fault !== undefined) throw fault;
  return exitStatusOf(map);
}

async function present<Clip extends { path: string }>(
  sketch: Sketch<Clip>,
  cut: Cut<Clip>,
  out: string,
): Promise<void> {
  await writeOutput(out, sketch, cut);
  print(...summaryOf(sketch.map), `Report: ${colours.bold(join(out, 'report.html'))}`);
}

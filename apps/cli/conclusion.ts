import { join } from 'node:path';
import type { Drawing, GraphService } from '#apps/graph/graph.service';
import { writeOutput } from './output.js';
import { colours, print } from './terminal/screen.js';
import { summaryOf } from './terminal/summary.js';

/** Writes a crawl's files, and prints its tree, its findings and where the report is. */
export async function conclude(crawl: string, drawing: Drawing, graph: GraphService, out: string): Promise<void> {
  await writeOutput(out, drawing, (clip) => graph.cut(crawl, clip));
  print(...summaryOf(drawing.map), `Report: ${colours.bold(join(out, 'report.html'))}`);
}

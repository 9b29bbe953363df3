import { accessSync, constants, mkdirSync } from 'node:fs';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { IvrMap } from '#libs/map/format';
import { messageOf, UserError } from '#libs/platform/user-error';
import { toDot } from '#libs/report/dot';
import { renderReport } from '#libs/report/html';
import { toMermaid } from '#libs/report/mermaid';
import { parseMap } from '#libs/report/parse-map';

/** A map, and the audio files that it names. */
export interface Sketch<Clip extends { path: string }> {
  map: IvrMap;
  clips: Clip[];
}

/** Gives a WAV file, or nothing where there is no recording. */
export type Cut<Clip> = (clip: Clip) => Promise<Uint8Array | undefined>;

/** Before any call, so that no crawl is paid for and then lost. */
export function prepareOutput(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw new UserError(`Cannot write to ${folder} (${messageOf(error)}). Name another folder with --out.`);
  }
}

/** Writes map.json, report.html, map.mmd, map.dot and the audio that the map names. */
export async function writeOutput<Clip extends { path: string }>(
  folder: string,
  { map, clips }: Sketch<Clip>,
  cut: Cut<Clip>,
): Promise<void> {
  await removeOldAudio(folder);
  const written = new Set<string>();
  for (const clip of clips) {
    const audio = await cut(clip);
    if (audio === undefined) continue;
    await replace(join(folder, clip.path), audio);
    written.add(clip.path);
  }
  await replace(join(folder, 'map.json'), `${JSON.stringify(map, undefined, 2)}\n`);
  await replace(join(folder, 'map.mmd'), toMermaid(map));
  await replace(join(folder, 'map.dot'), toDot(map));
  const report = await renderReport(map, async (path) =>
    written.has(path) ? readFile(join(folder, path)) : undefined,
  );
  await replace(join(folder, 'report.html'), report);
}

export function audioPathsOf(map: IvrMap): string[] {
  const sources = [...map.nodes, ...map.findings.flatMap(({ evidence }) => evidence ?? [])];
  return sources.flatMap(({ audio }) => audio ?? []);
}

export function isOurAudio(path: string): boolean {
  return /^audio\/[\w-]+\.wav$/.test(path);
}

/** The folder may hold the user's own files. Only those that our last map names are ours to remove. */
async function removeOldAudio(folder: string): Promise<void> {
  const old = await readFile(join(folder, 'map.json'))
    .then((bytes) => parseMap(bytes, 'map.json'))
    .catch(() => undefined);
  if (old?.crawl === undefined) return;
  const ours = audioPathsOf(old).filter(isOurAudio);
  await Promise.all(ours.map((path) => rm(join(folder, path), { force: true })));
}

async function replace(path: string, content: string | Uint8Array): Promise<void> {
  const draft = `${path}.${process.pid}.part`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(draft, content);
  await rename(draft, path);
}

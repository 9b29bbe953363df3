import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { withFolderLock } from '../model/lock.js';
import type { WhisperConfig } from './config.js';
import { Safetensors } from './safetensors.js';

/** Raise this with any change to the graphs, so that cached ones are made again. */
const GRAPHS_VERSION = 1;

export interface GraphPaths {
  folder: string;
  encoder: string;
  decoder: string;
}

/** The model's 8-bit ONNX graphs. They are made on first use, and again when its files change. */
export async function convertedGraphs(folder: string, config: WhisperConfig, cacheFolder: string): Promise<GraphPaths> {
  const weightsPath = join(folder, 'model.safetensors');
  const { size, mtimeMs } = statSync(weightsPath);
  const home = join(cacheFolder, 'converted', `${basename(folder)}-${digest(realpathSync(folder))}`);
  const current = join(home, digest([GRAPHS_VERSION, size, mtimeMs, config]));
  if (existsSync(current)) return pathsIn(current);

  await withFolderLock(home, async () => {
    if (existsSync(current)) return;
    for (const outdated of readdirSync(home)) rmSync(join(home, outdated), { recursive: true, force: true });
    const draft = join(home, 'unfinished');
    mkdirSync(draft);
    const { writeDecoder, writeEncoder } = await import('./graphs.js');
    const checkpoint = new Safetensors(weightsPath);
    try {
      await writeEncoder(pathsIn(draft).encoder, config, checkpoint);
      await writeDecoder(pathsIn(draft).decoder, config, checkpoint);
    } finally {
      checkpoint.close();
    }
    renameSync(draft, current);
  });
  return pathsIn(current);
}

function pathsIn(folder: string): GraphPaths {
  return { folder, encoder: join(folder, 'encoder.onnx'), decoder: join(folder, 'decoder.onnx') };
}

function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 12);
}

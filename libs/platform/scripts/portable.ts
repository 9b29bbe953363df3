import { z } from 'zod';
import { decodeWav, encodeWav } from '#libs/audio/wav';
import type { LoadedScript, Script } from '#libs/script/script';

export const MAX_SCRIPTS = 10_000;

const where = z.string().max(4200);
const words = z.string().max(20_000);
const seconds = z.number().min(0).max(86_400).optional();
const figure = z.number().optional();
const wording = z.union([z.strictObject({ text: words }), z.strictObject({ recording: z.string().max(4096) })]);
const values = z.record(z.string().max(200), words);

const stepSchema = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('hear'),
    where,
    anyOf: z.array(wording).min(1).max(1000),
    optional: z.boolean().optional(),
    bargeIn: z.boolean().optional(),
    withinSeconds: seconds,
  }),
  z.strictObject({ kind: z.literal('press'), where, keys: words }),
  z.strictObject({ kind: z.literal('say'), where, wording }),
  z.strictObject({ kind: z.literal('wait'), where, seconds }),
  z.strictObject({ kind: z.literal('hang-up'), where }),
  z.strictObject({
    kind: z.literal('end'),
    where,
    by: z.enum(['hangup', 'transfer']),
    to: words.optional(),
    withinSeconds: seconds,
  }),
]);

const scriptSchema = z.strictObject({
  name: z.string().max(4200),
  file: z.string().max(4096),
  tags: z.array(z.string().max(200)).max(100),
  steps: z.array(stepSchema),
  limits: z
    .strictObject({
      where,
      responseSeconds: seconds,
      minMos: figure,
      maxLossPercent: figure,
      minLevelDb: figure,
      maxClippedPercent: figure,
      maxDropouts: figure,
    })
    .optional(),
  values: values.optional(),
}) satisfies z.ZodType<Script>;

export const portableScriptSchema = z.strictObject({
  script: scriptSchema,
  secrets: values.optional().describe('What its placeholders stand for.'),
  recordings: z.record(z.string(), z.int().min(0)).optional().describe("By name, a place in the request's `wavs`."),
});

export const wavsSchema = z.array(z.base64()).max(1000).describe('The WAV files that the scripts name, in base64.');

/** Scripts with all that they need, as JSON. The rows of a script share its recordings. */
export interface PortableScripts {
  scripts: z.infer<typeof portableScriptSchema>[];
  wavs: string[];
}

export function packScripts(loaded: readonly LoadedScript[]): PortableScripts {
  const all = [...new Set(loaded.flatMap(({ recordings }) => [...(recordings?.values() ?? [])]))];
  const scripts = loaded.map(({ script, secrets, recordings = [] }) => ({
    script,
    secrets,
    recordings: Object.fromEntries([...recordings].map(([name, samples]) => [name, all.indexOf(samples)])),
  }));
  return { scripts, wavs: all.map((samples) => Buffer.from(encodeWav(samples)).toString('base64')) };
}

/** Throws for a file that is not WAV. A recording that is not among them is left out. */
export function unpackScripts({ scripts, wavs }: PortableScripts): LoadedScript[] {
  const all = wavs.map((wav) => decodeWav(Buffer.from(wav, 'base64')));
  return scripts.map(({ script, secrets, recordings = {} }) => ({
    script,
    secrets,
    recordings: new Map(
      Object.entries(recordings).flatMap(([name, at]) => (all[at] ? [[name, all[at]] as const] : [])),
    ),
  }));
}

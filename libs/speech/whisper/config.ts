import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { reasonOf, SpeechError } from '../error.js';

/** Whisper's vocabulary, the largest of these files, is 1 MB. */
const MAX_JSON_BYTES = 16 * 2 ** 20;

const count = z.int().positive();
const token = z.int().nonnegative();

const shapeSchema = z.object({
  model_type: z.literal('whisper'),
  d_model: count.multipleOf(32),
  num_mel_bins: count.max(256),
  encoder_layers: count,
  encoder_attention_heads: count,
  decoder_layers: count,
  decoder_attention_heads: count,
  vocab_size: count,
});

const generationSchema = z.object({
  decoder_start_token_id: token,
  eos_token_id: token,
  no_timestamps_token_id: token,
  suppress_tokens: z.array(token).nullish(),
  /** Pairs of layer and head whose cross-attention follows the words through the audio. */
  alignment_heads: z
    .array(z.tuple([token, token]))
    .nonempty()
    .optional(),
  is_multilingual: z.boolean().optional(),
  lang_to_id: z.record(z.string(), token).optional(),
  task_to_id: z.object({ transcribe: token }).optional(),
});

export type WhisperConfig = z.infer<typeof shapeSchema> & z.infer<typeof generationSchema>;

export function readConfig(folder: string): WhisperConfig {
  const config = {
    ...readJson(join(folder, 'config.json'), shapeSchema),
    ...readJson(join(folder, 'generation_config.json'), generationSchema),
  };
  // An English-only model was never shown a language token, even if its files list them.
  return config.is_multilingual === false ? { ...config, lang_to_id: undefined } : config;
}

export function readJson<Content>(path: string, schema: z.ZodType<Content>): Content {
  try {
    if (statSync(path).size > MAX_JSON_BYTES) throw new Error(`it is over ${MAX_JSON_BYTES / 2 ** 20} MiB`);
    const bytes = readFileSync(path);
    const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
    return schema.parse(JSON.parse(new TextDecoder(encoding).decode(bytes)));
  } catch (error) {
    const issue = error instanceof z.ZodError ? error.issues[0] : undefined;
    const reason = issue ? `${issue.path.join('.')}: ${issue.message}` : reasonOf(error);
    throw new SpeechError(`Cannot use ${path} (${reason}). Is this a Whisper model in the Hugging Face layout?`);
  }
}

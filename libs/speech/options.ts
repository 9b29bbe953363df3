import { z } from 'zod';

/** Context for the decoder. One written like a menu ("For sales, press 1") makes it invent options. */
const ENGLISH_HINT = 'Phone menu. Keys are 1, 2, 3, 4, 5, 6, 7, 8, 9, 0, star and pound.';

export const recogniserOptionsSchema = z.strictObject({
  /** A Whisper size or a folder, by default `base`. With `url`, the server's name for a model, by default `whisper-1`. */
  model: z.string().min(1).optional(),
  /** An OpenAI-compatible API, such as https://api.openai.com/v1, to use in place of a local model. */
  url: z.url({ protocol: /^https?$/, error: 'expected an http or https URL' }).optional(),
  apiKey: z
    .string()
    .trim()
    .regex(/^[!-~]*$/, 'expected printable characters without spaces')
    .optional(),
  /** For one request to `url`. */
  timeoutMs: z.int().positive().max(3_600_000).default(60_000),
  /** By language. */
  hints: z.record(z.string(), z.string().max(1000)).default({ en: ENGLISH_HINT }),
});

export type RecogniserOptions = z.input<typeof recogniserOptionsSchema>;
export type RecogniserSettings = z.output<typeof recogniserOptionsSchema>;

/** How far the download of a model's weights has come. */
export interface DownloadProgress {
  model: string;
  receivedBytes: number;
  /** 0 while it is not known. */
  totalBytes: number;
}

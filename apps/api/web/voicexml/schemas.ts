import { z } from 'zod';

const MAX_URL_CHARACTERS = 2048;
const MAX_VALUE_CHARACTERS = 500;
/** More fields than this do not fit a phone. The rest follow on the next screen. */
export const MAX_FIELDS = 12;

const value = z.string().max(MAX_VALUE_CHARACTERS);

export const sessionRequestSchema = z.strictObject({
  url: z.string().max(MAX_URL_CHARACTERS).describe('The first document, at one of DIALTRACE_VOICEXML_ORIGINS.'),
});

export const replySchema = z.strictObject({
  turn: z.int().describe('The `turn` of the screen that this answers, so that no reply counts twice.'),
  values: z
    .array(value)
    .min(1)
    .max(MAX_FIELDS)
    .optional()
    .describe('Keys or words, for each field in order. Without this and `outcome`, the caller stays silent.'),
  outcome: z.enum(['recorded', 'answered', 'busy', 'noanswer']).optional().describe('Of a recording or a transfer.'),
});
export type Reply = z.infer<typeof replySchema>;

const choiceSchema = z.object({ label: z.string(), value: z.string(), keys: z.string().optional() });
export type Choice = z.infer<typeof choiceSchema>;

const fieldSchema = z.object({
  name: z.string(),
  prompt: z.string(),
  type: z.string().optional().describe('A builtin type, such as `digits` or `date`.'),
  choices: z.array(choiceSchema),
  open: z.boolean().describe('It takes more than its choices.'),
  value: z.string().optional().describe('What was given for it on a screen that the application broke off.'),
});
export type Field = z.infer<typeof fieldSchema>;

export const screenSchema = z.object({
  session: z.string(),
  turn: z.int(),
  said: z.array(z.string()).describe("What was said since the last screen, without the first field's prompt."),
  audio: z.array(z.string()).describe('The audio files among it, as data: URLs.'),
  waits: z.discriminatedUnion('for', [
    z.object({ for: z.literal('input'), fields: z.array(fieldSchema), links: z.array(choiceSchema) }),
    z.object({ for: z.literal('recording') }),
    z.object({ for: z.literal('transfer'), destination: z.string(), returns: z.boolean() }),
    z.object({ for: z.literal('nothing'), reason: z.string() }),
  ]),
  diagnostics: z.array(z.object({ severity: z.enum(['error', 'warning']), message: z.string(), where: z.string() })),
});
export type Screen = z.infer<typeof screenSchema>;

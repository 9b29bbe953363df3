import { z } from 'zod';
import { phoneOptionsSchema } from '#libs/line/phone/options';
import { settingsSchema } from '#libs/map/settings';
import { recogniserOptionsSchema } from '#libs/speech/options';
import { hoursSchema } from '../crawl/hours.js';
import { languagesSchema } from '../crawl/spec.js';

export const answerNameSchema = z
  .string()
  .regex(/^\p{L}[\p{L}\p{M}\d '’._/-]{0,59}$/u, 'expected a name of up to 60 letters, digits and spaces');
export const answerKeysSchema = z
  .string()
  .regex(/^[\d*#]{1,64}$/, 'expected 1 to 64 keys, each 0-9, * or #. In YAML, put them in quotes');

const speechSchema = recogniserOptionsSchema.omit({ hints: true }).describe('The speech recogniser.');

/** What can be set for all targets, for one target, and by flags. */
export const optionsSchema = z.strictObject({
  ...settingsSchema.omit({ target: true, answerNames: true, baseline: true }).shape,
  answers: z.record(answerNameSchema, answerKeysSchema).optional().describe('What to key in when a prompt asks.'),
  baseline: z.string().min(1).optional().describe('A map.json of the same IVR, to check rather than discover.'),
  hours: hoursSchema.optional(),
  languages: languagesSchema.optional(),
  trunk: z.string().min(1).optional().describe('The name of one of `trunks`.'),
  sip: phoneOptionsSchema.optional().describe('How to place calls. These override the settings of the trunk.'),
  speech: speechSchema.optional(),
});

const targetSchema = optionsSchema.extend({
  dial: z.string().min(1).describe('A SIP URI, or a phone number to dial through a trunk.'),
});

export const configSchema = optionsSchema
  .extend({
    trunks: z.record(z.string(), phoneOptionsSchema.required({ host: true })).optional(),
    targets: z.record(z.string(), targetSchema).optional(),
  })
  .meta({ title: 'dialtrace.yaml' });

export type Options = z.input<typeof optionsSchema>;
export type Config = z.input<typeof configSchema>;

/** For editors. They read `1` as a number where we read it as a key, and do not expand `${NAME}`. */
export function configJsonSchema(): object {
  return z.toJSONSchema(configSchema, {
    io: 'input',
    target: 'draft-7',
    override({ jsonSchema, path }) {
      if (jsonSchema.type !== 'string' || jsonSchema.enum || path.at(-1) === 'propertyNames') return;
      Object.assign(jsonSchema, { type: ['string', 'number'] });
      if (jsonSchema.pattern) jsonSchema.pattern += '|\\$\\{';
    },
  });
}

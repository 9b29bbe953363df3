import { isSupportedCountry } from 'libphonenumber-js';
import { z } from 'zod';
import { channelSchema } from '#libs/alerts/channel';
import { phoneOptionsSchema } from '#libs/line/phone/options';
import { settingsSchema } from '#libs/map/settings';
import { recogniserOptionsSchema } from '#libs/speech/options';
import { hoursSchema } from '../crawl/hours.js';
import { languagesSchema } from '../crawl/spec.js';
import { nameSchema, watchSchema } from '../monitors/definition.js';

export const answerNameSchema = z
  .string()
  .regex(/^\p{L}[\p{L}\p{M}\d '’._/-]{0,59}$/u, 'expected a name of up to 60 letters, digits and spaces');
export const answerKeysSchema = z
  .string()
  .regex(/^[\d*#]{1,64}$/, 'expected 1 to 64 keys, each 0-9, * or #. In YAML, put them in quotes');

const speechSchema = recogniserOptionsSchema.omit({ hints: true }).describe('The speech recogniser.');

/** How phone numbers are read and written. The phone is handed the result, and knows nothing of these. */
const numberingSchema = z.strictObject({
  country: z
    .string()
    .refine((code) => isSupportedCountry(code.toUpperCase()), "expected a country's two letters, such as US or GB")
    .optional()
    .describe('The country of numbers that are typed without a +, and of the trunk.'),
  numberFormat: z
    .enum(['e164', 'e164-no-plus', 'national', 'as-typed'])
    .optional()
    .describe('How the trunk wants numbers written. By default e164, wherever the country is known.'),
  dialPrefix: z
    .string()
    .regex(/^[\d*#]{1,16}$/, 'expected 1 to 16 keys, each 0-9, * or #')
    .optional()
    .describe('Dialled before every whole number, such as 9 for an outside line.'),
});

const trunkSchema = phoneOptionsSchema.required({ host: true }).extend(numberingSchema.shape);

/** What can be set for all targets, for one target, and by flags. */
export const optionsSchema = z.strictObject({
  ...settingsSchema.omit({ target: true, answerNames: true, baseline: true }).shape,
  answers: z.record(answerNameSchema, answerKeysSchema).optional().describe('What to key in when a prompt asks.'),
  baseline: z.string().min(1).optional().describe('A map.json of the same IVR, to check rather than discover.'),
  hours: hoursSchema.optional(),
  languages: languagesSchema.optional(),
  trunk: z.string().min(1).optional().describe('The name of one of `trunks`.'),
  ...numberingSchema.shape,
  sip: phoneOptionsSchema.optional().describe('How to place calls. These override the settings of the trunk.'),
  speech: speechSchema.optional(),
});

const targetSchema = optionsSchema.extend({
  dial: z.string().min(1).describe('A SIP URI, or a phone number to dial through a trunk.'),
});

const file = z.string().min(1);
const monitorSchema = watchSchema.extend({
  target: z.string().min(1).describe('The name of one of `targets`, a SIP URI, or a phone number.'),
  scripts: z.array(file).max(1000).optional().describe('Files or folders, for the check `scripts`.'),
  baseline: file.optional().describe("The approved map.json. By default the target's, or else the first run's."),
  closedBaseline: file.optional().describe('The same, for closed hours.'),
});

export const configSchema = optionsSchema
  .extend({
    trunks: z.record(z.string(), trunkSchema).optional(),
    targets: z.record(z.string(), targetSchema).optional(),
    monitors: z.record(nameSchema, monitorSchema).optional().describe('What `dialtrace serve` watches.'),
    alerts: z.record(nameSchema, channelSchema).optional().describe('Where monitors send their alerts.'),
  })
  .meta({ title: 'dialtrace.yaml' });

export type Numbering = z.input<typeof numberingSchema>;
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

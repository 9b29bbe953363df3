import { z } from 'zod';
import { phoneOptionsSchema } from '#libs/line/phone/options';
import { LANGUAGES } from '#libs/map/reading/languages';
import { settingsSchema } from '#libs/map/settings';
import { hoursSchema } from './hours.js';

const CODES = LANGUAGES.map(({ code }) => code);

export const languagesSchema = z
  .array(z.enum(CODES))
  .min(1)
  .describe('The languages that the IVR may speak, likeliest first.');

/** All that any stage needs to know of a crawl, but for its secrets. It is stored with the crawl. */
export const crawlSpecSchema = z.object({
  /** The target's name in the configuration file. */
  name: z.string().optional(),
  settings: settingsSchema,
  phone: phoneOptionsSchema.omit({ password: true, headers: true }),
  hours: hoursSchema.optional(),
  languages: languagesSchema.default(CODES),
});

export type CrawlSpec = z.infer<typeof crawlSpecSchema>;

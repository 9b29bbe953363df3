import { z } from 'zod';
import { sipLineSchema } from '#libs/trace/sip-lines';
import { callDetailSchema } from '../schemas.js';

/** Who is at the browser, and what they may ask of this server. */
export interface Visitor {
  needsToken: boolean;
  /** Missing until they have signed in. */
  may?: 'read' | 'dial';
  dialsNothing?: boolean;
  /** Where VoiceXML may be fetched from. */
  origins?: string[];
}

export const digestSchema = z.object({
  name: z.string().optional(),
  menus: z.int(),
  calls: z.int(),
  errors: z.int().describe('Accepted findings are not counted.'),
  warnings: z.int(),
});
export type Digest = z.infer<typeof digestSchema>;

const span = { startMs: z.number(), endMs: z.number() };

export const timelineSchema = callDetailSchema.omit({ steps: true }).extend({
  peaks: z.array(z.int()).describe('The loudest sample in each equal slice of the recording, from 0 to 100.'),
  heard: z.array(
    z.object({
      ...span,
      kind: z.enum(['speech', 'ringing', 'music', 'beep', 'busy-tone']),
      words: z.string().describe('An answer is given by its name.'),
      cutShort: z.boolean(),
    }),
  ),
  sent: z.array(z.object({ ...span, input: z.string() })),
  sip: z.array(sipLineSchema).optional().describe('Missing while the call is up, and once its audio is deleted.'),
});
export type Timeline = z.infer<typeof timelineSchema>;

import { z } from 'zod';
import { isEmergencyNumber } from '#libs/line/emergency';
import { KEYS, NO_EMERGENCY } from '#libs/script/running/live-caller';
import { profileSchema, Schedule } from './profile.js';

export const MOST_JOURNEYS = 50;
/** Opens an input that is played: the rest names one of the journey's clips. */
export const PLAY = 'play:';
/** A minute of mu-law, in base64. */
const MOST_CLIP_CHARACTERS = 640_000;
export const MOST_CLIPS = 200;

const moveSchema = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('hear'),
    words: z.int().min(0).max(10_000).default(0).describe('At least how many words the prompt has, if that is known.'),
    withinSeconds: z.number().positive().max(600).default(15).describe('How long the quiet pass waits for it.'),
  }),
  z.strictObject({
    kind: z.literal('send'),
    secret: z.boolean().default(false).describe('Nothing that is heard after it is recorded.'),
  }),
  z.strictObject({ kind: z.literal('pause'), seconds: z.number().positive().max(600) }),
]);
export type Move = z.output<typeof moveSchema>;

/** Keys with no prompt between them may be taken for one number. */
function keysEmergency(moves: readonly Move[], row: readonly string[]): boolean {
  const inputs = row.values();
  let collected = '';
  return moves.some(({ kind }) => {
    if (kind === 'hear') collected = '';
    const keys = kind === 'send' ? inputs.next().value : undefined;
    if (keys === undefined || keys.startsWith(PLAY)) return false;
    const entry = collected + keys;
    const tails = Array.from(collected, (_, at) => entry.slice(at)).filter(({ length }) => length >= 3);
    collected = entry.slice(-3);
    return [keys, ...tails].some(isEmergencyNumber);
  });
}

/** What some of the callers do. It holds secrets, so it is stored only sealed. */
export const journeySchema = z
  .strictObject({
    name: z.string().min(1).max(200),
    weight: z.number().positive().max(1e6).default(1),
    moves: z.array(moveSchema).min(1).max(500),
    rows: z
      .array(z.array(z.string().max(64)).max(500))
      .min(1)
      .max(10_000)
      .default([[]])
      .describe('For each call in turn, an input for each `send`: keys, or `play:` and the name of a clip.'),
    clips: z
      .record(z.string().max(32), z.base64().max(MOST_CLIP_CHARACTERS))
      .refine((clips) => Object.keys(clips).length <= MOST_CLIPS, `expected at most ${MOST_CLIPS}`)
      .default({})
      .describe('Bare mu-law at 8 kHz, in base64.'),
  })
  .superRefine(({ moves, rows, clips }, context) => {
    const sends = moves.filter(({ kind }) => kind === 'send').length;
    const isInput = (input: string): boolean =>
      input.startsWith(PLAY) ? Object.hasOwn(clips, input.slice(PLAY.length)) : KEYS.test(input);
    if (!moves.some(({ kind }) => kind === 'hear')) context.addIssue('expected at least one prompt to hear');
    if (!rows.every((row) => row.length === sends && row.every(isInput))) {
      context.addIssue('expected 1 to 64 keys, each 0-9, * or #, or a clip, for each input of each row');
    } else if (rows.some((row) => keysEmergency(moves, row))) context.addIssue(NO_EMERGENCY.slice(0, -1));
  });
export type Journey = z.output<typeof journeySchema>;

export const FIRST_PROMPT: Journey = journeySchema.parse({ name: 'the first prompt', moves: [{ kind: 'hear' }] });

const percent = z.number().min(0).max(100);

export const rulesSchema = z.strictObject({
  thinkSeconds: z.number().min(0).max(60).default(1).describe('The mean time from the end of a prompt to the reply.'),
  quietCalls: z.int().min(1).max(50).default(3).describe('Calls for each journey in the quiet pass.'),
  // A caller notices a second more of silence.
  slowMs: z.number().min(100).max(60_000).default(1000).describe('This much later than in the quiet pass is slow.'),
  maxFailedPercent: percent.default(1),
  maxResponseMs: z.number().positive().max(600_000).optional().describe('For 95% of the prompts that follow an input.'),
  minMos: z.number().min(1).max(4.5).optional().describe('For 95% of the calls.'),
  stopPercent: percent.default(50).describe('Stop when more than this share of the latest calls failed.'),
});
export type Rules = z.output<typeof rulesSchema>;

export const planSchema = z.strictObject({
  target: z.string(),
  profile: profileSchema
    .refine((profile) => new Schedule(profile).lengthMs > 0, 'expected a ramp or a hold of more than 0 s')
    .prefault({}),
  rules: rulesSchema.prefault({}),
  journeys: z.array(journeySchema).min(1).max(MOST_JOURNEYS).default([FIRST_PROMPT]),
});
export type Plan = z.output<typeof planSchema>;

/** A load test cannot be run as it was asked for. The message is for the user. */
export class LoadError extends Error {
  override readonly name = 'LoadError';
}

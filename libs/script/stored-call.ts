import { z } from 'zod';
import type { FailureCause } from '#libs/line/ending';
import type { StoredCall } from './result.js';

/** A day. It bounds the work of playing a call back. */
const ms = z.number().min(0).max(86_400_000);
const MOST_SEGMENTS = 10_000;

const callSchema = z.object({
  answeredMs: ms.optional(),
  durationMs: ms,
  segments: z
    .array(
      z.object({
        kind: z.enum(['speech', 'ringing', 'music', 'beep', 'busy-tone']),
        startMs: ms,
        endMs: ms,
        sounds: z.array(z.string()),
        partial: z.boolean().optional(),
        playback: z
          .object({
            levelDb: z.number(),
            clipped: z.number(),
            dropouts: z.number(),
            endsAbruptly: z.boolean(),
            lostMs: ms,
          })
          .optional(),
        text: z.string().max(10_000).optional(),
      }),
    )
    .max(MOST_SEGMENTS),
  sent: z.array(z.object({ input: z.string(), atMs: ms, doneMs: ms })),
  ending: z.discriminatedUnion('by', [
    z.object({ by: z.enum(['us', 'ivr']) }),
    z.object({ by: z.literal('transfer'), destination: z.string() }),
    z.object({
      by: z.literal('failure'),
      cause: z.custom<FailureCause>((cause) => typeof cause === 'string'),
      message: z.string(),
    }),
  ]),
  network: z
    .object({
      codec: z.string(),
      encrypted: z.boolean(),
      keyMode: z.enum(['rfc4733', 'info', 'inband']),
      packetsReceived: z.number(),
      packetsLost: z.number(),
      jitterMs: z.number(),
      roundTripMs: z.number().optional(),
    })
    .optional(),
}) satisfies z.ZodType<StoredCall>;

export const CALL_FORMAT = 'dialtrace.call/1';

/** The file in which a script's last call is kept. */
export const callFileSchema = z.object({
  format: z.literal(CALL_FORMAT),
  /** The name of its recording, in the same folder. */
  audio: z
    .string()
    .regex(/^[\w-][\w.-]*\.wav$/)
    .optional(),
  captures: z.record(z.string(), z.string()),
  call: callSchema,
});

export type CallFile = z.infer<typeof callFileSchema>;

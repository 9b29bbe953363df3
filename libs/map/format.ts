import { z } from 'zod';

export const MAP_FORMAT = 'dialtrace.map/1';

const path = z.array(z.string()).describe('The inputs from the start of a call, without `auto`.');
const audio = z.string().describe('A WAV file, relative to the folder of map.json.');

const source = z
  .object({
    document: z.string().describe('A URL, or a path from the folder of the first document.'),
    line: z.number().int().describe('From 1, or 0 for the document as a whole.'),
  })
  .describe('Where it is in a VoiceXML application.');

export const mannersSchema = z
  .object({
    bargeIn: z.boolean().describe('A key cuts the prompt short.'),
    timeoutMs: z.number().describe('How long it waits for an input after the prompt.'),
    digitWaitMs: z.number().describe('How long it waits for another digit before it acts on a key.'),
    poundEndsEntry: z.boolean().describe('`#` ends that wait.'),
    tries: z.number().int().describe('How many wrong or missing inputs it takes before it gives up.'),
    givesUpTo: z.string().describe('The node that it goes to then.'),
  })
  .partial()
  .describe('How a menu behaves, as far as the crawl saw.');

export const nodeSchema = z.object({
  id: z.string(),
  kind: z.enum(['menu', 'input', 'message', 'hangup', 'transfer', 'voicemail', 'silence']),
  transcript: z.string().optional(),
  otherWordings: z
    .array(z.string())
    .optional()
    .describe('What the same menu says at other times, such as on a repeat.'),
  phrases: z
    .array(z.object({ sound: z.string(), words: z.number().int().min(0) }))
    .optional()
    .describe('The recordings that make up the transcript, and how many of its words each has.'),
  language: z.string().optional(),
  audio: audio.optional(),
  path: path.optional(),
  reachSeconds: z.number().optional().describe('For a caller who hears each prompt up to the option they want.'),
  options: z.array(z.object({ key: z.string(), label: z.string() })).optional(),
  rejectedKeys: z
    .array(z.string())
    .optional()
    .describe('The keys that were tried here and did nothing or were refused.'),
  asksFor: z.string().optional().describe('The value that an `input` asks for.'),
  destination: z.string().optional().describe('Where a `transfer` goes, when the signalling says so.'),
  manners: mannersSchema.optional(),
  source: source.optional(),
});

export const edgeSchema = z.object({
  from: z.string(),
  input: z.string().describe('Keys, `{answer name}`, `say:words`, `timeout`, `invalid` or `auto`.'),
  to: z.string(),
  label: z.string().optional().describe('What the menu calls this option.'),
  seen: z.number().int().optional().describe('How many times the input was seen to lead here.'),
});

export const evidenceSchema = z.object({
  call: z.string(),
  audio: audio.optional().describe('The part of the call that shows it.'),
  startMs: z.number().describe('Where that part begins in the call.'),
  endMs: z.number(),
  note: z.string().optional(),
});

export const findingSchema = z.object({
  type: z.string(),
  severity: z.enum(['error', 'warning', 'note']),
  path,
  node: z.string().optional(),
  message: z.string().optional().describe('What is wrong, in plain words.'),
  advice: z.string().optional().describe('What to do about it.'),
  source: source.optional(),
  evidence: z.array(evidenceSchema).optional(),
  outcomes: z
    .array(z.object({ node: z.string(), seen: z.number().int() }))
    .optional()
    .describe('For `nondeterministic`: each place that the path led to, and how often.'),
  accepted: z.string().optional().describe('Why the configuration accepts it. It then does not fail the run.'),
});

export const leftAloneSchema = z.object({ node: z.string(), path, inputs: z.array(z.string()), reason: z.string() });

export const callSummarySchema = z.object({
  id: z.string(),
  seconds: z.number(),
  inputs: z.array(z.string()),
  endedBy: z.enum(['us', 'ivr', 'transfer', 'failure']),
  loss: z.number().optional().describe('The share of packets lost, from 0 to 1.'),
  jitterMs: z.number().optional(),
  mos: z.number().optional().describe('Estimated by the E-model (ITU-T G.107).'),
});

export const mapSchema = z.object({
  format: z.literal(MAP_FORMAT),
  target: z.string(),
  crawl: z.string().optional().describe('The id of the stored crawl.'),
  startedAt: z.iso.datetime().optional(),
  complete: z.boolean(),
  stoppedBy: z.string().optional().describe('Why an incomplete crawl stopped, in plain words.'),
  root: z.string(),
  nodes: z.array(nodeSchema),
  edges: z.array(edgeSchema),
  findings: z.array(findingSchema),
  leftAlone: z.array(leftAloneSchema).optional().describe('What the crawl chose not to try, and why.'),
  calls: z.array(callSummarySchema).optional(),
  cost: z.object({ calls: z.number().int(), callSeconds: z.number() }),
  sounds: z
    .record(z.string(), z.object({ text: z.string(), imprint: z.string().describe('A coarse spectrum.') }))
    .optional()
    .describe('The recordings that were heard, by which a change is told from a misheard word.'),
});

export type IvrMap = z.infer<typeof mapSchema>;
export type MapNode = z.infer<typeof nodeSchema>;
export type MapEdge = z.infer<typeof edgeSchema>;
export type MapSound = NonNullable<IvrMap['sounds']>[string];
export type Finding = z.infer<typeof findingSchema>;
export type Evidence = z.infer<typeof evidenceSchema>;
export type Source = z.infer<typeof source>;
export type Manners = z.infer<typeof mannersSchema>;
export type LeftAlone = z.infer<typeof leftAloneSchema>;
export type CallSummary = z.infer<typeof callSummarySchema>;

import { z } from 'zod';
import { ScriptError, wordingOf, type Step, type Where } from '../script.js';
import { nameOfFile, tagsIn, type Draft } from './text.js';

const text = z.string().refine(Boolean, 'expected some text. Put quotes around a value that starts with #').max(5000);
const seconds = z.number().positive().max(3600);
const percent = z.number().min(0).max(100);

const stepSchema = z.strictObject({
  hear: z
    .union([text, z.array(text).min(1).max(50)], 'expected words, a WAV file, or a list of alternatives')
    .optional()
    .describe('A prompt: words, a WAV file, or a list of alternatives.'),
  optional: z.boolean().optional().describe('The prompt need not be played.'),
  bargeIn: z.boolean().optional().describe('Answer as soon as these words are over, while the IVR goes on.'),
  withinSeconds: seconds.optional().describe('The longest silence before the prompt, the hang-up or the transfer.'),
  press: text.optional().describe('Keys to press.'),
  enter: text.optional().describe('The same as `press`.'),
  say: text.optional().describe('Words to say in the built-in voice, or a WAV file to play.'),
  wait: z
    .string()
    .regex(/^(timeout|\d{1,4}(\.\d+)?)$/, 'expected a number of seconds, or timeout')
    .optional()
    .describe('Stay silent for so many seconds, or until the IVR speaks again with `timeout`.'),
  hangUp: z.boolean().refine(Boolean, 'expected true').optional().describe('The caller hangs up.'),
  expect: z.enum(['hangup', 'transfer']).optional().describe('How the IVR ends the call.'),
  to: text.optional().describe('The number or URI that the transfer has to name.'),
});

export const scriptFileSchema = z
  .strictObject({
    name: text.optional().describe("By default the file's."),
    tags: z.union([z.string(), z.array(text).max(50)], 'expected a list, such as [smoke, billing]').optional(),
    rows: text.optional().describe('A CSV file. The script is run for each row, with {column} filled in.'),
    limits: z
      .strictObject({
        responseSeconds: seconds.optional().describe('The longest silence after the answer and after each input.'),
        minMos: z.number().min(1).max(4.5).optional().describe('The lowest estimated mean opinion score.'),
        maxLossPercent: percent.optional(),
        minLevelDb: z.number().min(-90).max(0).optional().describe('The quietest speech, in dB below full scale.'),
        maxClippedPercent: percent.optional(),
        maxDropouts: z.int().min(0).optional().describe('Holes of digital silence inside words, in the whole call.'),
      })
      .optional(),
    steps: z.array(stepSchema),
  })
  .meta({ title: 'A dialtrace script' });

export type ScriptFile = z.input<typeof scriptFileSchema>;

/** Each kind of step, and what else it may have. */
const VERBS = {
  hear: ['optional', 'bargeIn', 'withinSeconds'],
  press: [],
  enter: [],
  say: [],
  wait: [],
  hangUp: [],
  expect: ['to', 'withinSeconds'],
};

function stepOf(written: ScriptFile['steps'][number], where: Where): Step {
  const { hear, press = written.enter, say, wait, expect, hangUp: _hangUp, enter: _enter, ...more } = written;
  const [[verb, allowed] = []] = Object.entries(VERBS).filter(([name]) => name in written);
  if (allowed === undefined) throw new ScriptError(where, `expected a step: ${Object.keys(VERBS).join(', ')}.`);
  const stray = Object.keys(written).find((name) => name !== verb && !allowed.some((other) => other === name));
  if (stray !== undefined) {
    throw new ScriptError(
      where,
      `${stray} does not go with ${verb}. Expected each step to begin with a dash of its own.`,
    );
  }
  if (hear !== undefined) return { kind: 'hear', where, anyOf: [hear].flat().map(wordingOf), ...more };
  if (press !== undefined) return { kind: 'press', where, keys: press.trim() };
  if (say !== undefined) return { kind: 'say', where, wording: wordingOf(say) };
  if (wait !== undefined) return { kind: 'wait', where, ...(wait !== 'timeout' && { seconds: Number(wait) }) };
  return expect === undefined ? { kind: 'hang-up', where } : { kind: 'end', where, by: expect, ...more };
}

/** `where` gives the place of a path in the file. */
export function draftOfYaml(file: string, written: ScriptFile, where: (path: PropertyKey[]) => Where): Draft {
  const { name = nameOfFile(file), tags = [], rows, limits, steps } = written;
  return {
    name,
    file,
    tags: tagsIn([tags].flat().join()),
    steps: steps.map((step, index) => stepOf(step, where(['steps', index]))),
    ...(limits && { limits: { ...limits, where: where(['limits']) } }),
    ...(rows !== undefined && { rows: { file: rows, where: where(['rows']) } }),
  };
}

/** For editors, which read `press: 1` as a number where we read it as a key. */
export function scriptJsonSchema(): object {
  return z.toJSONSchema(scriptFileSchema, {
    io: 'input',
    target: 'draft-7',
    override({ jsonSchema }) {
      if (jsonSchema.type === 'string' && !jsonSchema.enum) Object.assign(jsonSchema, { type: ['string', 'number'] });
    },
  });
}

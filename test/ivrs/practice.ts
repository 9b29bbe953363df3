import { PRACTICE_ANSWERS, PRACTICE_IVR } from '#libs/simulator/practice';
import type { Truth } from './truth.js';

export const PRACTICE_TRUTH: Truth = {
  ivr: PRACTICE_IVR,
  answers: PRACTICE_ANSWERS,
  expected: [
    { type: 'dead-end', at: ['main'], input: '4' },
    { type: 'loop', at: ['classes'] },
    { type: 'disconnect', at: ['cakes'], input: '2' },
    { type: 'broken-option', at: ['bread'], input: '2' },
    { type: 'hidden-option', at: ['main'], input: '8' },
  ],
};

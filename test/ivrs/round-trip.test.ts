import { expect, it } from 'vitest';
import { ivrFromMap } from '#libs/simulator/from-map';
import { judge } from './judge.js';
import { PRACTICE_TRUTH } from './practice.js';
import { randomIvr } from './random-ivr.js';
import { trueMap } from './true-map.js';

it('an IVR that is made from a true map has the graph and faults of the original', () => {
  for (const truth of [PRACTICE_TRUTH, ...Array.from({ length: 100 }, (_, seed) => randomIvr(seed))]) {
    const ivr = ivrFromMap(trueMap(truth), { answers: truth.answers });
    expect(judge(trueMap({ ...truth, ivr }), truth)).toEqual([]);
  }
});

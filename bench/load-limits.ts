// `npm run bench load-limits [calls]`: plants each limit at that many calls in the simulator, and has `dialtrace load`
// find it over SIP. It takes four minutes.
import type { Cause } from '#libs/load/report';
import type { Ivr } from '#libs/simulator/ivr';
import { type ServeOptions, serveIvr } from '#libs/simulator/serve';
import { argument, startLoad, target } from './load/command.js';

const LIMIT = Math.ceil(argument(30));
const LIBRARY: Ivr = {
  start: 'main',
  states: {
    main: { kind: 'menu', say: ['For opening hours, press 1.', 'For the address, press 2.'], keys: { 1: 'hours' } },
    hours: { kind: 'hangup', say: ['We open at noon. Goodbye.'] },
  },
};
const CASES: { name: string; cause?: Cause; channels?: number; strain?: ServeOptions['strain'] }[] = [
  { name: `busy above ${LIMIT}`, cause: 'busy', channels: LIMIT },
  { name: `slow above ${LIMIT}`, cause: 'slow-prompt', strain: { slowAbove: LIMIT } },
  { name: `breaking up above ${LIMIT}`, cause: 'broken-audio', strain: { breaksAbove: LIMIT } },
  { name: 'healthy' },
];

for (const { name, cause, channels, strain } of CASES) {
  const ivr = await serveIvr({ ...LIBRARY, channels }, { strain });
  const calls = Math.ceil(1.6 * LIMIT);
  const { capacity, totals, quietCalls, notices } = await startLoad([
    ivr.target,
    '--calls',
    calls,
    '--ramp',
    30,
    '--hold',
    5,
    '--path',
    1,
  ]).report;
  const isNear = Math.abs(capacity.concurrentCalls - LIMIT) <= LIMIT / 10;
  target(`${name}: ${capacity.sentence}`, cause ? capacity.cause === cause && isNear : capacity.result === 'held');
  const counted = ivr.bill.calls + ivr.bill.busy - quietCalls;
  target(`${totals.attempts} calls placed, and ${counted} counted by the IVR`, totals.attempts === counted);
  for (const notice of notices) console.log(`        ${notice}`);
  await ivr.close();
}
process.exit();

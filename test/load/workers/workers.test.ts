import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { loadReportSchema } from '#libs/load/report';
import type { Ivr } from '#libs/simulator/ivr';
import { type ServeOptions, serveIvr } from '#libs/simulator/serve';
import { eventually } from '../../cli/command.js';
import { Cluster, DIAL_TOKEN, Dialtrace, READ_TOKEN } from '../../cluster/cluster.js';
import { scratchFolder } from '../../peers/certificates.js';
import { peer } from '../../peers/program.js';

const PIN = '73914682';
const DESK: Ivr = {
  start: 'pin',
  states: {
    pin: { kind: 'input', say: ['Enter your PIN.'], name: 'PIN', value: `${PIN}#`, next: 'done' },
    done: { kind: 'hangup', say: ['Thank you.'] },
  },
};

describe.runIf(peer('redis-server') && peer('python3'))(
  'a load test on three workers with room for four calls each',
  () => {
    const cluster = new Cluster();
    beforeAll(() => cluster.start(['api', 'worker', 'worker', 'worker'], { DIALTRACE_WORKER_CALLS: '4' }));
    afterAll(() => cluster.stop());

    async function load(flags: string, options: ServeOptions = {}) {
      const ivr = await serveIvr(DESK, options);
      onTestFinished(() => ivr.close());
      const folder = scratchFolder();
      const args = [
        'load',
        ivr.target,
        '--server',
        cluster.url,
        '--quiet-calls',
        '1',
        '--slow-ms',
        '3000',
        ...flags.split(' '),
      ];
      const command = new Dialtrace(args, { DIALTRACE_TOKEN: DIAL_TOKEN }, folder);
      onTestFinished(async () => {
        await command.end();
      });
      const file = (name: string) => join(folder, 'dialtrace-out', name);
      const report = () => loadReportSchema.parse(JSON.parse(readFileSync(file('load.json'), 'utf8')));
      const reach = (calls: number) => eventually(() => expect(ivr.bill.open, command.output).toBe(calls));
      return { bill: ivr.bill, command, file, report, reach };
    }

    test('counts what the IVR counts, and stores no answer in the clear', async () => {
      const { bill, command, report, reach } = await load(
        `--calls 12 --ramp 3 --hold 8 --path {pin} --answer pin=${PIN}#`,
      );
      await reach(12);
      const stored = await cluster.query('SELECT l::text FROM "Load" l UNION ALL SELECT d::text FROM "LoadDispatch" d');
      expect(await command.exited, command.output).toBe(0);
      const { totals, quietCalls, workers, capacity } = report();
      expect(totals).toMatchObject({ attempts: bill.calls - quietCalls, answered: bill.calls - quietCalls, failed: 0 });
      expect(workers).toMatchObject(Array.from({ length: 3 }, () => ({ callers: 4, state: 'finished' })));
      expect([capacity.concurrentCalls, bill.peak, bill.open]).toEqual([12, 12, 0]);
      expect(
        JSON.stringify([stored, report(), command.output, cluster.services.map(({ output }) => output)]),
      ).not.toContain(PIN);
    });

    test('is refused when the workers are too few, unless it may be smaller', async () => {
      const refused = await load('--calls 15 --worker-wait 0');
      expect([await refused.command.exited, refused.bill.calls]).toEqual([2, 0]);
      expect(refused.command.output).toContain('room for 12 calls at once, and the plan needs 15');

      const { command, report, file } = await load('--calls 15 --ramp 0 --hold 5 --worker-wait 0 --allow-fewer', {
        strain: { breaksAbove: 1 },
      });
      expect(await command.exited, command.output).toBe(1);
      expect(report().notices[0]).toContain('cut from 15 calls at once to 12');
      expect(existsSync(file(report().failedCalls[0]!.audio!))).toBe(true);
    });

    test('is under the tokens, the allow-list and the limits', async () => {
      const target = 'sip:ivr@127.0.0.1:9';
      const emergency = { name: 'help', moves: [{ kind: 'hear' }, { kind: 'send' }], rows: [['911']] };
      const refusals = [
        cluster.request('/api/loads', { target }, { authorization: `Bearer ${READ_TOKEN}` }),
        cluster.request('/api/loads', { target: 'sip:other@127.0.0.1:9' }),
        cluster.request('/api/loads', { target, profile: { calls: 21 } }),
        cluster.request('/api/loads', { target, journeys: [emergency] }),
      ];
      expect((await Promise.all(refusals)).map(({ status }) => status)).toEqual([403, 403, 403, 400]);
    });

    test('hangs up everything when it is cancelled', async () => {
      const { bill, command, report, reach } = await load('--calls 12 --ramp 1 --hold 600');
      await reach(12);
      command.signal('SIGINT');
      expect(await command.exited, command.output).toBe(3);
      const { stoppedBy, totals } = report();
      expect([bill.open, stoppedBy]).toEqual([0, 'It was cancelled.']);
      // A call that was being dialled just then may not have reached the IVR.
      expect(bill.calls - 1).toBeGreaterThanOrEqual(Math.max(12, totals.answered));
      expect(bill.calls - 1).toBeLessThanOrEqual(totals.attempts);
    });

    test('says so when a worker is killed, even the one that conducts, and does not blame the IVR', async () => {
      const { command, report, reach } = await load('--calls 12 --ramp 1 --hold 12');
      await reach(12);
      const [{ id }] = (await cluster.json('/api/loads?status=running')).items;
      await eventually(async () =>
        expect((await cluster.json(`/api/loads/${id}`)).report?.totals.attempts).toBeGreaterThan(0),
      );
      const [{ conductor }] = await cluster.query('SELECT conductor FROM "Load" WHERE id = $1', [id]);
      await cluster
        .running('worker')
        .find(({ log }) => log.some(({ worker }) => worker === conductor))!
        .end();
      expect(await command.exited, command.output).toBe(2);
      const { workers, totals, capacity, notices } = report();
      expect(workers.filter(({ state }) => state === 'lost').map(({ name }) => name)).toEqual([conductor]);
      expect([totals.failed, capacity.result]).toEqual([0, 'inconclusive']);
      expect(notices.join()).toContain(`The worker ${conductor} was lost`);
      expect(await (await cluster.request(`/api/loads/${id}/report.html`)).text()).toContain('a worker was lost');
    });
  },
);

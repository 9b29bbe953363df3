import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Ending, FailureCause } from '#libs/line/ending';
import type { Finding, IvrMap } from '#libs/map/format';
import { compare } from '#libs/map/comparison';
import type { Verdict } from '#libs/monitor/run';
import { isSchedule, nextTime } from '#libs/monitor/schedule';
import { afterRun, type Standing } from '#libs/monitor/standing';
import { crawlVerdict, suiteVerdict } from '#libs/monitor/verdict';
import { hoursSchema } from '#libs/platform/crawl/hours';
import { periodAt, watchSchema } from '#libs/platform/monitors/definition';
import { dueAt } from '#libs/platform/monitors/due';
import { lostAttempt } from '#libs/platform/scripts/results';

/** A letter a run: `.` passed, `e` our own error, `s` skipped, and any other a failure with that problem. */
function newsOf(runs: string): string[] {
  let standing: Standing = {};
  return runs.split('').flatMap((letter, index) => {
    const outcome = ({ '.': 'passed', e: 'error', s: 'skipped' } as const)[letter] ?? 'failed';
    const verdict: Verdict = { outcome, message: '', problems: [{ type: letter, path: [], message: `${index}` }] };
    const after = afterRun(standing, verdict, { id: `${index}`, at: `${index}` });
    standing = after.standing;
    return after.news.map(({ type }) => `${type}@${index}`);
  });
}

describe('alerts', () => {
  it.each([
    ['a failure that does not come again is no news', '.a.a.', []],
    ['a confirmed failure is told once, and so is its end', '.aaaba..', ['down@2', 'recovered@6']],
    ['two unlike failures may be chance', '.ab.', []],
    ['three are not', '.abc', ['down@3']],
    ['our own failure confirms nothing', '.ae.', []],
    ['nor does it clear a suspicion', '.aesa', ['down@4']],
    ['our own failure is an incident of its own', '.eeee.', ['blind@2', 'watching@5']],
    ['and is no recovery', 'aaeea.', ['down@1', 'blind@3', 'watching@4', 'recovered@5']],
  ])('%s', (_, runs, news) => expect(newsOf(runs)).toEqual(news));

  it('open and close in turn, and are all closed by a run that passes', () => {
    const runs = fc.string({ unit: fc.constantFrom(...'.eabs'.split('')), maxLength: 40 });
    const property = fc.property(runs, (letters) => {
      const news = newsOf(`${letters}.`).join('');
      expect(news.match(/down|recovered/g)?.join('') ?? '').toMatch(/^(downrecovered)*$/);
      expect(news.match(/blind|watching/g)?.join('') ?? '').toMatch(/^(blindwatching)*$/);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

describe('a schedule', () => {
  const at = (time: string): Date => new Date(`2026-06-01T${time}Z`);
  const watch = watchSchema.parse({ schedule: '*/10 * * * *' });
  const monitor = { watch, spec: {}, paused: false, nextAt: at('12:00'), confirmAt: null, running: null };

  it.each([
    ['waits for its time', {}, '11:59', undefined],
    ['runs at its time', {}, '12:00:01', { begin: 'schedule', nextAt: at('12:10'), missed: undefined }],
    ['makes up for an outage with one run', {}, '12:35', { begin: 'schedule', missed: { at: at('12:00'), count: 4 } }],
    ['misses a run rather than overlap', { running: 'r' }, '12:00', { begin: undefined, missed: { count: 1 } }],
    ['confirms between its times', { confirmAt: at('11:51') }, '11:51', { begin: 'confirmation' }],
    ['does nothing while paused', { paused: true }, '12:00', undefined],
    [
      'neither calls nor misses outside the allowed hours',
      { spec: { hours: hoursSchema.parse([{ from: '13:00', timeZone: 'UTC' }]) }, confirmAt: at('11:00') },
      '12:35',
      { begin: undefined, missed: undefined, nextAt: at('12:40') },
    ],
  ])('%s', (_, change, time, due) =>
    expect({ due: dueAt({ ...monitor, ...change }, at(time)) }).toMatchObject({ due }),
  );

  it.each([
    ['forward', '30 2 * * *', '2026-03-07T12:00Z', ['2026-03-08T07:30', '2026-03-09T06:30']],
    ['back', '30 1 * * *', '2026-10-31T12:00Z', ['2026-11-01T05:30', '2026-11-02T06:30']],
  ])('runs once on the night that the clocks go %s', (_, schedule, from, times) => {
    const first = nextTime({ schedule, timeZone: 'America/New_York' }, new Date(from));
    const second = nextTime({ schedule, timeZone: 'America/New_York' }, new Date(first.getTime() + 500));
    expect([first, second].map((time) => time.toISOString().slice(0, 16))).toEqual(times);
  });

  it('is refused if it is garbage or never comes, and otherwise always has a later time', () => {
    expect(['', '5', '* * * *', '61 * * * *', '0 0 30 2 *', '@never'].filter(isSchedule)).toEqual([]);
    const field = fc.oneof(
      fc.constantFrom('*', '*', '*', '*/5', '1-3', 'L', 'H', '0', '31', 'mon'),
      fc.string({ maxLength: 3 }),
    );
    const property = fc.property(fc.array(field, { minLength: 5, maxLength: 6 }), (fields) => {
      const [schedule, now] = [fields.join(' '), new Date()];
      return !isSchedule(schedule) || nextTime({ schedule, timeZone: 'Asia/Kolkata' }, now) > now;
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it('knows open hours from closed ones', () => {
    const openHours = hoursSchema.parse([{ from: '09:00', to: '17:00', timeZone: 'Europe/London' }]);
    expect(['07:59', '08:00', '16:00'].map((time) => periodAt({ ...watch, openHours }, at(time)))).toEqual([
      'closed',
      'open',
      'closed',
    ]);
  });
});

const finding = (type: string, ...path: string[]): Finding => ({ type, path, severity: 'error' });

function mapWith(findings: Finding[], goodbye = 'We open at noon.', prefix = 'n'): IvrMap {
  const [menu, end] = [`${prefix}1`, `${prefix}2`];
  const nodes = [
    { id: menu, kind: 'menu', transcript: 'For hours, press 1.' },
    { id: end, kind: 'hangup', transcript: goodbye },
  ] as const;
  const rest = {
    format: 'dialtrace.map/1',
    target: 'sip:ivr@127.0.0.1',
    complete: true,
    cost: { calls: 1, callSeconds: 1 },
  } as const;
  return { ...rest, root: menu, nodes: [...nodes], edges: [{ from: menu, input: '1', to: end }], findings };
}

describe('a verdict', () => {
  const crawlOf = (findings: Finding[]) => ({
    status: 'complete' as const,
    stoppedBy: undefined,
    map: mapWith(findings),
    failure: undefined,
  });

  it.each([
    ['fails on a new error', [finding('dead-end', '1')], [], 'failed'],
    [
      'passes on an error that was approved with the map',
      [finding('dead-end', '1')],
      [finding('dead-end', '1')],
      'passed',
    ],
    [
      'fails on a change where the approved map was itself a change',
      [finding('prompt-changed', '1')],
      [finding('prompt-changed', '1')],
      'failed',
    ],
    [
      'passes on one way of a known fork',
      [finding('route-changed', '1')],
      [finding('nondeterministic', '1')],
      'passed',
    ],
    ['passes on a warning', [{ ...finding('low-mos'), severity: 'warning' as const }], [], 'passed'],
  ])('%s', (_, found, approved, outcome) => {
    expect(crawlVerdict(crawlOf(found), mapWith(approved), []).outcome).toBe(outcome);
  });

  it('passes on what was accepted, and never on a crawl that was cut short', () => {
    expect(crawlVerdict(crawlOf([finding('loop', '1')]), mapWith([]), [finding('loop', '1')]).outcome).toBe('passed');
    expect(crawlVerdict({ ...crawlOf([]), status: 'stopped' }, mapWith([]), []).outcome).toBe('error');
  });

  it.each<[FailureCause, string]>([
    ['busy', 'failed'],
    ['unreachable', 'failed'],
    ['no-audio', 'failed'],
    ['password', 'error'],
    ['forbidden', 'error'],
    ['dropped', 'error'],
  ])('takes a call that is %s for %s', (cause, outcome) => {
    const failure = { by: 'failure', cause, message: 'Why.' } satisfies Ending;
    const script = { name: 'a', file: 'a', tags: [], status: 'error' as const, attempts: [lostAttempt(failure)] };
    expect(suiteVerdict([script])).toMatchObject({ outcome, message: 'Why.' });
    expect(crawlVerdict({ ...crawlOf([]), status: 'failed', failure }, mapWith([]), []).outcome).toBe(outcome);
  });
});

it('compares two maps by what they say and do, and not by their ids', () => {
  const older = mapWith([finding('dead-end', '2')], undefined, 'old');
  const newer = mapWith([finding('loop', '3'), finding('prompt-changed', '1')], 'We are closed for good.');
  expect(compare(older, newer)).toMatchObject({
    differences: [{ type: 'prompt-changed', path: ['1'], node: 'n2', oldNode: 'old2' }],
    newFindings: [{ type: 'loop' }],
    goneFindings: [{ type: 'dead-end' }],
  });
  expect(compare(older, mapWith(older.findings))).toEqual({ differences: [], newFindings: [], goneFindings: [] });
});

// How the time to plan a crawl and to draw its map grows with the IVR, in virtual time.
// Fails if ten times the menus cost more than n log n allows.
import { Planner } from '#libs/explore/planner';
import { drawMap } from '#libs/map/draw';
import type { Fact } from '#libs/map/facts';
import type { Settings } from '#libs/map/settings';
import { Survey } from '#libs/map/survey';
import { crawlVirtually } from '../test/crawling/virtual-crawl.js';
import { judge } from '../test/ivrs/judge.js';
import { randomIvr } from '../test/ivrs/random-ivr.js';

const SIZES = [100, 300, 1000];
/** An IVR with barge-in and error messages, as most have. */
const SEED = 9;

async function cpuSeconds<T>(work: () => T | Promise<T>): Promise<[number, T]> {
  globalThis.gc?.();
  const before = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(before);
  return [(user + system) / 1e6, result];
}

/** What the scheduler and the graph stage do: fold each fact, plan whenever a call ends, and draw. */
function replay(settings: Settings, facts: readonly Fact[]): void {
  const survey = new Survey(settings);
  const planner = new Planner(survey);
  for (const [index, fact] of facts.entries()) {
    survey.add(fact);
    if (fact.type === 'end') planner.plan(index * 1000, () => 'unused');
  }
  drawMap(survey);
}

async function measure(menus: number): Promise<{ menus: number; wholeS: number; replayS: number; row: object }> {
  const truth = randomIvr(SEED, { menus });
  const ivr = { ...truth.ivr, channels: undefined, manners: {} };
  const settings = { allowChanges: true, concurrency: 16, budgets: { calls: 1e6, minutes: 1e6 } };
  const [wholeS, crawl] = await cpuSeconds(() => crawlVirtually(ivr, { answers: truth.answers, settings }));
  const [replayS] = await cpuSeconds(() => replay(crawl.settings, crawl.facts));
  const row = {
    ...crawl.map.cost,
    mistakes: judge(crawl.map, { ...truth, ivr }).length,
    'plan and graph, CPU s': +replayS.toFixed(1),
    'with walks and simulator, CPU s': +wholeS.toFixed(1),
  };
  return { menus, wholeS, replayS, row };
}

await measure(SIZES[0] ?? 100);
const results = [];
for (const menus of SIZES) results.push(await measure(menus));
console.table(Object.fromEntries(results.map(({ menus, row }) => [`${menus} menus`, row])));

const [small, large] = [results[0], results.at(-1)];
if (small && large) {
  const allowed = (large.menus * Math.log(large.menus)) / (small.menus * Math.log(small.menus));
  const [planning, whole] = [large.replayS / small.replayS, large.wholeS / small.wholeS];
  console.log(`Growth: ${planning.toFixed(1)}x, and ${whole.toFixed(1)}x in all. n log n is ${allowed.toFixed(1)}x.`);
  if (planning > allowed) process.exitCode = 1;
}

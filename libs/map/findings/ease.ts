import type { Chart } from '../chart.js';
import { branchesAt, exitOf } from '../exits.js';
import type { Finding, MapNode } from '../format.js';
import { isKeys } from '../inputs.js';
import { originalOf } from '../lookalikes.js';
import { namedInputs } from '../offers.js';
import type { Place } from '../place.js';
import type { Intent } from '../reading/reading.js';
import { ENDLESS_TRIES } from '../traps.js';
import { durationOf } from '../utterance.js';
import { seconds } from './phrasing.js';

/* How easy the IVR is on its callers. */

const at = (node: MapNode): Pick<Finding, 'path' | 'node'> => ({ path: node.path ?? [], node: node.id });

export function menuBurdens(chart: Chart, place: Place, explored: boolean): Finding[] {
  const { survey } = chart;
  const { thresholds } = survey.settings;
  const node = chart.nodeOf(place);
  if (node?.kind !== 'menu' && node?.kind !== 'input') return [];
  const found: Finding[] = [];
  const options = node.options?.length ?? 0;
  const lengthMs = Math.max(...(chart.speech.get(node) ?? []).map(durationOf));
  if (options > thresholds.options || lengthMs > thresholds.promptSeconds * 1000) {
    const message = `The menu has ${options} options and takes ${seconds(lengthMs)} to hear.`;
    found.push({
      type: 'long-menu',
      severity: 'note',
      ...at(node),
      message,
      advice: 'Split it, or move rare options down a level.',
    });
  }
  const depth = node.path?.length ?? 0;
  if (depth === thresholds.depth + 1) {
    const message = `It takes ${depth} inputs and ${node.reachSeconds} s to get here.`;
    found.push({
      type: 'deep-menu',
      severity: 'note',
      ...at(node),
      message,
      advice: 'Offer it earlier, if many callers want it.',
    });
  }
  const leadsUp = branchesAt(survey, place).some(({ input, to }) => {
    const there = to.kind === 'place' ? (originalOf(survey, to) ?? to) : undefined;
    return isKeys(input) && there !== undefined && there.depth < place.depth;
  });
  const offersWayUp = [...namedInputs(survey, place).values()].some(
    ({ intent }) => intent === 'back' || intent === 'main',
  );
  const belowMenu = place.entry && chart.nodeOf(place.entry.from)?.kind === 'menu';
  if (explored && node.kind === 'menu' && belowMenu && !leadsUp && !offersWayUp) {
    const message = 'A caller who comes here by mistake has no key that goes back.';
    found.push({
      type: 'no-way-back',
      severity: 'note',
      ...at(node),
      message,
      advice: 'Offer a key for the previous or the main menu.',
    });
  }
  return found;
}

export function endlessRetries(chart: Chart): Finding[] {
  const place = chart.places.find(({ survived, giveUp }) => survived >= ENDLESS_TRIES && !giveUp);
  const node = place && chart.nodeOf(place);
  if (!place || !node) return [];
  const message = `After ${place.survived} wrong or missing inputs in a row, the menu still only asks again.`;
  const advice = 'After a few tries, offer a person or end the call politely.';
  return [{ type: 'endless-retries', severity: 'note', ...at(node), message, advice }];
}

export function reachingPerson(chart: Chart, complete: boolean): Finding[] {
  const [nearest] = chart.nodes
    .filter(({ kind }) => kind === 'transfer')
    .sort((a, b) => (a.reachSeconds ?? 0) - (b.reachSeconds ?? 0));
  if (!nearest) {
    const message = 'No path that was tried leads to a person.';
    return complete && chart.places.length > 0 ? [{ type: 'no-person', severity: 'note', path: [], message }] : [];
  }
  const inputs = nearest.path?.length ?? 0;
  const far = (nearest.reachSeconds ?? 0) > chart.survey.settings.thresholds.personSeconds;
  const message = `The quickest way to a person takes ${inputs} ${inputs === 1 ? 'input' : 'inputs'} and ${nearest.reachSeconds} s.`;
  return [{ type: 'way-to-person', severity: far ? 'warning' : 'note', ...at(nearest), message }];
}

const PURPOSES: Partial<Record<Intent, string>> = {
  back: 'going back',
  main: 'the main menu',
  repeat: 'repeating',
  agent: 'an agent',
};

/** Menus that put one of the keys which callers learn by heart somewhere else than most menus do. */
export function inconsistentKeys(chart: Chart): Finding[] {
  const { survey } = chart;
  return Object.entries(PURPOSES).flatMap(([intent, purpose]) => {
    const uses = chart.places.flatMap((place) => {
      const offered = [...namedInputs(survey, place)].filter(
        ([key, option]) => option.intent === intent && isKeys(key),
      );
      // A key that was seen to work cannot have been misheard.
      const keys = offered.map(([key]) => key).filter((key) => exitOf(survey, place, key).branches[0]);
      return keys.length > 0 ? { place, keys } : [];
    });
    const counts = new Map<string, number>();
    for (const key of uses.flatMap(({ keys }) => keys)) counts.set(key, (counts.get(key) ?? 0) + 1);
    const [usual = '', count = 0] = [...counts].sort((a, b) => b[1] - a[1])[0] ?? [];
    return uses.flatMap(({ place, keys }): Finding[] => {
      const node = chart.nodeOf(place);
      if (keys.includes(usual) || !node) return [];
      const message = `The key for ${purpose} is ${keys[0]} here, but ${usual} in ${count === 1 ? 'another menu' : `${count} other menus`}.`;
      const evidence = chart.evidence(place.wordings[0]?.hearings ?? [], undefined, 1);
      return [
        {
          type: 'inconsistent-keys',
          severity: 'warning',
          ...at(node),
          message,
          advice: 'Use one key for it everywhere.',
          evidence,
        },
      ];
    });
  });
}

import { saidIn, walkerOf, type MapWalker } from './baseline.js';
import { inOlderWords, phrasesOf, saysSame } from './by-ear.js';
import type { IvrMap, MapEdge, MapNode } from './format.js';
import { isSpoken, TIMEOUT } from './inputs.js';
import { labelLikeness } from './reading/labels.js';
import { matchBeginning, matchEnding, matchOpening } from './script.js';
import { excerpt, scriptOf } from './utterance.js';
import { SAME_LABEL } from './wording.js';

export const DIFFERENCE_TYPES = [
  'prompt-changed',
  'option-added',
  'option-removed',
  'option-moved',
  'route-changed',
] as const;

/** One way in which an IVR differs from an earlier map of it. `path` and `node` are the newer map's. */
export interface Difference {
  type: (typeof DIFFERENCE_TYPES)[number];
  path: string[];
  node: string;
  message: string;
}

const waits = (node: MapNode | undefined): node is MapNode => node?.kind === 'menu' || node?.kind === 'input';
const textOf = (nodes: readonly MapNode[]): string => nodes.flatMap(({ transcript }) => transcript ?? []).join(' ');

/** Node ids, misheard words, and amounts, dates and times make no difference. */
export function differences(older: IvrMap, newer: IvrMap): Difference[] {
  return sideBySide(older, newer).differences;
}

/** Walks two maps together. `olderOf` says which menu each of the newer map's was. */
export function sideBySide(
  older: IvrMap,
  newer: IvrMap,
): { differences: Difference[]; olderOf: Map<MapNode, MapNode> } {
  const [before, now] = [walkerOf(older), walkerOf(newer)];
  const found: Difference[] = [];
  const paired = new Map<MapNode, { old: MapNode; path: string[] }>();

  const heardAs = (was: readonly MapNode[], is: readonly MapNode[]): string =>
    saysSame(textOf(is), textOf(was)) ? textOf(was) : inOlderWords(phrasesOf(older, was), phrasesOf(newer, is));
  const soundSame = (was: readonly MapNode[], is: readonly MapNode[]): boolean =>
    saysSame(heardAs(was, is), textOf(was));

  const compareReplies = (oldId: string, newId: string, path: string[]): void => {
    const [was, is] = [before.passage(oldId), now.passage(newId)];
    const [old, node] = [was.at(-1), is.at(-1)];
    if (!old || !node) return;
    const note = (type: Difference['type'], message: string): void =>
      void found.push({ type, path, node: node.id, message });
    const partner = paired.get(node)?.old;
    if (old.kind !== node.kind || (partner && partner !== old && !soundSame([old], [node]))) {
      return note('route-changed', `This led to ${describe(old)}, and now leads to ${describe(node)}.`);
    }
    if (waits(node) && !partner) paired.set(node, { old, path });
    // A menu's own words are compared once. Where a message ends and a menu begins may differ between two crawls.
    const end = partner ? -1 : undefined;
    const [wasSaid, isSaid] = [textOf(was.slice(0, end)), heardAs(was.slice(0, end), is.slice(0, end))];
    const optionsDiffer = waits(node) && !partner && keysOf(old) !== keysOf(node);
    if (optionsDiffer || saysSame(isSaid, wasSaid) || soundSame(was, is)) return;
    if (partner && (addsHeading(isSaid, wasSaid, before, old) || addsHeading(wasSaid, isSaid, now, node))) return;
    note('prompt-changed', describeChange(wasSaid, isSaid));
  };

  compareReplies(older.root, newer.root, []);
  for (const [node, { old, path }] of paired) {
    const [was, is] = [waysOn(before, old), waysOn(now, node)];
    const note = (type: Difference['type'], input: string, message: string): void =>
      void found.push({ type, path: [...path, input], node: node.id, message });
    const isReworded = keysOf(old) !== keysOf(node) && !soundSame([old], [node]);
    const unmatched = new Set(was);
    for (const way of is) {
      const likeness = (other: Way): number =>
        labelLikeness(way.label, other.label) + (other.input === way.input ? 0.01 : 0);
      const [closest] = [...unmatched].sort((a, b) => likeness(b) - likeness(a));
      const taken = closest && is.some((other) => labelLikeness(other.label, closest.label) > likeness(closest));
      const moved = closest && !taken && likeness(closest) >= SAME_LABEL ? closest : undefined;
      const match =
        moved ??
        [...unmatched].find(
          ({ input, label }) =>
            input === way.input && !is.some((w) => w !== way && labelLikeness(w.label, label) >= SAME_LABEL),
        );
      if (!match && way.unannounced) continue;
      if (!match) note('option-added', way.input, `${nameOf(way)} is new.`);
      else if (match.input !== way.input)
        note('option-moved', way.input, `"${way.label}" has moved from ${match.input} to ${way.input}.`);
      else if (isReworded && !saysSame(way.label, match.label))
        note('prompt-changed', way.input, describeChange(match.label, way.label));
      if (match) unmatched.delete(match);
      if (match?.to !== undefined && way.to !== undefined) compareReplies(match.to, way.to, [...path, way.input]);
    }
    const untried = new Set(newer.leftAlone?.flatMap((left) => (left.node === node.id ? left.inputs : [])));
    for (const way of unmatched)
      if (newer.complete && !untried.has(way.input) && !way.unannounced)
        note('option-removed', way.input, `${nameOf(way)} is gone.`);
  }
  return { differences: found, olderOf: new Map([...paired].map(([node, { old }]) => [node, old])) };
}

/** Whether `longer` only goes on with words that the other map has just ahead of the menu's options. */
function addsHeading(longer: string, shorter: string, other: MapWalker, menu: MapNode): boolean {
  const said = saidIn(longer);
  const message = matchBeginning(said, scriptOf(saidIn(shorter)));
  if (!message) return false;
  const heading = excerpt(said, message.length);
  return (
    matchOpening(heading, scriptOf(saidIn(menu.transcript))) !== undefined ||
    other.messagesBefore(menu.id).some(({ transcript }) => matchEnding(saidIn(transcript), scriptOf(heading)))
  );
}

interface Way {
  input: string;
  label: string;
  to?: string;
  /** A phrase of the user's. One crawl may not have been given it, or may not have made it understood. */
  unannounced?: boolean;
}

function waysOn(map: MapWalker, node: MapNode): Way[] {
  const leadsOn = ({ input, to }: MapEdge): boolean =>
    input !== 'invalid' && (input !== TIMEOUT || map.stopAfter(to) !== node);
  const ways = new Map<string, Way>(node.options?.map(({ key, label }) => [key, { input: key, label }]));
  for (const { input, label, to } of map.edgesFrom(node.id).filter(leadsOn).toReversed()) {
    const unannounced = isSpoken(input) && !node.options?.some(({ key }) => key === input);
    ways.set(input, { input, label: ways.get(input)?.label ?? label ?? '', to, unannounced });
  }
  return [...ways.values()];
}

const keysOf = (node: MapNode): string => node.options?.map(({ key }) => key).join() ?? '';
const nameOf = ({ input, label }: Way): string => `Option ${input}${label ? ` ("${label}")` : ''}`;
const describe = ({ kind, transcript }: MapNode): string =>
  `${kind}${transcript ? ` "${transcript.slice(0, 60)}"` : ''}`;

/** The words that differ, with two on each side. */
function describeChange(before: string, now: string): string {
  const [a, b] = [before, now].map((text) => text.split(' ')) as [string[], string[]];
  const same = (x = '', y = ''): boolean => saysSame(x, y);
  let start = 0;
  while (start < Math.min(a.length, b.length) && same(a[start], b[start])) start++;
  let end = 0;
  while (end < Math.min(a.length, b.length) - start && same(a.at(-1 - end), b.at(-1 - end))) end++;
  const shown = (words: string[]): string =>
    words.slice(Math.max(0, start - 2), words.length - Math.max(0, end - 2)).join(' ');
  return `The prompt said "${shown(a)}", and now says "${shown(b)}".`;
}

import type { Finding, IvrMap } from '#libs/map/format';
import { addBranch, arrival, byKeypad, outlineOf, type Branch, type Outline } from './outline.js';

export interface MarkedOutline extends Outline {
  /** Where each finding shows. One whose path and node are both off the map has no place. */
  places: Map<Finding, Branch>;
}

export interface Step {
  input: string;
  /** Missing once the path has left the map. */
  branch?: Branch;
}

/** These are about the last input of their path, and not about the place that it leads to, which others may share. */
const ABOUT_AN_INPUT = new Set(['dead-end', 'disconnect', 'broken-option', 'hidden-option', 'nondeterministic']);

function childFor(outline: Outline, from: Branch, input: string): Branch[] {
  const passed = new Set<Branch>();
  for (let at: Branch | undefined = from; at && !passed.has(at);) {
    passed.add(at);
    const { children }: Branch = arrival(outline, at);
    const matches = children.filter((child) => child.input === input);
    if (matches.length > 0) return matches;
    at = children.find((child) => child.input === 'auto');
  }
  return [];
}

/** Follows a path from the start of a call. Where an input has several outcomes, takes one that lets the path go on. */
export function stepsOf(outline: Outline, path: readonly string[]): Step[] {
  let at = outline.roots[0];
  return path.map((input, position) => {
    const matches = at ? childFor(outline, at, input) : [];
    const next = path[position + 1];
    at = matches.find((match) => next !== undefined && childFor(outline, match, next).length > 0) ?? matches[0];
    return { input, branch: at };
  });
}

function endOf(outline: Outline, path: readonly string[]): Branch | undefined {
  return path.length === 0 ? outline.roots[0] : stepsOf(outline, path).at(-1)?.branch;
}

/** A broken key has no edge, and a map need not list the options, so the finding may be all that is known of it. */
function refusedKey(outline: Outline, path: readonly string[]): Branch | undefined {
  const before = path.length > 0 ? endOf(outline, path.slice(0, -1)) : undefined;
  const menu = before && arrival(outline, before);
  if (menu?.outcome !== 'opens') return undefined;
  const branch = addBranch(outline, menu, { input: path.at(-1), messages: [], outcome: 'refused' });
  menu.children.sort(byKeypad);
  return branch;
}

function placeOf(outline: Outline, finding: Finding): Branch | undefined {
  const end = endOf(outline, finding.path);
  const home = finding.node === undefined ? undefined : outline.homes.get(finding.node);
  if (finding.type === 'broken-option') {
    if (end?.outcome === 'untried') end.outcome = 'refused';
    return end ?? refusedKey(outline, finding.path) ?? home;
  }
  if (!end) return home;
  if (ABOUT_AN_INPUT.has(finding.type)) return end;
  if (!home) return arrival(outline, end);
  const heardHere = end.outcome === 'ends' ? [...end.messages, end.node] : end.messages;
  return heardHere.some((node) => node?.id === finding.node) ? end : home;
}

/** The outline of a map, with each finding on its branch. */
export function markedOutlineOf(map: IvrMap): MarkedOutline {
  const outline = outlineOf(map);
  const places = new Map<Finding, Branch>();
  for (const finding of map.findings) {
    const place = placeOf(outline, finding);
    if (!place) continue;
    place.findings.push(finding);
    places.set(finding, place);
  }
  return { ...outline, places };
}

/** The gravest severity among the findings that are not accepted. */
export function worstSeverity(findings: readonly Finding[]): Finding['severity'] | undefined {
  return (['error', 'warning', 'note'] as const).find((severity) =>
    findings.some((finding) => finding.severity === severity && finding.accepted === undefined),
  );
}

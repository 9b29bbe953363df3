import type { Finding, IvrMap, MapEdge, MapNode } from '#libs/map/format';

/**
 * `opens`: a place with ways on, drawn here. `ends`: a place with none. `repeats`, `returns`, `joins`: a place drawn
 * elsewhere (this menu, one above it, any other). `refused`, `untried`: an announced key that has no edge.
 */
export type Outcome = 'opens' | 'ends' | 'repeats' | 'returns' | 'joins' | 'refused' | 'untried';

/** One input and all that follows it, until the caller has to act again. */
export interface Branch {
  index: number;
  parent?: Branch;
  depth: number;
  input?: string;
  label?: string;
  seen?: number;
  /** The messages heard on the way to `node`. */
  messages: MapNode[];
  node?: MapNode;
  outcome: Outcome;
  children: Branch[];
  findings: Finding[];
}

/** A map as a tree, in which each menu is opened once, at its shortest path. */
export interface Outline {
  /** The start of the call, then any part of the map that no edge leads to. */
  roots: Branch[];
  /** Every branch, each after its parent. */
  branches: Branch[];
  nodes: Map<string, MapNode>;
  /** Where each node is drawn. */
  homes: Map<string, Branch>;
}

// Longer than any real run of announcements. It keeps the work linear when many edges share one run.
const MAX_FOLDED_MESSAGES = 8;
const KEYPAD_ORDER = '1234567890*#';

export function isFallback(input: string | undefined): boolean {
  return input === 'timeout' || input === 'invalid';
}

function rank(input = ''): number {
  if (isFallback(input)) return KEYPAD_ORDER.length + (input === 'timeout' ? 1 : 2);
  const place = KEYPAD_ORDER.indexOf(input.charAt(0));
  return place < 0 ? KEYPAD_ORDER.length : place;
}

export function byKeypad(a: { input?: string }, b: { input?: string }): number {
  const [first, second] = [a.input ?? '', b.input ?? ''];
  return rank(first) - rank(second) || Number(first > second) - Number(first < second);
}

export function outlineOf(map: IvrMap): Outline {
  const nodes = new Map(map.nodes.map((node) => [node.id, node]));
  const leaving = new Map<string, MapEdge[]>(map.nodes.map((node) => [node.id, []]));
  for (const edge of map.edges) if (nodes.has(edge.to)) leaving.get(edge.from)?.push(edge);
  const outline: Outline = { roots: [], branches: [], nodes, homes: new Map() };
  const opened = new Map<string, Branch>();

  function follow(start: MapNode): { messages: MapNode[]; node: MapNode } {
    const messages: MapNode[] = [];
    let node = start;
    while (node.kind === 'message' && messages.length < MAX_FOLDED_MESSAGES && !messages.includes(node)) {
      const edges = leaving.get(node.id) ?? [];
      const next = edges.length === 1 && edges[0]?.input === 'auto' ? nodes.get(edges[0].to) : undefined;
      if (!next) break;
      messages.push(node);
      node = next;
    }
    return { messages, node };
  }

  function outcomeAt(node: MapNode, parent: Branch | undefined): Outcome {
    if (node.kind !== 'menu' && node.kind !== 'input' && !leaving.get(node.id)?.length) return 'ends';
    const home = opened.get(node.id);
    if (!home) return 'opens';
    if (home === parent) return 'repeats';
    let above = parent;
    while (above && above.depth > home.depth) above = above.parent;
    return above === home ? 'returns' : 'joins';
  }

  function grow(start: MapNode, parent?: Branch, edge?: MapEdge): Branch {
    const { messages, node } = follow(start);
    const branch = addBranch(outline, parent, {
      input: edge?.input,
      label: edge?.label || parent?.node?.options?.find(({ key }) => key === edge?.input)?.label || undefined,
      seen: edge?.seen,
      messages,
      node,
      outcome: outcomeAt(node, parent),
    });
    if (branch.outcome === 'opens') opened.set(node.id, branch);
    for (const { id } of [...messages, node]) if (!outline.homes.has(id)) outline.homes.set(id, branch);
    return branch;
  }

  // Breadth first, with timeouts and wrong keys last: a menu belongs under the key that a caller would press.
  function growFrom(start: MapNode): void {
    const chosen: [Branch, MapEdge][] = [];
    const fallbacks: [Branch, MapEdge][] = [];
    const enqueue = (branch: Branch): void => {
      if (branch.outcome !== 'opens' || !branch.node) return;
      for (const edge of leaving.get(branch.node.id)?.toSorted(byKeypad) ?? [])
        (isFallback(edge.input) ? fallbacks : chosen).push([branch, edge]);
    };
    enqueue(grow(start));
    for (let nextChosen = 0, nextFallback = 0; ;) {
      const next = nextChosen < chosen.length ? chosen[nextChosen++] : fallbacks[nextFallback++];
      const target = next && nodes.get(next[1].to);
      if (!target) return;
      enqueue(grow(target, ...next));
    }
  }

  for (const node of [nodes.get(map.root), ...map.nodes]) if (node && !outline.homes.has(node.id)) growFrom(node);
  for (const branch of opened.values()) {
    addOptionsWithoutEdge(outline, branch);
    branch.children.sort(byKeypad);
  }
  return outline;
}

function addOptionsWithoutEdge(outline: Outline, menu: Branch): void {
  const shown = new Set(menu.children.map(({ input }) => input));
  for (const { key, label } of menu.node?.options ?? []) {
    if (shown.has(key)) continue;
    shown.add(key);
    const outcome = menu.node?.rejectedKeys?.includes(key) ? 'refused' : 'untried';
    addBranch(outline, menu, { input: key, label: label || undefined, messages: [], outcome });
  }
}

export function addBranch(
  outline: Outline,
  parent: Branch | undefined,
  facts: Omit<Branch, 'index' | 'parent' | 'depth' | 'children' | 'findings'>,
): Branch {
  const depth = parent ? parent.depth + 1 : 0;
  // The spread comes last, because V8 is several times slower to add fields after one.
  const branch: Branch = { index: outline.branches.length, parent, depth, children: [], findings: [], ...facts };
  outline.branches.push(branch);
  (parent?.children ?? outline.roots).push(branch);
  return branch;
}

export function isReference({ outcome }: Branch): boolean {
  return outcome === 'repeats' || outcome === 'returns' || outcome === 'joins';
}

/** The branch at which the caller stands after this one. */
export function arrival(outline: Outline, branch: Branch): Branch {
  return (isReference(branch) && branch.node && outline.homes.get(branch.node.id)) || branch;
}

/** The branches from the start of the call down to this one. */
export function trail(branch: Branch): Branch[] {
  const branches: Branch[] = [];
  for (let at: Branch | undefined = branch; at; at = at.parent) branches.push(at);
  return branches.reverse();
}

/** A way back, a repeat or a routine timeout. Nearly every menu has them, and drawn in full they bury the tree. */
export function isQuiet(outline: Outline, branch: Branch): boolean {
  if (!branch.parent || branch.outcome === 'opens' || branch.findings.length > 0) return false;
  if (!isFallback(branch.input))
    return (branch.outcome === 'repeats' || branch.outcome === 'returns') && branch.messages.length === 0;
  if (branch.label) return false;
  return branch.node?.kind === 'hangup' || (branch.node && outline.homes.get(branch.node.id)) !== branch;
}

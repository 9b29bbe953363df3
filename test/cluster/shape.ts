import type { IvrMap } from '#libs/map/format';

/** What two crawls of one IVR must agree on. Node ids, the recogniser's spelling and the cost may differ. */
export function shapeOf({ complete, root, nodes, edges, findings }: IvrMap) {
  const names = new Map([[root, 'start']]);
  const kindOf = (id: string) => nodes.find((node) => node.id === id)!.kind;
  const lines: string[] = [];
  for (const [id, name] of names) {
    for (const { input, to } of edges.filter(({ from }) => from === id).sort((a, b) => (a.input < b.input ? -1 : 1))) {
      if (!names.has(to)) names.set(to, `${name} ${input}`);
      const waits = kindOf(to) === 'menu' || kindOf(to) === 'input';
      lines.push(`${name}: ${input} -> ${kindOf(to)}${waits ? ` (${names.get(to)})` : ''}`);
    }
  }
  const faults = findings.filter(({ type, severity }) => severity === 'error' || type === 'hidden-option');
  return { complete, edges: lines, faults: faults.map(({ type, path }) => `${type} at ${path.join(' ')}`).sort() };
}

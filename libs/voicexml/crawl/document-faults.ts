import type { Finding } from '#libs/map/format';
import type { Diagnostic, Place } from '../report.js';
import type { Graph, State } from './graph.js';
import { bareName } from './scene.js';

/** A finding, before its state has a node and its document a short name. */
export type Fault = Omit<Finding, 'node' | 'source'> & {
  message: string;
  state?: State;
  place: Pick<Place, 'document' | 'line'>;
};

export function sentenceOf({ message, event }: Diagnostic, when?: string): string {
  const text = message.replace(/^\p{Ll}+ /u, (word) => word.charAt(0).toUpperCase() + word.slice(1));
  const caught = event?.caught ? ` The application catches ${event.name}.` : '';
  return `${text.replace(/\.$/, '')}${when ? `, ${when}` : ''}.${caught}`;
}

/** What the interpreter met, and the dialogs that it never came to. */
export function documentFaults(graph: Graph, complete: boolean): Fault[] {
  const inOrder = (a: Fault, b: Fault): number =>
    a.path.length - b.path.length || a.place.document.localeCompare(b.place.document) || a.place.line - b.place.line;
  return [...diagnosed(graph).sort(inOrder), ...(complete ? unreached(graph) : [])];
}

/** One warning stands for those like it in its document: a hundred recordings on one other host are one matter. */
function diagnosed({ diagnostics }: Graph): Fault[] {
  const groups = new Map<string, { fault: Fault; more: number }>();
  for (const [key, { diagnostic, state, path, when }] of diagnostics) {
    const { type, severity, place, message, event } = diagnostic;
    const matter = type === 'refused-fetch' ? message.replace(/^.* was not fetched/, '') : message;
    const group = severity === 'error' || event ? key : `${type} ${bareName(place.document)} ${matter}`;
    const known = groups.get(group);
    if (known) known.more++;
    else {
      const canAllow = type === 'refused-fetch' && /allowed (?:origin|folders)$/.test(message);
      const advice = canAllow ? 'If it is yours, add it with --allow-fetch.' : undefined;
      const fault = { type, severity, path, message: sentenceOf(diagnostic, when), advice, state, place };
      groups.set(group, { fault, more: 0 });
    }
  }
  return [...groups.values()].map(({ fault, more }) =>
    more > 0 ? { ...fault, message: `${fault.message} The document has ${more} more like it.` } : fault,
  );
}

function unreached({ documents }: Graph): Fault[] {
  return [...documents].flatMap(([document, { dialogs, entered, path }]) => {
    const targets = new Map(dialogs.map((dialog) => [dialog.name, dialog.targets]));
    const reached = new Set(entered);
    for (const name of reached) for (const target of targets.get(name) ?? []) reached.add(target);
    return dialogs
      .filter(({ name, linked }) => !linked && !reached.has(name))
      .map(({ name, kind, line }): Fault => {
        const subject = name.startsWith('(') ? `a ${kind} without an id` : `the ${kind} "${name}"`;
        const message = `No call came to ${subject}, and no link in its document leads there from a dialog in use.`;
        return { type: 'unreachable-dialog', severity: 'warning', path, message, place: { document, line } };
      });
  });
}

import { isQuiet, type Branch, type Outline } from '#libs/report/outline';
import { inputsTo, outcomeName } from '#libs/report/wording';
import { inReadingOrder } from './layout.js';

const simplified = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

/** Tells whether texts hold every word of the query between them, whatever the case and the accents. */
export function matcher(query: string): (texts: (string | undefined)[]) => boolean {
  const words = simplified(query).split(/\s+/).filter(Boolean);
  return (texts) => {
    const all = simplified(texts.join('\n'));
    return words.every((word) => all.includes(word));
  };
}

/** Best first: the place that the query names as keys ("2 1"), then options called so, then any that mention it. */
export function search(outline: Outline, query: string): Branch[] {
  if (query.trim() === '') return [];
  const matches = matcher(query);
  const branches = inReadingOrder(outline.roots);
  const drawn = branches.filter((branch) => !isQuiet(outline, branch));
  const keys = /^[\d*#\s,>-]+$/.test(query) ? query.replace(/[\s,>-]/g, '') : '';
  const byKeys = keys ? branches.filter((branch) => inputsTo(branch).join('') === keys) : [];
  if (byKeys.length > 0) return byKeys;

  const byLabel = drawn.filter(({ label }) => matches([label]));
  const byWords = branches.filter((branch) => {
    const own = [...branch.messages, branch.node].filter((node) => node && outline.homes.get(node.id) === branch);
    return matches([
      ...(isQuiet(outline, branch) ? [] : [branch.label, outcomeName(outline, branch)]),
      ...own.flatMap((node) => [node?.transcript, ...(node?.otherWordings ?? [])]),
      ...branch.findings.map(({ type }) => type),
    ]);
  });
  return [...new Set([...byLabel, ...byWords])];
}

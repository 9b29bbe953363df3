import type { MapNode, Source } from '#libs/map/format';
import { arrival, trail, type Branch, type Outline } from './outline.js';

export const KIND_NAMES: Record<MapNode['kind'], string> = {
  menu: 'Menu',
  input: 'Asks for a value',
  message: 'Message',
  hangup: 'Hangs up',
  transfer: 'Transfer',
  voicemail: 'Voicemail',
  silence: 'Silence',
};

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** An edge's input as a caller would put it. */
export function inputName(input: string): string {
  if (input === 'timeout') return 'no key';
  if (input === 'invalid') return 'wrong key';
  if (input === 'auto') return 'then';
  return input.startsWith('say:') ? `say “${input.slice('say:'.length)}”` : input;
}

/** As an editor takes it: `menu.vxml:12`. */
export function sourceName({ document, line }: Source): string {
  return line > 0 ? `${document}:${line}` : document;
}

export function inputsTo(branch: Branch): string[] {
  return trail(branch).flatMap(({ input }) => (input === undefined || input === 'auto' ? [] : [input]));
}

/** What to call a place when pointing at it from elsewhere. */
export function placeName(outline: Outline, branch: Branch): string {
  if (branch.label) return branch.label;
  const noun = branch.node?.kind === 'menu' ? 'menu' : 'prompt';
  if (branch === outline.roots[0]) return noun === 'menu' ? 'main menu' : 'start';
  return branch.parent ? `${noun} at ${inputsTo(branch).map(inputName).join(' ')}` : `unlinked ${noun}`;
}

/** Where a branch leaves the caller, in a few words. */
export function outcomeName(outline: Outline, branch: Branch): string {
  const { node, outcome } = branch;
  if (!node) return outcome === 'refused' ? 'rejected' : 'not tried';
  if (outcome === 'repeats') return branch.messages.length > 0 ? 'same menu' : 'repeats';
  if (outcome === 'returns') return `back to ${placeName(outline, arrival(outline, branch))}`;
  if (outcome === 'joins') return `goes to ${placeName(outline, arrival(outline, branch))}`;
  if (node.kind === 'input' && node.asksFor) return `asks for ${node.asksFor}`;
  if (node.kind === 'transfer' && node.destination) return `transfer to ${node.destination}`;
  return KIND_NAMES[node.kind].toLowerCase();
}

/** The words heard along a branch, leaving out those of a menu that is drawn elsewhere. */
export function wordsOf(branch: Branch): string {
  const own = branch.outcome === 'opens' || branch.outcome === 'ends' ? [branch.node] : [];
  return [...branch.messages, ...own].flatMap((node) => node?.transcript || []).join(' ');
}

export function capitalised(text: string): string {
  return text.replace(/^\p{Ll}/u, (letter) => letter.toUpperCase());
}

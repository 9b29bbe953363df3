import { namesIn } from '#libs/voicexml/document/check';
import type { Dialog, Item } from '#libs/voicexml/document/document';
import { BARE_SPEECH, MARKUP } from '#libs/voicexml/document/vocabulary';
import { GrammarError, type Grammar } from '#libs/voicexml/grammar';
import { compileGrammar } from '#libs/voicexml/grammars/compile';
import { choicesOf } from '#libs/voicexml/run/choices';
import { elementsOf, textOf, type XmlElement, type XmlNode } from '#libs/voicexml/xml/tree';
import { offerOf } from './choices.js';
import { type Field, MAX_FIELDS } from './schemas.js';

/** After one of these, the next field may never be asked. */
const LEAVING = ['goto', 'submit', 'exit', 'return', 'disconnect', 'script'];
/** What they stand for is known only when the call gets there. */
const COMPUTED_ATTRIBUTES = ['cond', 'expr', 'srcexpr', 'array'];

function within(element: XmlElement): XmlElement[] {
  return [element, ...elementsOf(element).flatMap(within)];
}

/** It is asked, worded and heard in the same way whatever came before. */
function isFixed({ element }: Item): boolean {
  const parts = elementsOf(element, 'prompt', 'grammar', 'option', ...BARE_SPEECH).flatMap(within);
  const isComputed = ({ attributes }: XmlElement): boolean => COMPUTED_ATTRIBUTES.some((name) => name in attributes);
  return element.name === 'field' && ![element, ...parts].some(isComputed);
}

/** Whether, once `given` are filled, the form may do anything but go on to `next` or ask one of them again. */
function mayDivert(form: Dialog, given: readonly Item[], next: Item): boolean {
  const later = form.items.slice(form.items.indexOf(next)).map(({ name }) => name);
  const runsEarlier = ({ attributes: { mode, namelist } }: XmlElement): boolean => {
    const names = namesIn(namelist);
    if (names.length === 0) return mode === 'any';
    const isDue = given.some(({ name }) => names.includes(name ?? ''));
    return isDue && (mode === 'any' || !names.some((name) => later.includes(name)));
  };
  const actions = [
    ...given.flatMap(({ element }) => elementsOf(element, 'filled')),
    ...elementsOf(form.element, 'filled').filter(runsEarlier),
  ].flatMap(within);
  return actions.some(
    ({ name, attributes }) =>
      LEAVING.includes(name) ||
      (name === 'throw' && attributes.event !== 'nomatch') ||
      (name === 'assign' && attributes.name?.split('.').at(-1) === next.name),
  );
}

function wordsIn(node: XmlNode): string {
  if (node.kind === 'text') return node.text;
  if (node.kind !== 'element' || !['prompt', 'audio', 'desc', ...MARKUP].includes(node.name)) return '';
  return Number(node.attributes.count ?? 1) > 1 ? '' : ` ${node.children.map(wordsIn).join('')} `;
}

const tidied = (text: string): string =>
  text
    .replaceAll(/\s+/g, ' ')
    .replaceAll(/ (?=[.,?!])/g, '')
    .trim();

/** Nothing, if one of them would have to be fetched or is illegal. The interpreter deals with that in its turn. */
async function grammarsOf(field: XmlElement, baseUri: string): Promise<Grammar[] | undefined> {
  const elements = elementsOf(field, 'grammar');
  if (elements.some(({ attributes }) => attributes.src !== undefined)) return undefined;
  const fetch = (): Promise<never> => Promise.reject(new GrammarError('error.badfetch', 'it is not inline'));
  try {
    return await Promise.all(
      elements.map((element) => compileGrammar({ kind: 'inline', element }, { baseUri, fetch, warn() {} })),
    );
  } catch (error) {
    if (error instanceof GrammarError) return undefined;
    throw error;
  }
}

async function fieldOf({ element, label = '' }: Item, baseUri: string): Promise<Field> {
  const sources = elementsOf(element, 'grammar').map(({ attributes }) => attributes.src ?? '');
  const builtin =
    element.attributes.type ?? sources.flatMap((src) => /^builtin:(?:\w+\/)?(.*)/.exec(src)?.[1] ?? [])[0];
  const grammars = builtin === undefined ? await grammarsOf(element, baseUri) : [];
  const offer = offerOf(grammars ?? [], builtin);
  const options = choicesOf(element).map(({ element: option, keys }) => {
    const words = tidied(textOf(option));
    return { label: words, value: keys?.replaceAll(' ', '') ?? words, keys };
  });
  const choices = [...options, ...offer.choices];
  const prompt = tidied(element.children.map(wordsIn).join(''));
  return { name: label, prompt, ...offer, choices, open: offer.open || !grammars || choices.length === 0 };
}

/**
 * The fields after `current` that can be asked together with it: nothing that they say or take is computed, and no
 * answer before them can lead the call elsewhere. `isAnswered` tells those that the form will pass over.
 */
export function independentFields(
  form: Dialog,
  current: Item,
  baseUri: string,
  isAnswered: (item: Item) => boolean,
): Promise<Field[]> {
  const together = [current];
  // A form's own grammar may fill any field with any answer.
  const isDirected = current.element.name === 'field' && elementsOf(form.element, 'grammar').length === 0;
  for (const next of isDirected ? form.items.slice(form.items.indexOf(current) + 1) : []) {
    if (together.length >= MAX_FIELDS || isAnswered(next) || !isFixed(next) || mayDivert(form, together, next)) break;
    together.push(next);
  }
  return Promise.all(together.slice(1).map((item) => fieldOf(item, baseUri)));
}

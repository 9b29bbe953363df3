import type { ActiveGrammar } from '../device.js';
import { namesIn } from '../document/check.js';
import { wideGrammars, type Dialog, type Item } from '../document/document.js';
import { GrammarError, type Grammar, type GrammarSource, type InputMode } from '../grammar.js';
import { elementsOf, type XmlElement } from '../xml/tree.js';
import { choicesOf } from './choices.js';
import { fetchFile, resolveUri } from './fetching.js';
import { either, enter, placeOf, type Frame } from './frame.js';
import { languageOf } from './prompts.js';
import { property } from './properties.js';
import { labelOf } from './speech.js';

/** An active grammar, with what is needed to act on its match. */
export interface Listener {
  active: ActiveGrammar;
  /** The field, option, choice, link or form. */
  element: XmlElement;
  /** With the document that has the element. */
  frame: Frame;
  /** For a form's grammar. */
  dialog?: Dialog;
}

type Level = ActiveGrammar['level'];
type Compiled = Pick<ActiveGrammar, 'grammar' | 'builtin'>;

const UNIVERSALS = ['help', 'cancel', 'exit'];

/** The grammars that are active while an item waits, in order of precedence (2.0, section 3.1.4). */
export async function listenersOf(frame: Frame, item: Item, modal: boolean): Promise<Listener[]> {
  const { document, root } = frame.context;
  const { dialog } = frame.form!;
  const groups = [await ofItem(frame, item.element)];
  if (!modal) {
    for (const element of dialog.element.name === 'form' ? elementsOf(dialog.element, 'grammar', 'link') : []) {
      groups.push(
        await (element.name === 'link' ? ofLink(frame, element, 'dialog') : ofForm(frame, dialog, element, 'dialog')),
      );
    }
    groups.push(await ofDocument(frame, 'document'));
    if (root !== document) groups.push(await ofDocument({ ...frame, owner: root }, 'application'));
    groups.push(await ofPlatform(frame, item.element));
  }
  const modes = namesIn(property(frame, 'inputmodes', /^(?:(?:dtmf|voice)\s*)+$/));
  return groups.flat().filter(({ active }) => modes.includes(active.grammar.mode));
}

async function ofItem(frame: Frame, item: XmlElement): Promise<Listener[]> {
  const groups = [await ofChoices(frame, item, 'item')];
  for (const element of elementsOf(item, 'grammar', 'link')) {
    if (element.name === 'link') groups.push(await ofLink(frame, element, 'item'));
    else groups.push(listen(frame, item, [await compileElement(frame, element)], 'field', 'item'));
  }
  const type = item.name === 'field' ? item.attributes.type?.trim() : undefined;
  if (type) groups.push(listen(frame, item, await compileType(frame, item, type), 'field', 'item'));
  return groups.flat();
}

async function ofDocument(frame: Frame, level: Level): Promise<Listener[]> {
  const groups = [];
  for (const source of frame.owner.parsed.listeners) {
    if (source === frame.form?.dialog) continue;
    if ('kind' in source) groups.push(await ofLink(frame, source, level));
    else if (source.element.name === 'menu') groups.push(await ofChoices(frame, source.element, level));
    else for (const element of wideGrammars(source.element)) groups.push(await ofForm(frame, source, element, level));
  }
  return groups.flat();
}

async function ofForm(frame: Frame, dialog: Dialog, grammar: XmlElement, level: Level): Promise<Listener[]> {
  const listeners = listen(frame, dialog.element, [await compileElement(frame, grammar)], 'form', level);
  return listeners.map((listener) => ({ ...listener, dialog }));
}

async function ofLink(frame: Frame, link: XmlElement, level: Level): Promise<Listener[]> {
  return listen(frame, link, await compileOwn(frame, link, link.attributes.dtmf?.trim()), 'link', level);
}

async function ofChoices(frame: Frame, parent: XmlElement, level: Level): Promise<Listener[]> {
  const groups = [];
  for (const { element, keys } of choicesOf(parent)) {
    const label = await labelOf(frame, element);
    const compiled = await compileOwn(frame, element, keys);
    // A choice's own grammar stands in place of its words (2.0, section 2.2.2).
    if (/[\p{L}\p{N}]/u.test(label) && elementsOf(element, 'grammar').length === 0) {
      const approximate = (element.attributes.accept ?? parent.attributes.accept) === 'approximate';
      compiled.push(await compilePhrase(frame, element, 'voice', label, approximate));
    }
    groups.push(listen(frame, element, compiled, element.name === 'option' ? 'option' : 'choice', level, label));
  }
  return groups.flat();
}

async function ofPlatform(frame: Frame, item: XmlElement): Promise<Listener[]> {
  const wanted = namesIn(property(frame, 'universals'));
  const groups = [];
  for (const word of UNIVERSALS.filter((name) => wanted.includes(name) || wanted.includes('all'))) {
    groups.push(listen(frame, item, [await compilePhrase(frame, item, 'voice', word)], 'universal', 'platform', word));
  }
  return groups.flat();
}

function listen(
  frame: Frame,
  element: XmlElement,
  grammars: Compiled[],
  role: ActiveGrammar['role'],
  level: Level,
  label?: string,
): Listener[] {
  const owner = { document: frame.owner.name, line: element.line };
  const withTwins = grammars.flatMap((each) => (each.grammar.twin ? [each, { grammar: each.grammar.twin }] : each));
  return withTwins.map((compiled) => ({
    active: { ...compiled, role, level, owner, label: label || undefined },
    element,
    frame,
  }));
}

/** The keys and the `<grammar>` children of a link, choice or option. */
async function compileOwn(frame: Frame, element: XmlElement, keys: string | undefined): Promise<Compiled[]> {
  const compiled = keys ? [await compilePhrase(frame, element, 'dtmf', keys)] : [];
  for (const grammar of elementsOf(element, 'grammar')) compiled.push(await compileElement(frame, grammar));
  return compiled;
}

async function compilePhrase(
  frame: Frame,
  element: XmlElement,
  mode: InputMode,
  text: string,
  approximate = false,
): Promise<Compiled> {
  return { grammar: await compile(frame, element, { kind: 'phrase', mode, text, approximate }) };
}

async function compileElement(frame: Frame, element: XmlElement): Promise<Compiled> {
  const { type, mode } = enter(frame, element);
  const src = either(frame, element, 'src', 'srcexpr')?.trim();
  if (src === undefined) return { grammar: await compile(frame, element, { kind: 'inline', element }) };
  const builtin = /^builtin:(?:\w+\/)?(.*)/.exec(src)?.[1];
  const uri = builtin === undefined ? resolveUri(src, frame.owner.baseUri).href : src;
  const source = { kind: 'uri', uri, type, mode: mode === 'dtmf' || mode === 'voice' ? mode : undefined } as const;
  return { grammar: await compile(frame, element, source), builtin };
}

/** A builtin type stands for two grammars. It is enough that one of them exists. */
async function compileType(frame: Frame, field: XmlElement, builtin: string): Promise<Compiled[]> {
  const compiled: Compiled[] = [];
  for (const kind of ['dtmf', 'grammar']) {
    try {
      compiled.push({
        grammar: await compile(frame, field, { kind: 'uri', uri: `builtin:${kind}/${builtin}` }),
        builtin,
      });
    } catch (error) {
      const isAbsent = error instanceof GrammarError && error.event === 'error.unsupported.builtin';
      if (!isAbsent || (kind === 'grammar' && compiled.length === 0)) throw error;
    }
  }
  return compiled;
}

function compile(frame: Frame, element: XmlElement, source: GrammarSource): Promise<Grammar> {
  const { call, owner } = frame;
  const language = enter(frame, element)['xml:lang'] ?? languageOf(frame);
  return call.parts.grammars.get(source, {
    baseUri: owner.baseUri,
    language,
    fetch: (uri) => fetchFile(frame, element, 'grammar', resolveUri(uri, owner.baseUri)),
    warn(message, { uri, line } = {}) {
      call.warn(
        message,
        uri === undefined ? placeOf(frame, { line: line ?? element.line }) : { document: uri, line: line ?? 0 },
      );
    },
  });
}

import { elementsOf, textOf, type XmlElement, type XmlNode, type XmlText } from '../../xml/tree.js';
import { MAX_PARTS } from '../limits.js';
import {
  addRule,
  choice,
  emptyRuleSet,
  illegal,
  quoted,
  referenceTo,
  sequence,
  SPECIAL_RULES,
  token,
  tooManyParts,
  withOnlyRule,
  type Expansion,
  type Origin,
  type Rule,
  type RuleSet,
  type Tag,
} from '../rules.js';
import { checkLanguage, modeNamed, repeated, singleSpaced, tagFormatNamed } from './srgs.js';

const SRGS_NAMESPACE = 'http://www.w3.org/2001/06/grammar';
const HEADER_ELEMENTS = new Set(['rule', 'tag', 'meta', 'metadata', 'lexicon']);

/** Reads the XML form of SRGS 1.0, from a file's root or from a `<grammar>` of VoiceXML. */
export function readSrgsXml(grammar: XmlElement, origin: Origin): RuleSet {
  const { attributes, line } = grammar;
  const mode = modeNamed(attributes['mode'] ?? origin.mode ?? 'voice', origin, line);
  const set = emptyRuleSet(origin.uri, tagFormatNamed(attributes['tag-format'], origin, line), mode);
  if (!origin.inline) {
    if (grammar.namespace !== SRGS_NAMESPACE) origin.warn(`the grammar's namespace is not ${SRGS_NAMESPACE}`, line);
    if (attributes['version'] !== '1.0') origin.warn('the grammar does not have version="1.0"', line);
  }
  checkLanguage('xml:lang' in attributes, mode, origin, line);

  const reader = new RuleReader(grammar.namespace, origin);
  const children = elementsOf(grammar).filter((child) => reader.isSrgs(child));
  const metaBase = children.find((child) => child.name === 'meta' && child.attributes['name'] === 'base');
  set.base = attributes['xml:base'] ?? metaBase?.attributes['content'];
  const stray = children.find((child) => !HEADER_ELEMENTS.has(child.name));
  if (stray && !children.some((child) => child.name === 'rule')) {
    origin.warn(`<${stray.name}> is outside any <rule>; the grammar was read as one rule`, stray.line);
    return withOnlyRule(set, sequence(reader.contentOf(grammar)));
  }
  if (stray) throw illegal(`<${stray.name}> is outside any <rule>`, origin, stray.line);
  set.root = attributes['root']?.trim();
  for (const child of children) {
    if (child.name === 'rule') addRule(set, reader.rule(child));
    if (child.name === 'tag') set.globalTags.push(tagOf(child));
  }
  return set;
}

class RuleReader {
  private tokenCount = 0;

  constructor(
    private readonly namespace: string,
    private readonly origin: Origin,
  ) {}

  /** Section 5.4 lets a processor ignore the elements of other namespaces. */
  isSrgs(element: XmlElement): boolean {
    if (element.namespace === this.namespace || element.namespace === SRGS_NAMESPACE) return true;
    const name = element.prefix ? `${element.prefix}:${element.name}` : element.name;
    this.origin.warn(`<${name}> is not part of SRGS, and was ignored`, element.line, 'conforming');
    return false;
  }

  rule(element: XmlElement): Rule {
    const { attributes, line } = element;
    const name = attributes['id']?.trim();
    if (!name) throw illegal('a <rule> has no id', this.origin, line);
    const items = this.contentOf(element);
    if (items.length === 0) throw illegal(`the rule ${quoted(name)} is empty`, this.origin, line);
    const examples = elementsOf(element, 'example').map(textOf);
    return { name, isPublic: attributes['scope'] === 'public', body: sequence(items), line, examples };
  }

  contentOf(parent: XmlElement): Expansion[] {
    return withTextJoined(parent.children).flatMap((child) => {
      if (child.kind === 'text') return this.tokensOf(child);
      return child.name !== 'example' && this.isSrgs(child) ? this.expansionOf(child) : [];
    });
  }

  private tokensOf({ text, line }: XmlText): Expansion[] {
    return (text.match(/"[^"]*"|[^\s"]+|"/g) ?? []).map((word) => {
      if (++this.tokenCount > MAX_PARTS) throw tooManyParts(this.origin, line);
      if (word === '"') this.origin.warn('a quotation mark is not closed', line);
      return token(singleSpaced(word.replaceAll('"', '')), line);
    });
  }

  private expansionOf(element: XmlElement): Expansion {
    const { name, attributes, line } = element;
    if (name === 'tag') return tagOf(element);
    const items = [this.bareExpansionOf(element)];
    if (attributes['tag'] !== undefined) {
      this.origin.warn('the tag attribute is from a draft of SRGS; use a <tag> element', line);
      items.push({ kind: 'tag', text: attributes['tag'], line });
    }
    const range = attributes['repeat'];
    if (range === undefined) return sequence(items);
    if (name !== 'item') this.origin.warn(`only an <item> may have repeat, not a <${name}>`, line);
    return repeated(sequence(items), range, this.origin, line);
  }

  private bareExpansionOf(element: XmlElement): Expansion {
    switch (element.name) {
      case 'item':
        return sequence(this.contentOf(element));
      case 'token':
        return token(singleSpaced(textOf(element)), element.line);
      case 'ruleref':
        return this.referenceOf(element);
      case 'one-of':
        if (textOf(element).trim() || elementsOf(element).some((child) => child.name !== 'item')) {
          this.origin.warn('a <one-of> may hold only <item> elements', element.line);
        }
        if (elementsOf(element).length === 0) this.origin.warn('a <one-of> has no <item>', element.line);
        return choice(this.contentOf(element));
      default:
        throw illegal(`<${element.name}> is not allowed in a rule`, this.origin, element.line);
    }
  }

  private referenceOf({ attributes: { uri, special, type }, line }: XmlElement): Expansion {
    if (!uri === !special) throw illegal('a <ruleref> needs exactly one of uri and special', this.origin, line);
    if (uri) return referenceTo(uri.trim(), line, type);
    const rule = SPECIAL_RULES.get(special!);
    if (!rule) throw illegal(`special=${quoted(special!)} is not NULL, VOID or GARBAGE`, this.origin, line);
    return rule;
  }
}

function tagOf(element: XmlElement): Tag {
  return { kind: 'tag', text: textOf(element), line: element.line };
}

/** A comment or a CDATA section does not end a token. */
function withTextJoined(nodes: XmlNode[]): (XmlElement | XmlText)[] {
  const joined: (XmlElement | XmlText)[] = [];
  for (const node of nodes) {
    const last = joined.at(-1);
    if (node.kind === 'text' && last?.kind === 'text') last.text += node.text;
    else if (node.kind === 'text') joined.push({ ...node });
    else if (node.kind === 'element') joined.push(node);
  }
  return joined;
}

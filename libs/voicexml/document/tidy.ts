import type { XmlElement, XmlNode } from '../xml/tree.js';
import { faultsOf, type Remark } from './check.js';
import {
  BARE_SPEECH,
  CHILDREN,
  CONTROL,
  MARKUP,
  SRGS_NAMESPACE,
  SSML_NAMESPACE,
  TOLERATED_INITIALISERS,
  VOICEXML_NAMESPACES,
} from './vocabulary.js';

/** Their content is not VoiceXML. */
const OPAQUE = ['grammar', 'metadata'];

/**
 * Rewrites a document as plain VoiceXML 2.1, so that the interpreter meets nothing else: bare text gets its `<prompt>`,
 * version 1.0's forms become today's, and what is foreign or out of place is left out, with a remark.
 */
export function tidy(root: XmlElement, remarks: Remark[]): XmlElement {
  const depart = (line: number, message: string): [] => (remarks.push({ fatal: false, line, message }), []);

  function isOurs({ name, namespace }: XmlElement): boolean {
    if (!CHILDREN.has(name)) return false;
    if (namespace === SRGS_NAMESPACE) return name === 'grammar';
    return namespace === root.namespace || namespace === SSML_NAMESPACE || VOICEXML_NAMESPACES.has(namespace);
  }

  function tidyElement(element: XmlElement, inPrompt: boolean): XmlElement {
    remarks.push(...faultsOf(element));
    if (OPAQUE.includes(element.name)) return element;
    const spoken = inPrompt || ['prompt', 'choice', ...BARE_SPEECH, ...MARKUP].includes(element.name);
    const children = element.children.flatMap((child) => tidyChild(child, element, spoken));
    const takesPrompts = !spoken && CHILDREN.get(element.name)!.includes('prompt');
    return { ...element, children: takesPrompts ? withPrompts(children) : children };
  }

  function tidyChild(node: XmlNode, parent: XmlElement, spoken: boolean): XmlNode[] {
    if (node.kind === 'text') {
      const isStray = ['vxml', 'form'].includes(parent.name) && node.text.trim() !== '';
      return isStray ? depart(firstLineOf(node), `text directly in <${parent.name}> is not spoken`) : [node];
    }
    if (node.kind !== 'element') return [];
    const child = modernised(node);
    const { name, line } = child;
    if (!isOurs(child)) {
      const tag = `<${child.prefix ? `${child.prefix}:` : ''}${name}>`;
      depart(line, `${tag} is not VoiceXML; ${spoken ? 'only its content is spoken' : 'it is skipped'}`);
      return spoken ? child.children.flatMap((inner) => tidyChild(inner, parent, true)) : [];
    }
    const isFlow = spoken && ['foreach', 'if'].includes(parent.name);
    const allowed = CHILDREN.get(isFlow ? 'prompt' : parent.name)!;
    if (allowed.includes(name) || (parent.name === 'if' && name.startsWith('else')))
      return [tidyElement(child, spoken)];

    const misplaced = `<${name}> is not allowed in <${parent.name}>`;
    const isTolerated =
      (MARKUP.includes(name) && allowed.includes('prompt')) ||
      (spoken && ['if', 'prompt'].includes(name)) ||
      (TOLERATED_INITIALISERS.includes(name) && ['vxml', 'form'].includes(parent.name));
    if (isTolerated) return [...depart(line, `${misplaced}; it is run anyway`), tidyElement(child, spoken)];
    if (!CONTROL.includes(name)) return depart(line, `${misplaced}; it is skipped`);
    const advice = parent.name === 'form' ? '; put it in a <block>' : '';
    remarks.push({ fatal: true, line, message: misplaced + advice });
    return [];
  }

  return tidyElement(root, false);
}

function modernised(element: XmlElement): XmlElement {
  const { name, attributes } = element;
  if (name === 'dtmf') return { ...element, name: 'grammar', attributes: { ...attributes, mode: 'dtmf' } };
  if (name === 'value' && attributes.expr === undefined && attributes.name !== undefined) {
    return { ...element, attributes: { ...attributes, expr: attributes.name } };
  }
  if (name !== 'catch' || !attributes.event?.includes('telephone.')) return element;
  const event = `${attributes.event} ${attributes.event.replaceAll(/(?<![\w.])(error\.)?telephone\./g, '$1connection.')}`;
  return { ...element, attributes: { ...attributes, event } };
}

/** Wraps each run of text and speech elements in a prompt (2.0, section 4.1.2). */
function withPrompts(nodes: XmlNode[]): XmlNode[] {
  const result: XmlNode[] = [];
  let run: XmlNode[] | undefined;
  for (const node of nodes) {
    if (node.kind === 'element' && !BARE_SPEECH.includes(node.name) && !MARKUP.includes(node.name)) {
      result.push(node);
      run = undefined;
    } else if (run) {
      run.push(node);
    } else if (node.kind === 'element' || (node.kind === 'text' && node.text.trim() !== '')) {
      run = [node];
      const line = node.kind === 'text' ? firstLineOf(node) : node.line;
      result.push({ kind: 'element', name: 'prompt', prefix: '', namespace: '', attributes: {}, children: run, line });
    }
  }
  return result;
}

function firstLineOf({ text, line }: { text: string; line: number }): number {
  return line + text.slice(0, text.search(/\S/)).split('\n').length - 1;
}

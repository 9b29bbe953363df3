import { readXml } from '../../libs/voicexml/xml/read.js';
import { elementsOf, type XmlElement, type XmlNode } from '../../libs/voicexml/xml/tree.js';

/** The tests name what is said by token, so that they can be run in any language. */
const TOKENS: Record<string, string> = {
  alpha: 'chicago',
  bravo: 'san francisco',
  charlie: 'new york',
  delta: 'london',
  echo: 'tokyo',
  foxtrot: 'truth or consequences',
  golf: 'hackensack',
  hotel: 'standardsville',
};

const wordsFor = (token = ''): string => TOKENS[token] ?? token;
const escaped = (text: string): string => text.replaceAll(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

/**
 * Turns a test's `conf:` elements into plain VoiceXML. A verdict becomes a log entry and an exit, which also work after
 * a disconnect. An input becomes a mark in the item's prompt, which the runner reads and obeys.
 */
export function toVoiceXml(bytes: Uint8Array): Uint8Array {
  return Buffer.from(written(readXml(bytes).root));
}

function written(node: XmlNode): string {
  if (node.kind === 'text') return escaped(node.text);
  if (node.kind !== 'element') return '';
  if (node.prefix === 'conf') return expanded(node);
  const name = node.prefix ? `${node.prefix}:${node.name}` : node.name;
  const attributes = Object.entries(node.attributes).map(([key, value]) => ` ${key}="${escaped(value)}"`);
  return `<${name}${attributes.join('')}>${node.children.map(written).join('')}</${name}>`;
}

function expanded(element: XmlElement): string {
  const { value = '', utterance, interp, reason = '', expr } = element.attributes;
  const input = (what: string): string => `<prompt><mark name="input:${escaped(what)}"/></prompt>`;
  switch (element.name) {
    case 'pass':
      return '<log label="pass"/><exit/>';
    case 'fail':
      // The verdict comes first, because `expr` is not always ECMAScript.
      return `<log label="fail">${escaped(reason)}</log>${expr ? `<log label="fail" expr="${escaped(expr)}"/>` : ''}<exit/>`;
    case 'comment':
      return `<log>${element.children.map(written).join('')}</log>`;
    case 'speech':
      return input(`speech:${wordsFor(value)}`);
    case 'dtmf':
      return input(`keys:${value}`);
    case 'noinput':
      return input('noinput:');
    case 'phrase':
      return wordsFor(utterance);
    case 'grammar': {
      const tag = interp === undefined ? keyTags(element, 'out') : `out=${JSON.stringify(interp)};`;
      const rule = `<rule id="main" scope="public">${wordsFor(utterance)}${tag && `<tag>${escaped(tag)}</tag>`}</rule>`;
      return `<grammar version="1.0" root="main" xml:lang="en-US" tag-format="semantics/1.0">${rule}</grammar>`;
    }
    default:
      throw new Error(`The runner does not know conf:${element.name}.`);
  }
}

function keyTags(parent: XmlElement, path: string): string {
  const tags = elementsOf(parent, 'key').map((key) => {
    const { name = '', value } = key.attributes;
    const inner = `${path}.${name}`;
    return value === undefined ? `${inner}={};${keyTags(key, inner)}` : `${inner}=${JSON.stringify(value)};`;
  });
  return tags.join('');
}

import type { XmlDocument, XmlNode } from '../xml/tree.js';
import { literal, type Held } from './sandbox.js';
import type { Value } from './value.js';

/** The read-only DOM of VoiceXML 2.1, appendix D. It builds frozen nodes from `[type, name, value, namespace, attributes, children]`. */
const BUILD = `function (tree) {
  function fail(code) { throw { name: 'DOMException', code: code, message: 'code ' + code }; }
  function list(nodes) {
    var all = nodes.slice();
    return Object.freeze(Object.defineProperties(all, {
      item: { value: function (index) { return all[index] || null; } },
      getNamedItem: { value: function (name) { return all.find(named(name)) || null; } },
      getNamedItemNS: { value: function (space, name) { return all.find(namedIn(space, name)) || null; } },
    }));
  }
  function named(name) { return function (node) { return name === '*' || node.nodeName === name; }; }
  function namedIn(space, name) {
    return function (node) {
      return (space === '*' || node.namespaceURI === (space || null)) && (name === '*' || node.localName === name);
    };
  }
  function below(node, wanted, found) {
    node.childNodes.forEach(function (child) {
      if (child.nodeType === 1 && wanted(child)) found.push(child);
      below(child, wanted, found);
    });
    return found;
  }
  var NONE = list([]);
  var Node = {
    ELEMENT_NODE: 1, ATTRIBUTE_NODE: 2, TEXT_NODE: 3, CDATA_SECTION_NODE: 4, ENTITY_REFERENCE_NODE: 5, ENTITY_NODE: 6,
    PROCESSING_INSTRUCTION_NODE: 7, COMMENT_NODE: 8, DOCUMENT_NODE: 9, DOCUMENT_TYPE_NODE: 10,
    DOCUMENT_FRAGMENT_NODE: 11, NOTATION_NODE: 12,
    get firstChild() { return this.childNodes[0] || null; },
    get lastChild() { return this.childNodes[this.childNodes.length - 1] || null; },
    get previousSibling() { return (this.parentNode && this.parentNode.childNodes[this.$index - 1]) || null; },
    get nextSibling() { return (this.parentNode && this.parentNode.childNodes[this.$index + 1]) || null; },
    get nodeValue() { return this.$value; },
    set nodeValue(value) { fail(7); },
    get prefix() { return this.nodeType <= 2 && this.nodeName.includes(':') ? this.nodeName.split(':')[0] : null; },
    get localName() { return this.nodeType <= 2 ? this.nodeName.split(':').pop() : null; },
    get ownerDocument() { return this.nodeType === 9 ? null : document; },
    hasChildNodes: function () { return this.childNodes.length > 0; },
    hasAttributes: function () { return !!this.attributes && this.attributes.length > 0; },
  };
  var Parent = {
    __proto__: Node,
    getElementsByTagName: function (name) { return list(below(this, named(name), [])); },
    getElementsByTagNameNS: function (space, name) { return list(below(this, namedIn(space, name), [])); },
  };
  var Characters = {
    __proto__: Node,
    get data() { return this.$value; },
    set data(value) { fail(7); },
    get length() { return this.$value.length; },
    substringData: function (offset, count) {
      return offset < 0 || offset > this.length || count < 0 ? fail(1) : this.$value.substr(offset, count);
    },
  };
  var kinds = {
    1: {
      __proto__: Parent,
      get tagName() { return this.nodeName; },
      getAttributeNode: function (name) { return this.attributes.getNamedItem(name); },
      getAttributeNodeNS: function (space, name) { return this.attributes.getNamedItemNS(space, name); },
      getAttribute: function (name) { return (this.getAttributeNode(name) || { value: '' }).value; },
      getAttributeNS: function (space, name) { return (this.getAttributeNodeNS(space, name) || { value: '' }).value; },
      hasAttribute: function (name) { return !!this.getAttributeNode(name); },
      hasAttributeNS: function (space, name) { return !!this.getAttributeNodeNS(space, name); },
    },
    2: {
      __proto__: Node,
      specified: true,
      get name() { return this.nodeName; },
      get value() { return this.$value; },
      set value(value) { fail(7); },
      get ownerElement() { return this.$owner; },
    },
    3: Characters, 4: Characters, 8: Characters,
    7: { __proto__: Characters, get target() { return this.nodeName; } },
    9: {
      __proto__: Parent,
      get documentElement() { return this.childNodes.find(function (node) { return node.nodeType === 1; }); },
      getElementById: function (id) {
        return below(this, function (node) { return node.getAttribute('id') === id; }, [])[0] || null;
      },
    },
  };
  function build(owner, data, index) {
    var node = Object.create(kinds[data[0]], {
      $index: { value: index }, $value: { value: data[2] }, $owner: { value: owner },
      parentNode: { value: data[0] === 2 ? null : owner },
    });
    function all(nodes) { return nodes && nodes.length ? list(nodes.map(build.bind(null, node))) : NONE; }
    node.nodeType = data[0];
    node.nodeName = data[1];
    node.namespaceURI = data[3] || null;
    node.attributes = data[0] === 1 ? all(data[4]) : null;
    node.childNodes = all(data[5]);
    return Object.freeze(node);
  }
  var document = build(null, tree, 0);
  return document;
}`;

const FIXED_PREFIXES = { xml: 'http://www.w3.org/XML/1998/namespace', xmlns: 'http://www.w3.org/2000/xmlns/' };

export function domOf(document: XmlDocument): Held {
  const children = document.children.map((node) => flatten(node, new Map(Object.entries(FIXED_PREFIXES))));
  return { source: `(${BUILD})(${literal([9, '#document', null, null, null, children]).source})` };
}

function flatten(node: XmlNode, outerPrefixes: Map<string, string>): Value {
  if (node.kind === 'text') return node.cdata ? [4, '#cdata-section', node.text] : [3, '#text', node.text];
  if (node.kind === 'comment') return [8, '#comment', node.text];
  if (node.kind === 'instruction') return [7, node.target, node.text];
  const written = Object.entries(node.attributes);
  const bound = written
    .filter(([name]) => name.startsWith('xmlns:'))
    .map(([name, uri]) => [name.slice(6), uri] as const);
  const prefixes = bound.length > 0 ? new Map([...outerPrefixes, ...bound]) : outerPrefixes;
  const attributes = written.map(([name, value]): Value => {
    const namespace = name.includes(':') || name === 'xmlns' ? prefixes.get(name.split(':')[0]!) : undefined;
    return [2, name, value, namespace ?? null];
  });
  const name = node.prefix ? `${node.prefix}:${node.name}` : node.name;
  return [1, name, null, node.namespace, attributes, node.children.map((child) => flatten(child, prefixes))];
}

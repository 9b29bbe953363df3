import type { PromptPart } from '../device.js';
import { semanticError, ThrownEvent } from '../event.js';
import { nameOf } from '../fetch/fetcher.js';
import { diagnosticOf } from '../report.js';
import { literal } from '../script/sandbox.js';
import type { Rendered } from '../script/scope.js';
import { wordsIn } from '../words.js';
import { elementsOf, textOf, type XmlElement, type XmlNode } from '../xml/tree.js';
import { branchOf, roundsOf } from './branches.js';
import { choicesOf } from './choices.js';
import { fetchFile, resolveUri } from './fetching.js';
import { either, enter, placeOf, type Frame } from './frame.js';
import { timeAttributeMs } from './properties.js';

/** By SSML's `strength`, or VoiceXML 1.0's `size`. */
const BREAKS_MS = new Map(
  Object.entries({ none: 0, 'x-weak': 50, weak: 150, small: 150, strong: 700, large: 700, 'x-strong': 1200 }),
);
const MEDIUM_BREAK_MS = 400;

/** `heard` is false for content that only stands in for something else, whose audio is then not fetched. */
export async function partsOf(frame: Frame, nodes: readonly XmlNode[], heard = true): Promise<PromptPart[]> {
  const parts: PromptPart[] = [];
  for (const node of nodes) {
    if (node.kind === 'text') parts.push(text(frame, node.text));
    if (node.kind === 'element') for (const part of await partsOfElement(frame, node, heard)) parts.push(part);
  }
  return parts;
}

/** The words of a choice or option. */
export async function labelOf(frame: Frame, element: XmlElement): Promise<string> {
  const parts = await partsOf({ ...frame, item: undefined }, element.children, false);
  return wordsIn(parts.flatMap((part) => (part.kind === 'audio' ? part.alternate : part)));
}

async function partsOfElement(frame: Frame, element: XmlElement, heard: boolean): Promise<PromptPart[]> {
  const attributes = enter(frame, element);
  switch (element.name) {
    case 'value':
      return [spoken(frame, frame.scope.render(attributes.expr!))];
    case 'audio':
      return audio(frame, element, heard);
    case 'enumerate':
      return enumeration(frame, element, heard);
    case 'if':
      return partsOf(frame, branchOf(frame, element), heard);
    case 'foreach': {
      const rounds = [];
      for (const _ of roundsOf(frame, element))
        rounds.push(await partsOf(frame, element.children, heard), [text(frame, ' ')]);
      return rounds.flat();
    }
    case 'break': {
      const stated = timeAttributeMs(frame, element, 'time') ?? (Number(attributes.msecs) || undefined);
      const durationMs = stated ?? BREAKS_MS.get(attributes.strength ?? attributes.size ?? '') ?? MEDIUM_BREAK_MS;
      return [{ kind: 'break', durationMs }];
    }
    case 'mark':
      return [{ kind: 'mark', name: either(frame, element, 'name', 'nameexpr')! }];
    case 'sub':
      return [text(frame, attributes.alias ?? textOf(element))];
    case 'p':
    case 's':
    case 'paragraph':
    case 'sentence':
    case 'div':
      return [text(frame, ' '), ...(await partsOf(frame, element.children, heard)), text(frame, ' ')];
    case 'desc':
    case 'grammar':
    case 'metadata':
      return [];
    default:
      return partsOf(frame, element.children, heard);
  }
}

function text({ call }: Frame, content: string, computed = false): PromptPart {
  const collapsed = content.replaceAll(/\s+/g, ' ');
  call.spend('characters', collapsed.length);
  return { kind: 'text', text: collapsed, computed };
}

function spoken(frame: Frame, value: Rendered): PromptPart {
  if (!value || 'text' in value) return text(frame, value?.text ?? 'undefined', true);
  const recording = frame.call.recordings[value.recordingId];
  if (!recording) throw semanticError('the value is no recording of this call');
  return { kind: 'recording', recording };
}

/** Audio that cannot be had throws no event: its alternate content is played (2.0, section 4.1.3). */
async function audio(frame: Frame, element: XmlElement, heard: boolean): Promise<PromptPart[]> {
  const { src, expr } = element.attributes;
  const source = src === undefined ? frame.scope.render(expr!) : { text: src };
  if (!source) return [];
  if (!('text' in source)) return [spoken(frame, source)];
  const [description] = elementsOf(element, 'desc').map((desc) => textOf(desc).trim());
  const part: PromptPart = { kind: 'audio', uri: source.text, alternate: [], description };
  try {
    // An empty source is how generated pages say that there is no recording yet.
    if (source.text.trim() === '') return await partsOf(frame, element.children, heard);
    const url = resolveUri(source.text, frame.context.document.baseUri);
    part.uri = nameOf(url);
    if (heard) part.audio = await fetchFile(frame, element, 'audio', url);
  } catch (error) {
    if (!(error instanceof ThrownEvent) || !error.event.startsWith('error.badfetch')) throw error;
    const type = error.details.fault === 'refused-fetch' ? 'refused-fetch' : 'missing-audio';
    frame.call.report(diagnosticOf(type, error.message, placeOf(frame, element)));
  }
  part.alternate = await partsOf(frame, element.children, heard && !part.audio);
  return [part];
}

async function enumeration(frame: Frame, element: XmlElement, heard: boolean): Promise<PromptPart[]> {
  const choices = frame.item ? choicesOf(frame.item.element) : [];
  if (choices.length === 0) throw semanticError('<enumerate> is outside a menu, or a field with options');
  const hasTemplate = elementsOf(element).length > 0 || textOf(element).trim() !== '';
  const rounds = [];
  for (const [index, { element: choice, keys }] of choices.entries()) {
    const label = await labelOf(frame, choice);
    if (hasTemplate) {
      const scope = frame.scope.inner();
      scope.declare('_prompt', literal(label));
      scope.declare('_dtmf', literal(keys));
      rounds.push([text(frame, ' ')], await partsOf({ ...frame, scope }, element.children, heard));
    } else if (keys !== undefined) {
      rounds.push([text(frame, label ? ` For ${label}, press ${keys}.` : ` Press ${keys}.`)]);
    } else if (label) {
      rounds.push([text(frame, ` ${label}${index < choices.length - 1 ? ',' : ''}`)]);
    }
  }
  return rounds.flat();
}

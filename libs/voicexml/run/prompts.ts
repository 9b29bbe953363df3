import type { Prompt, PromptPart } from '../device.js';
import type { Item } from '../document/document.js';
import { elementsOf, type XmlElement } from '../xml/tree.js';
import { countOf, enter, holds, placeOf, type Frame } from './frame.js';
import { flagProperty, property, timeAttributeMs } from './properties.js';
import { partsOf } from './speech.js';

export function languageOf({ owner, context }: Frame): string | undefined {
  const { attributes } = owner.parsed.element;
  return attributes['xml:lang'] ?? attributes.lang ?? context.root.parsed.element.attributes['xml:lang'];
}

export async function queuePrompt(frame: Frame, element: XmlElement, origin: Prompt['origin']): Promise<void> {
  const attributes = enter(frame, element);
  const parts = await partsOf(withBase(frame, attributes['xml:base']), element.children);
  frame.call.turn.timeoutMs = timeAttributeMs(frame, element, 'timeout');
  if (parts.every((part) => part.kind === 'text' && part.text.trim() === '')) return;
  const type = attributes.bargeintype ?? property(frame, 'bargeintype', /^(?:speech|hotword)$/);
  frame.call.turn.prompts.push({
    parts,
    bargeIn: attributes.bargein === undefined ? flagProperty(frame, 'bargein') : attributes.bargein !== 'false',
    bargeInType: type === 'hotword' ? 'hotword' : 'speech',
    language: attributes['xml:lang'] ?? languageOf(frame),
    place: placeOf(frame, element),
    origin,
    event: frame.event,
  });
}

/** Tapering: of the prompts whose condition holds, those with the highest count reached (2.0, section 4.1.6). */
export async function queueItemPrompts(frame: Frame, item: Item, count: number): Promise<void> {
  const eligible = elementsOf(item.element, 'prompt').filter(
    (prompt) => holds(frame, prompt) && countOf(prompt) <= count,
  );
  const highest = eligible.reduce((most, prompt) => Math.max(most, countOf(prompt)), 0);
  for (const prompt of eligible) if (countOf(prompt) === highest) await queuePrompt(frame, prompt, 'item');
}

export function queuePlatformWords(frame: Frame, text: string, event: string): void {
  const parts: PromptPart[] = [{ kind: 'text', text, computed: false }];
  const { turn, here: place } = frame.call;
  turn.prompts.push({ parts, bargeIn: true, bargeInType: 'speech', language: 'en', place, origin: 'platform', event });
}

function withBase(frame: Frame, base: string | undefined): Frame {
  const { document } = frame.context;
  if (base === undefined || !URL.canParse(base, document.baseUri)) return frame;
  const baseUri = new URL(base, document.baseUri).href;
  return { ...frame, context: { ...frame.context, document: { ...document, baseUri } } };
}

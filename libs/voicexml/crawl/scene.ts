import { isSpoken } from '#libs/map/inputs';
import { readPrompt, wordsOf as wordsIn } from '#libs/map/reading/read';
import type { Option, Reading } from '#libs/map/reading/reading';
import type { InputRequest, Prompt } from '../device.js';
import type { Happening, Outcome, Place } from '../report.js';
import type { Stop } from '../session.js';
import { wordsOf } from '../words.js';

/** What a crawl keeps of a stop: its words and grammars, and none of its audio. */
export interface Scene {
  kind: Stop['kind'];
  place: Place;
  /** The place and the subdialogs that led to it, without queries or session ids. */
  spot: string;
  /** Tells apart the menus that a server or a script puts at one spot. */
  identity: string;
  query: URLSearchParams;
  /** What is said on the way, before the item's own prompt. */
  lead: string;
  body: string;
  /** What its own dialog says, which may have announced the options in a `<block>`. */
  ownWords: string;
  /** Some audio has no text, so nobody knows all that is announced. */
  hasUnreadAudio: boolean;
  language: string | undefined;
  bargeIn: boolean | undefined;
  /** The item only asks again: its dialog was not left. */
  asksAgain: boolean;
  events: string[];
  happenings: Happening[];
  request?: Pick<InputRequest, 'grammars' | 'terminator' | 'timeoutMs'>;
  transfer?: { destination: string; comesBack: boolean };
  outcome?: Outcome;
}

/** The name of an audio file announces nothing, whatever it is called. */
export function readingOf(text: string): Reading {
  return readPrompt(wordsIn(text.replaceAll(/\[[^\][\s]+\]/g, '')));
}

/** An answer to a closing question, which no words of the prompt name. */
export function isYesOrNo({ key, keyFrom, keyTo }: Option): boolean {
  return isSpoken(key) && keyFrom === keyTo;
}

/** A document without its query, its path parameters, or a token in its path. */
export function bareName(document: string): string {
  return document.replace(/[?;].*/s, '').replaceAll(/[\da-f]{8}(?:-?[\da-f]{4}){3}-?[\da-f]{12}/gi, '…');
}

export function sceneOf(stop: Stop, previous: Scene | undefined): Scene {
  const { kind, prompts, happenings } = stop;
  const { place, callers = [] } = stop.kind === 'end' ? { place: stop.outcome.place } : stop.request;
  const spot = [...callers, place]
    .map(({ document, line, dialog, item }) => [bareName(document), line, dialog, item].join(' '))
    .join('\n');
  const isOwn = (prompt: Prompt): boolean => prompt.place.dialog === place.dialog && prompt.event === undefined;
  const tail = (belongs: (prompt: Prompt) => boolean): Prompt[] =>
    prompts.slice(prompts.findLastIndex((prompt) => !belongs(prompt)) + 1);
  const own = tail(isOwn);
  const ofItem = tail((prompt) => prompt.origin === 'item' && isOwn(prompt) && prompt.place.item === place.item);
  const events = happenings.flatMap((happening) => (happening.kind === 'event' ? happening.name : []));
  const staysInDialog =
    previous?.kind === kind && previous.spot === spot && happenings.every((happening) => happening.kind !== 'dialog');
  const asksAgain = staysInDialog && (events.length > 0 || ofItem.length === 0);
  const isEnd = kind === 'end' || kind === 'transfer';
  const asked = isEnd ? prompts : ofItem.length > 0 || asksAgain ? ofItem : own;
  const body = wordsOf(asked);
  const content = kind === 'end' ? body : gistOf(body, asked);
  const scene: Scene = {
    kind,
    place,
    spot,
    identity: asksAgain ? previous.identity : `${kind}\n${spot}\n${content}`,
    query: new URLSearchParams(/\?(.*)/s.exec(place.document)?.[1]),
    lead: wordsOf(prompts.slice(0, prompts.length - asked.length)),
    body,
    ownWords: wordsOf(own),
    hasUnreadAudio: own.some(({ parts }) =>
      parts.some((part) => part.kind === 'audio' && part.alternate.length === 0 && !part.description),
    ),
    language: asked[0]?.language?.split('-')[0],
    bargeIn: asked.at(-1)?.bargeIn,
    asksAgain,
    events,
    happenings,
  };
  if (stop.kind === 'end') scene.outcome = stop.outcome;
  if (stop.kind === 'collect') {
    const { grammars, terminator, timeoutMs } = stop.request;
    scene.request = { grammars, terminator, timeoutMs };
  }
  if (stop.kind === 'transfer') {
    scene.transfer = { destination: stop.request.destination, comesBack: stop.request.type !== 'blind' };
    scene.identity += `\n${stop.request.destination}`;
  }
  return scene;
}

/** What a prompt offers or asks for, or else its fixed words. A greeting, a name or an amount changes none of it. */
function gistOf(body: string, prompts: readonly Prompt[]): string {
  const { options, request } = readingOf(body);
  const offered = options
    .filter((option) => !isYesOrNo(option))
    .map(({ key, label }) => (isSpoken(key) ? key : `${key} ${withoutAmounts(label)}`));
  if (offered.length > 0 || request) return [...offered, request?.name].join('\n');
  const fixed = prompts.map((prompt) => ({
    ...prompt,
    parts: prompt.parts.filter((part) => part.kind !== 'text' || !part.computed),
  }));
  return withoutNumbers(wordsOf(fixed));
}

/** "Branch 12" and "branch 13" are different options, but "$12.50" and "at 9:15" come and go. */
function withoutAmounts(label: string): string {
  return label.replaceAll(/\p{Sc} ?[\d.,]+|\d+(?:[.,:/]\d+)+/gu, '');
}

function withoutNumbers(text: string): string {
  return text.replaceAll(/\[\d+\.\w+\] ?|\d+/g, '');
}

import type { Ivr } from './ivr.js';

/** The practice IVR asks for no value: each request would add a level, and a quarter of a minute, to the demo. */
export const PRACTICE_ANSWERS: Record<string, string> = {};

/** A small bakery with five faults. Every menu is short and one key from the start, so that a crawl is quick. */
export const PRACTICE_IVR: Ivr = {
  start: 'welcome',
  manners: {
    bargeIn: 'yes',
    timeoutMs: 4000,
    tries: 3,
    responseDelayMs: 100,
    wrongKeyPrompt: ['That is not a valid choice.'],
    givingUpPrompt: ['Please call again. Goodbye.'],
  },
  states: {
    welcome: { kind: 'message', say: ['Welcome to Maple Street Bakery.'], next: 'main' },
    main: {
      kind: 'menu',
      say: ['For bread, press 1.', 'For cakes, press 2.', 'For classes, press 3.', 'For deliveries, press 4.'],
      // The hidden option: nobody is told of 8.
      keys: { 1: 'bread', 2: 'cakes', 3: 'classes', 4: 'deliveries', 8: 'staff' },
    },
    bread: {
      kind: 'menu',
      say: ['For the daily special, press 1.', 'For sandwiches, press 2.', 'To go back, press star.'],
      // The broken option: 2 is announced, and refused.
      keys: { 1: 'special', '*': 'main' },
    },
    special: { kind: 'message', say: ['Today we have warm walnut bread.'], next: 'bread' },
    cakes: {
      kind: 'menu',
      say: ['For weddings, press 1.', 'For birthdays, press 2.', 'To go back, press star.'],
      keys: { 1: 'baker', 2: 'birthdays', '*': 'main' },
    },
    baker: { kind: 'transfer', to: 'ringing', say: ['Please hold while we connect you.'] },
    // The disconnect.
    birthdays: { kind: 'hangup' },
    // The loop.
    classes: { kind: 'menu', say: ['Our classes are full.', 'For other dates, press 1.'], keys: { 1: 'classes' } },
    // The dead end.
    deliveries: { kind: 'silence', say: ['One moment please.'] },
    staff: { kind: 'hangup', say: ['The staff meeting is on Friday. Goodbye.'] },
  },
};

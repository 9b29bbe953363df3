import type { Chance } from '#libs/simulator/chance';
import type { Prompt } from '#libs/simulator/ivr';

/** An option as it is announced: "for `noun`" or "to `verb`". */
export interface Label {
  noun?: string;
  verb: string;
}

export interface Announcement {
  key: string;
  label: Label;
}

// None of these pays, changes or asks for anything, so a careful crawler may try them all.
const THINGS = (
  'bicycles tents lamps boots carpets kettles pianos ladders blankets cameras tables mirrors candles curtains ' +
  'helmets jackets kayaks maps ovens pillows radios sofas towels umbrellas vases wallets benches clocks drums ' +
  'fences gloves hammers kites lanterns magazines notebooks paints ropes saddles telescopes violins windows ' +
  'baskets cabinets desks engines flowers guitars heaters puzzles shelves tiles trailers wardrobes brushes'
).split(' ');
const SORTS = (
  'garden kitchen winter summer travel school vintage luxury budget outdoor indoor wooden imported handmade ' +
  'compact classic modern family studio festival marine mountain village holiday rental custom seasonal'
).split(' ');
const TOWNS = 'Dover Oxford Boston Denver Austin Bristol Dallas Portland Chester Salem'.split(' ');
const VERBS = ['hear about', 'ask about', 'learn about', 'find out about', 'browse'];

export const LABELS = {
  back: { verb: 'go back', noun: 'the previous menu' },
  main: { verb: 'return to the main menu', noun: 'the main menu' },
  repeat: { verb: 'hear these options again' },
  agent: { verb: 'speak to an agent', noun: 'an agent' },
} satisfies Record<string, Label>;

const keyName = (key: string): string => ({ '*': 'star', '#': 'pound' })[key] ?? key;
export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export type Pattern = 'for-first' | 'to-first' | 'key-first' | 'key-first-to';

/** Puts options into English. */
export function announce({ key, label }: Announcement, pattern: Pattern): string {
  if (key === 'timeout') return `Or stay on the line to ${label.verb}.`;
  const action = `${key.length > 1 ? 'dial' : 'press'} ${keyName(key)}`;
  const byNoun = label.noun !== undefined && (pattern === 'for-first' || pattern === 'key-first');
  const purpose = byNoun ? `for ${label.noun}` : `to ${label.verb}`;
  return capitalised(pattern.startsWith('key-first') ? `${action} ${purpose}.` : `${purpose}, ${action}.`);
}

/** How one menu is put into words. Look-alike menus share one. */
export interface Style {
  pattern: Pattern;
  /** The pause after each option; with 0 they run together as one phrase. */
  pauseMs: number;
}

export function listOptions(options: readonly Announcement[], { pattern, pauseMs }: Style): Prompt {
  const phrases = options.map((option) => announce(option, pattern));
  if (pauseMs === 0) return [phrases.join(' ')];
  return phrases.flatMap((phrase, index) => (index === 0 ? [phrase] : [{ pauseMs }, phrase]));
}

/** Draws the words of one random IVR. No topic comes twice. */
export class Wording {
  private topicsUsed = 0;
  private readonly things: string[];
  private readonly sorts: string[];
  private readonly housePattern: Pattern;

  constructor(private readonly chance: Chance) {
    this.things = chance.shuffled(THINGS);
    this.sorts = chance.shuffled(SORTS);
    this.housePattern = this.pattern();
  }

  topic(): string {
    const count = this.topicsUsed++;
    const round = Math.floor(count / THINGS.length);
    const thing = count % THINGS.length;
    const town = TOWNS[Math.floor(round / SORTS.length) - 1];
    return `${this.sorts[(thing + round) % SORTS.length]} ${this.things[thing]}${town ? ` in ${town}` : ''}`;
  }

  label(topic: string): Label {
    return { noun: topic, verb: `${this.chance.pick(VERBS)} ${topic}` };
  }

  style(): Style {
    const pattern = this.chance.happens(0.75) ? this.housePattern : this.pattern();
    return { pattern, pauseMs: this.chance.pick([0, 350, 350, 350, 500, 800]) };
  }

  greeting(): Prompt {
    const name = `${this.chance.pick(TOWNS)} ${this.chance.pick(['Stores', 'Trading', 'Supplies'])}`;
    return [
      ...this.maybe(0.3, [{ oneOf: ['Good morning.', 'Good afternoon.', 'Good evening.'] }]),
      this.chance.pick([`Welcome to ${name}.`, `You have reached ${name}.`, `Thank you for calling ${name}.`]),
      ...this.maybe(0.2, ['Calls may be recorded for training.', { pauseMs: 1500 }]),
    ];
  }

  /** What a menu says ahead of its options, if anything. */
  heading(topic: string): Prompt {
    const titles = [`This is the menu for ${topic}.`, `${capitalised(topic)}.`, 'Please choose from these options.'];
    return [
      ...this.maybe(0.4, [this.chance.pick(titles)]),
      ...this.maybe(0.15, this.changing('We have', 'new offers today.')),
    ];
  }

  news(topic: string): Prompt {
    if (this.chance.happens(0.25)) return this.changing(`Our ${topic} arrive in`, 'days.');
    return [
      this.chance.pick([
        `Our ${topic} are on the second floor.`,
        `All ${topic} come with a full guarantee.`,
        `You can see our ${topic} on our website.`,
        `The ${topic} are back in stock this week.`,
      ]),
    ];
  }

  farewell(): string {
    return this.chance.pick(['Goodbye.', 'Thank you for calling. Goodbye.', 'Have a nice day. Goodbye.']);
  }

  /** A number that changes: a recording of its own, or part of a longer one. */
  private changing(before: string, after: string): Prompt {
    const numbers = this.chance.shuffled(['three', 'seven', 'twelve', 'fifteen', 'twenty four', 'sixty']).slice(0, 3);
    if (this.chance.happens(0.5)) return [before, { oneOf: numbers }, after];
    return [{ oneOf: numbers.map((number) => `${before} ${number} ${after}`) }];
  }

  private pattern(): Pattern {
    return this.chance.pick(['for-first', 'for-first', 'to-first', 'key-first', 'key-first-to'] as const);
  }

  private maybe(probability: number, prompt: Prompt): Prompt {
    return this.chance.happens(probability) ? prompt : [];
  }
}

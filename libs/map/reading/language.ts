import { z } from 'zod';

/** Where one phrase names two kinds ("account PIN"), the earlier in this list is what is asked for. */
export const VALUE_KINDS = [
  'pin',
  'password',
  'security code',
  'expiry date',
  'date of birth',
  'postcode',
  'social security number',
  'phone number',
  'card number',
  'account number',
  'customer number',
  'mailbox',
  'extension',
] as const;
export type ValueKind = (typeof VALUE_KINDS)[number];

const linesOf = (text: string): string[] =>
  text
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);

/** No unbounded repetition is allowed, so that matching stays linear in the length of a prompt. */
const pattern = z
  .string()
  .regex(/^[a-z0-9 |()?!<=^$%~]+$/, 'Write patterns in lower case without accents, with only | ( ) ? ^ $ % and ~.')
  .refine((source) => {
    try {
      return Boolean(new RegExp(source));
    } catch {
      return false;
    }
  }, 'This pattern is not a regular expression. Check its brackets.');

/** One pattern a line. `%` is the rest of a word, `~ ` up to four words, `^` and `$` the ends of a sentence. */
const patterns = z.string().default('').transform(linesOf).pipe(z.array(pattern));

const words = z
  .string()
  .default('')
  .transform((text) => text.split(/\s+/).filter(Boolean))
  .pipe(z.array(z.string().regex(/^[a-z0-9]+$/, 'Write words in lower case without accents.')));

/** `word=meaning` pairs apart by white space; `_` is a space within a meaning. */
const pairs = z
  .string()
  .default('')
  .transform((text) => (text.match(/\S+/g) ?? []).map((entry) => entry.replaceAll('_', ' ').split('=')));
const pair = (meaning: RegExp): z.ZodType<[string, string], string[]> =>
  z.array(z.string()).pipe(z.tuple([z.string().min(1), z.string().regex(meaning)]));

const patternFields = {
  /** Verbs that are nearly always followed by a key. */
  press: patterns,
  /** Verbs that may be followed by a number of several digits. */
  dial: patterns,
  /** Verbs with other meanings, and what recognisers write for "press". They count only before a clear key. */
  weakVerbs: patterns,
  /** Words that may be a verb and its key written as one: "prestar". */
  runTogether: patterns,
  /** Verbs that follow their key: "die Eins drücken". */
  verbsAfter: patterns,
  /** Before a verb, these show that it is a noun, a denial or a report: "the press", "you pressed". */
  notBeforeVerb: patterns,
  /** After "press", these show that no key is meant: "press office". */
  notAfterVerb: patterns,
  star: patterns,
  pound: patterns,
  /** After a number, these show that it is not a key: "4 digit", "one of". */
  units: patterns,
  /** Before a number with no verb, these show that it is not a key: "from 9". */
  quantities: patterns,
  /** They belong to the instruction before them and not to a label: "key", "now". */
  trailers: patterns,
  /** They belong to the instruction after them: "please", "you can". */
  courtesies: patterns,
  /** Words that open a label: "for", "to", "if". */
  leads: patterns,
  /** Leads that are more likely to be in the middle of a sentence: "to the", "need to". */
  weakLeads: patterns,
  /** Phrases that are no part of a label, and whose "for" or "to" opens none: "thank you for calling". */
  asides: patterns,
  /** The instruction to press nothing. */
  stay: patterns,
  /** The same, where it is an option only beside others. */
  hold: patterns,
  /** Before a number, these show that it is for another call. */
  hangUpFirst: patterns,
  emergency: patterns,
  /** Before or after "press pound", these show that it ends an entry. */
  afterEntry: patterns,
  /** Stands directly before the key that ends an entry. */
  followedBy: patterns,
  /** Verbs that ask for a value, whatever follows "your". */
  enter: patterns,
  /** Verbs that ask for a value only where one is named. */
  weakEnter: patterns,
  /** Before such a verb, these show that nothing is asked for now: "to enter". */
  notBeforeEnter: patterns,
  /** Where the name of a value ends. */
  nameEnds: patterns,
  /** Left out of the name of a value: "your", "eight digit". */
  namePadding: patterns,
  /** "Enter it": the value was named earlier. */
  pronouns: patterns,
  /** Nouns that make a phrase the name of a value. */
  valueNouns: patterns,
  /** Nouns that do not: "option". */
  choiceNouns: patterns,
  /** Names that are a request when they stand alone at the end: "Password." */
  shortRequests: patterns,
  secrets: patterns,
  /** They make a value another than the caller's own: "new PIN". */
  otherValues: patterns,
  /** After the name of a value, these do the same: "you wish to transfer to". */
  otherValuesAfter: patterns,
  /** Labels that change something. */
  changes: patterns,
  /** Phrases that hold such a word and change nothing: "recent payments". */
  harmless: patterns,
  /** The start of a label that only gives information, whatever it is about. */
  informs: patterns,
  /** The start of a label that does something. It counts as a change unless it matches `safeActions`. */
  actions: patterns,
  safeActions: patterns,
  back: patterns,
  main: patterns,
  repeat: patterns,
  help: patterns,
  agent: patterns,
  language: patterns,
  exit: patterns,
  rejects: patterns,
  missesInput: patterns,
  transfers: patterns,
  records: patterns,
  person: patterns,
  closes: patterns,
  stalls: patterns,
  /** Phrases that look like one of the seven above and are not: "if you did not enter". */
  falseCues: patterns,
  /** Verbs that are followed by the words to say, with whatever stands between: "you can say things like". */
  say: patterns,
  /** Before such a verb, these show that it is no instruction: "did you say". */
  notBeforeSay: patterns,
  /** After it, these describe the words rather than give them: "your name". */
  notPhrases: patterns,
  /** Where the words to say end: "at any time". */
  afterPhrase: patterns,
  /** Words after which a lead is still part of the phrase: "talk" in "talk to an agent". */
  beforeLeadInPhrase: patterns,
  /** Leads that a recogniser may write for "or". */
  misheardOr: patterns,
  /** The start of a question that is answered with yes or no. */
  yesNoQuestions: patterns,
  /** Open questions that a person might ask as well: "how can I help". */
  openQuestions: patterns,
  /** The way in which a machine asks one: "in a few words". */
  invitations: patterns,
  /** What a machine calls itself. */
  machines: patterns,
  /** How a person gives their name, or asks who is there. */
  introductions: patterns,
  /** Words that are never said on a call, besides those of `emergency`. */
  alarms: patterns,
};
export type PatternName = keyof typeof patternFields;

const wordFields = {
  /** They may stand between a verb and its key: "the", "number". */
  keyFillers: words,
  or: words,
  and: words,
  /** As in "1 through 5". */
  through: words,
  possessives: words,
  /** They carry no meaning in a label. */
  stopWords: words,
  /** Days, months, currencies and others that change from call to call. */
  variables: words,
  /** "First", "second" and so on, in order. */
  ordinals: words,
  /** The word for yes, then the one for no. */
  yesAndNo: words,
};
export type WordListName = keyof typeof wordFields;

const pairFields = {
  /** Contractions and variants, as written, with their plain form. */
  spellings: pairs.pipe(z.array(pair(/^[a-z0-9 ]+$/))),
  numbers: pairs.pipe(z.array(pair(/^\d+$/))),
  /** "Double" and "triple". */
  multiples: pairs.pipe(z.array(pair(/^\d$/))),
  /** Words that sound exactly like a key. */
  homophones: pairs.pipe(z.array(pair(/^[\d*#]$/))),
  /** Words that are a key only directly after "press". */
  mishearings: pairs.pipe(z.array(pair(/^[\d*#]$/))),
  /** Words that mean the same in a label. */
  synonyms: pairs.pipe(z.array(pair(/^[a-z]+$/))),
};
export type PairListName = keyof typeof pairFields;

export const languageSchema = z.strictObject({
  /** ISO 639-1, as Whisper names it. */
  code: z.string().regex(/^[a-z]{2,3}$/),
  /** Context for the recogniser. One written like a menu makes it invent options. */
  hint: z.string().startsWith(' '),
  /** Endings taken off a word to give its stem: at most one of `plurals`, then one of `suffixes`. */
  plurals: words,
  suffixes: words,
  values: z.partialRecord(z.enum(VALUE_KINDS), patterns),
  ...patternFields,
  ...wordFields,
  ...pairFields,
});

export type LanguageFile = z.input<typeof languageSchema>;
export type Language = z.output<typeof languageSchema>;

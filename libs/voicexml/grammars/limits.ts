/** One grammar and all that it refers to. A directory of 50,000 names in XML takes about half of this. */
export const MAX_GRAMMAR_BYTES = 8 * 2 ** 20;
export const MAX_GRAMMAR_FILES = 100;
/** Brackets and operators in the text formats, which are read by recursion. */
export const MAX_NESTING = 100;
/** Of the expansions that any format is read into. XML at its own limit of depth stays below this. */
export const MAX_EXPANSION_DEPTH = 700;
export const MAX_KEY_PATTERN_CHARACTERS = 10_000;
/** Each rule name in a JSGF grammar may be looked for in every import. */
export const MAX_IMPORTS = 200;
/** The tags that one match runs, with the text that they can read. */
export const MAX_SCRIPT_CHARACTERS = 2_000_000;
/** Words, tags, references and groups, with every repeat written out. */
export const MAX_PARTS = 500_000;
/** Far more than a caller says or keys in one turn. */
export const MAX_INPUT_SYMBOLS = 1000;
/** Under a second of work. Only a grammar that is ambiguous at every word comes near it, and only on long input. */
export const MAX_MATCH_STEPS = 2_000_000;
/** Rules that match nothing can make a parse exponentially larger than its input. */
export const MAX_PARSE_STEPS = 100_000;
export const MAX_SAMPLES = 10_000;
/** One mistake repeated down a long list should not bury the other findings. */
export const MAX_WARNINGS = 20;

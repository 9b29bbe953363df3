import type { Evaluator, Value } from './script/value.js';
import type { XmlElement } from './xml/tree.js';

export type InputMode = 'dtmf' | 'voice';

/** What a grammar is made from. */
export type GrammarSource =
  /** A `<grammar>` with content: SRGS rules as children, or text in the format that its `type` names or that it shows. */
  | { kind: 'inline'; element: XmlElement }
  /**
   * A `src`, resolved: a file, perhaps with `#rule`, or `builtin:dtmf/digits?length=4` or `builtin:grammar/boolean`.
   * A field's `type` comes as both of those. `type` and `mode` are the element's attributes, where it has them.
   */
  | { kind: 'uri'; uri: string; type?: string; mode?: InputMode }
  /**
   * The words or keys of a `<choice>`, `<option>` or `<link dtmf>`. Keys may have spaces between them. An approximate
   * phrase accepts any run of its words (VoiceXML 2.0, section 2.2.5). The interpretation is the utterance.
   */
  | { kind: 'phrase'; mode: InputMode; text: string; approximate: boolean };

export interface GrammarResource {
  /** Where it came from in the end, after redirects. */
  uri: string;
  bytes: Uint8Array;
  /** In lower case, without parameters. Local files have none. */
  mediaType?: string;
  charset?: string;
}

/** `conforming`: a conforming processor may accept it too. */
export type Leniency = 'conforming';

export interface GrammarContext {
  /** The base URI of the document that holds or names the grammar. */
  baseUri: string;
  /** The `xml:lang` in force there. */
  language?: string;
  /** Takes an absolute URI without a fragment. What it throws is the interpreter's, and must pass through unchanged. */
  fetch(uri: string): Promise<GrammarResource>;
  /** Reports a departure from the standard that was accepted. Without `uri`, it is in the VoiceXML document. */
  warn(message: string, where?: { uri?: string; line?: number }, leniency?: Leniency): void;
  /** Refuses the illegal grammars that real platforms run. */
  strict?: boolean;
}

export interface GrammarMatch {
  /** The input is a whole sentence of the grammar. */
  full: boolean;
  /** More input could make it one. With neither, it can never match. */
  prefix: boolean;
}

export interface Recognition {
  /** The tokens that matched, as the grammar spells them: words with spaces between them, keys without. */
  utterance: string;
  /** The semantic result (SISR 1.0), or the utterance where the grammar gives none. */
  interpretation: Value;
}

/** Compiled once and shared between calls, so it keeps no state. Input is keys (`12#`) or words, as `mode` says. */
export interface Grammar {
  readonly mode: InputMode;
  /** GSL and JSGF can hold keys among their words. Then this grammar takes the words, and its twin takes the keys. */
  readonly twin?: Grammar;
  /** Runs no script. */
  match(input: string): GrammarMatch;
  /** Undefined unless the match is full. A tag that fails throws the evaluator's ScriptError. */
  interpret(input: string, evaluator: Evaluator): Recognition | undefined;
  /** At most `limit` inputs that it accepts, always the same ones. `complete` says that it accepts no others. */
  samples(limit: number): { inputs: string[]; complete: boolean };
}

export class GrammarError extends Error {
  constructor(
    /** The VoiceXML event to throw. An illegal grammar is a bad fetch. */
    readonly event: 'error.badfetch' | 'error.unsupported.format' | 'error.unsupported.builtin',
    message: string,
    /** Without `uri`, the line is one of the VoiceXML document. */
    readonly where: { uri?: string; line?: number } = {},
  ) {
    super(message);
  }
}

/** Implemented by `compileGrammar` in grammars/compile.ts. Rejects with a GrammarError, or with what `fetch` threw. */
export type CompileGrammar = (source: GrammarSource, context: GrammarContext) => Promise<Grammar>;

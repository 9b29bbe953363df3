import { GrammarError, type GrammarSource } from '../grammar.js';
import { readXml } from '../xml/read.js';
import { compileGrammar, type CompiledGrammar } from './compile.js';

// For tests: grammars compiled against a site that is held in memory.

export const SITE = 'http://app.invalid/';
export type Files = Record<string, string | Uint8Array>;
export type TrialGrammar = CompiledGrammar & {
  warnings: string[];
  fetched: string[];
  accepts: (input: string) => boolean;
};

export async function compiled(source: GrammarSource, files: Files = {}): Promise<TrialGrammar> {
  const warnings: string[] = [];
  const fetched: string[] = [];
  const grammar = await compileGrammar(source, {
    baseUri: SITE,
    warn: (message) => void warnings.push(message),
    fetch(uri) {
      const path = uri.slice(SITE.length);
      const content = files[path];
      fetched.push(path);
      if (content === undefined) return Promise.reject(new Error(`404 ${path}`));
      return Promise.resolve({ uri, bytes: Buffer.from(content) });
    },
  });
  return { ...grammar, warnings, fetched, accepts: (input) => grammar.match(input).full };
}

export function inline(xml: string, files?: Files): Promise<TrialGrammar> {
  return compiled({ kind: 'inline', element: readXml(xml).root }, files);
}

export function typed(type: string, text: string, attributes = ''): Promise<TrialGrammar> {
  return inline(
    `<grammar type="${type}" ${attributes}>${text.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</grammar>`,
  );
}

export function file(uri: string, files?: Files): Promise<TrialGrammar> {
  return compiled({ kind: 'uri', uri }, files);
}

/** An ABNF file whose root is `$main`. */
export function abnfText(rules: string): string {
  return `#ABNF 1.0;\nlanguage en-US; root $main; ${rules}`;
}

export function abnf(rules: string, files?: Files): Promise<TrialGrammar> {
  return file('main.gram', { 'main.gram': abnfText(rules), ...files });
}

/** The error that compiling ends in. */
export async function refusal(compiling: Promise<unknown>): Promise<GrammarError> {
  try {
    await compiling;
  } catch (error) {
    if (error instanceof GrammarError) return error;
    throw error;
  }
  throw new Error('The grammar was not refused.');
}

import type { CompileGrammar, Grammar, GrammarContext, GrammarResource, GrammarSource } from '../grammar.js';
import { Recent } from '../recent.js';
import type { XmlElement } from '../xml/tree.js';

interface Compiled {
  grammar: Grammar;
  /** The files that it was made from. It stands for as long as they do. */
  files: Map<string, GrammarResource>;
  warnings: Parameters<GrammarContext['warn']>[];
}

/** A phrase weighs about 1, and a file as many times that as it has hundreds of bytes. */
const CAPACITY = 200_000;

/** The compiled grammars of one application, for all its calls. */
export class GrammarStore {
  private readonly inline = new WeakMap<XmlElement, Compiled>();
  private readonly named = new Recent<Compiled>(CAPACITY);

  constructor(private readonly compile: CompileGrammar) {}

  async get(source: GrammarSource, context: GrammarContext): Promise<Grammar> {
    const key = source.kind === 'inline' ? '' : JSON.stringify([source, context.language]);
    let compiled = source.kind === 'inline' ? this.inline.get(source.element) : this.named.get(key);
    if (!compiled || (compiled.files.size > 0 && !(await isCurrent(compiled, context)))) {
      compiled = await this.compileAnew(source, context);
      const size = [...compiled.files.values()].reduce((sum, { bytes }) => sum + bytes.length, key.length);
      if (source.kind === 'inline') this.inline.set(source.element, compiled);
      else this.named.set(key, compiled, size / 100);
    }
    for (const warning of compiled.warnings) context.warn(...warning);
    return compiled.grammar;
  }

  private async compileAnew(source: GrammarSource, context: GrammarContext): Promise<Compiled> {
    const files: Compiled['files'] = new Map();
    const warnings: Compiled['warnings'] = [];
    const grammar = await this.compile(source, {
      ...context,
      warn: (...warning) => void warnings.push(warning),
      async fetch(uri) {
        const file = await context.fetch(uri);
        files.set(uri, file);
        return file;
      },
    });
    return { grammar, files, warnings };
  }
}

async function isCurrent({ files }: Compiled, context: GrammarContext): Promise<boolean> {
  for (const [uri, file] of files) if ((await context.fetch(uri)) !== file) return false;
  return true;
}

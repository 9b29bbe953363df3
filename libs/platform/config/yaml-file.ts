import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  visit,
} from 'yaml';
import type { z } from 'zod';
import { messageOf, UserError } from '../user-error.js';
import { type Path, typeText } from './typed-text.js';

/** Our formats nest five deep. */
const MAX_DEPTH = 20;
const MAX_PROBLEMS_SHOWN = 5;
const QUOTE_ADVICE = "Put quotes around a value that starts with * or # or {, or holds ': '.";

/**
 * A YAML file whose errors name a line and never quote a value, which may be a secret.
 * Every scalar is read as text, and becomes a number or a boolean only where the schema wants one. So `0042` stays
 * the four keys that were written.
 */
export class YamlFile {
  readonly data: unknown;
  readonly #lines = new LineCounter();
  readonly #document: Document;

  constructor(
    readonly name: string,
    text: string,
  ) {
    const options = { schema: 'failsafe', merge: true, prettyErrors: false, logLevel: 'error' } as const;
    this.#document = parseDocument(text, { ...options, lineCounter: this.#lines });
    const [error] = this.#document.errors;
    if (error) {
      const cause = error.code.toLowerCase().replaceAll('_', ' ');
      const advice = error.code === 'DUPLICATE_KEY' ? '' : ` Indent with spaces. ${QUOTE_ADVICE}`;
      throw new UserError(`${this.#at(error.pos[0])}: this is not valid YAML (${cause}).${advice}`);
    }
    this.#checkShape();
    try {
      this.data = this.#document.toJS() ?? {};
    } catch (cause) {
      throw new UserError(`${name}: ${messageOf(cause)}.`);
    }
  }

  /** `file:line` of what is at `path`, or of the nearest thing around it. */
  where(path: Path): string {
    let node: unknown = this.#document.contents;
    let offset = 0;
    for (const key of path) {
      if (isAlias(node)) node = node.resolve(this.#document);
      const pair = isMap(node) ? node.items.find((item) => isScalar(item.key) && item.key.value === key) : undefined;
      const found = isSeq(node) ? node.items[Number(key)] : pair?.key;
      if (!isNode(found)) break;
      offset = found.range?.[0] ?? offset;
      node = pair ? pair.value : found;
    }
    return this.#at(offset);
  }

  /**
   * Checks `data`, which is this file's after any changes, and returns it with its types and without defaults.
   * `label` gives the words for a path.
   */
  check<Schema extends z.ZodType>(schema: Schema, data: unknown, label: (path: Path) => string): z.input<Schema> {
    const { typed, problems } = typeText(schema, data);
    if (typed !== undefined) return typed;
    const lines = problems.map(({ path, problem }) => `${this.where(path)}: ${label(path)}: ${problem}.`);
    const more = lines.length > MAX_PROBLEMS_SHOWN ? [`And ${lines.length - MAX_PROBLEMS_SHOWN} more.`] : [];
    throw new UserError([...lines.slice(0, MAX_PROBLEMS_SHOWN), ...more].join('\n'));
  }

  #checkShape(): void {
    const refuse = (node: Node, problem: string): never => {
      throw new UserError(`${this.#at(node.range?.[0] ?? 0)}: ${problem}`);
    };
    visit(this.#document, {
      Collection: (_, node, ancestors) => {
        if (ancestors.length > 2 * MAX_DEPTH) refuse(node, `this is nested over ${MAX_DEPTH} deep.`);
      },
      Alias: (_, node, ancestors) => {
        const anchor = node.resolve(this.#document);
        if (anchor === undefined) refuse(node, `this alias has no anchor. ${QUOTE_ADVICE}`);
        else if (ancestors.includes(anchor)) refuse(node, 'this alias is inside its own anchor.');
      },
    });
  }

  #at(offset: number): string {
    return `${this.name}:${Math.max(1, this.#lines.linePos(offset).line)}`;
  }
}

import type { Fact } from '#libs/map/facts';
import type { IvrMap } from '#libs/map/format';
import { clip, oneLine } from '#libs/report/plain-text';
import { textTree } from '#libs/report/tree';
import { counted } from '#libs/report/wording';
import { clockTime, colours, columns, isLive, print, rows, show, wipe } from './screen.js';
import { placeOf } from './summary.js';

const SPINNER = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const REDRAW_MS = 250;
/** Often enough that a CI server does not take a quiet crawl for a hung one. */
const PLAIN_STATUS_MS = 15_000;
/** The status line, the gap above it, the cursor's line, and the heading. */
const RESERVED_ROWS = 5;

/** The tree as it grows, in a terminal; a line for each discovery, in a pipe. */
export class CrawlProgress {
  readonly #startMs = performance.now();
  readonly #timer: NodeJS.Timeout;
  readonly #openCalls = new Set<string>();
  readonly #told = new Set<string>();
  #calls = 0;
  #map: IvrMap | undefined;
  #tree: string[] = [];
  #changedRow = 0;
  #stopping = false;

  constructor() {
    this.#timer = isLive
      ? setInterval(() => this.#draw(), REDRAW_MS)
      : setInterval(() => print(`${this.#elapsed()} ${this.#status()}`), PLAIN_STATUS_MS);
  }

  takeFacts(facts: readonly Fact[]): void {
    for (const fact of facts) {
      if (fact.type === 'dial') this.#calls++;
      if (fact.type === 'dial') this.#openCalls.add(fact.call);
      if (fact.type === 'end') this.#openCalls.delete(fact.call);
    }
  }

  takeMap(map: IvrMap): void {
    this.#map = map;
    if (!isLive) return this.#tellNews(map);
    const tree = textTree(map, { width: columns(), colour: colours.isColorSupported });
    const changedRow = tree.findIndex((line, row) => line !== this.#tree[row]);
    if (changedRow >= 0) this.#changedRow = changedRow;
    this.#tree = tree;
  }

  stopping(): void {
    this.#stopping = true;
    if (!isLive) print(`${this.#elapsed()} Hanging up.`);
  }

  close(): void {
    clearInterval(this.#timer);
    wipe();
  }

  /** A tree taller than the screen is shown around its latest change. */
  #draw(): void {
    const room = Math.max(1, rows() - RESERVED_ROWS);
    const top = Math.max(0, Math.min(this.#changedRow - Math.floor(room / 2), this.#tree.length - room));
    const hidden = this.#tree.length - room;
    const spinner = SPINNER.charAt(Math.floor(performance.now() / REDRAW_MS) % SPINNER.length);
    const status = this.#stopping ? 'Hanging up…' : `${this.#status()} · Ctrl-C stops`;
    show([
      ...this.#tree.slice(top, top + room),
      hidden > 0 ? colours.dim(`… and ${counted(hidden, 'more line')}`) : '',
      `${colours.cyan(spinner)} ${clip(`${this.#elapsed()} ${status}`, columns() - 2)}`,
    ]);
  }

  /** Ids change as places merge, so a place is known here by its path. */
  #tellNews({ nodes, findings }: IvrMap): void {
    const news = [
      ...nodes
        .filter(({ kind, transcript }) => (kind === 'menu' || kind === 'input') && transcript)
        .map(({ kind, path = [], transcript }) => [`${kind} ${placeOf(path)}`, `"${transcript}"`]),
      ...findings
        .filter(({ severity }) => severity === 'error')
        .map(({ type, path, message }) => [`${type} ${placeOf(path)}`, message]),
    ];
    for (const [what = '', detail = ''] of news) {
      if (!this.#told.has(what)) print(clip(oneLine(`${this.#elapsed()} ${what}: ${detail}`), columns()));
      this.#told.add(what);
    }
  }

  #status(): string {
    const menus = this.#map?.nodes.filter(({ kind }) => kind === 'menu').length ?? 0;
    const calls = `${counted(this.#calls, 'call')}, ${this.#openCalls.size} open`;
    return `${this.#map?.nodes.length ? counted(menus, 'menu') : 'Listening for the first menu'} · ${calls}`;
  }

  #elapsed(): string {
    return clockTime((performance.now() - this.#startMs) / 1000);
  }
}

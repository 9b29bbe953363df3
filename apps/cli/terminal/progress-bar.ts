import { clip } from '#libs/report/plain-text';
import { colours, columns, isLive, print, show, wipe } from './screen.js';

const BAR_COLUMNS = 24;
const REDRAW_MS = 100;
/** When piped, a line for each such share of the work. */
const PLAIN_STEP = 0.25;

export class ProgressBar {
  #drawnMs = -Infinity;
  #printed = '';

  update(label: string, share: number, detail: string): void {
    const done = Math.min(1, Math.max(0, share || 0));
    const figures = `${Math.floor(done * 100)}% ${detail}`.trim();
    if (!isLive) {
      const step = `${label} ${Math.floor(done / PLAIN_STEP)}`;
      if (step !== this.#printed) print(`${label}: ${figures}`);
      this.#printed = step;
    } else if (performance.now() - this.#drawnMs >= REDRAW_MS || done === 1) {
      this.#drawnMs = performance.now();
      const filled = Math.round(done * BAR_COLUMNS);
      const bar = colours.cyan('█'.repeat(filled)) + colours.dim('░'.repeat(BAR_COLUMNS - filled));
      show([clip(label, columns()), `${bar} ${figures}`]);
    }
  }

  close(): void {
    wipe();
  }
}

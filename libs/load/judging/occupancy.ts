/** How many calls the IVR had at each moment, from calls that are reported late and in any order. */
export class Occupancy {
  private edges: { atMs: number; change: 1 | -1 }[] = [];
  /** From `atMs` until the next step, it had `calls`. */
  private readonly steps = [{ atMs: -Infinity, calls: 0 }];

  add(fromMs: number, untilMs: number): void {
    this.edges.push({ atMs: fromMs, change: 1 }, { atMs: untilMs, change: -1 });
  }

  /** Every call that began before this has been added. */
  settle(untilMs: number): void {
    const due = this.edges.filter(({ atMs }) => atMs < untilMs).sort((a, b) => a.atMs - b.atMs || a.change - b.change);
    this.edges = this.edges.filter(({ atMs }) => atMs >= untilMs);
    for (const { atMs, change } of due) {
      const last = this.steps.at(-1)!;
      this.steps.push({ atMs: Math.max(atMs, last.atMs), calls: last.calls + change });
    }
  }

  /** The fewest and the most calls between two settled times. It had every number between those too. */
  range(fromMs: number, untilMs: number): { least: number; most: number } {
    const range = { least: Infinity, most: 0 };
    const last = this.stepAt(Math.max(fromMs, untilMs));
    for (let at = this.stepAt(fromMs); at <= last; at++) {
      const { calls } = this.steps[at]!;
      range.least = Math.min(range.least, calls);
      range.most = Math.max(range.most, calls);
    }
    return range;
  }

  forget(beforeMs: number): void {
    this.steps.splice(0, this.stepAt(beforeMs));
  }

  private stepAt(atMs: number): number {
    let [low, high] = [0, this.steps.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.steps[middle]!.atMs <= atMs) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

import type { Clock } from '#libs/clock/clock';
import { SAY } from '#libs/map/inputs';
import { Chance } from './chance.js';
import { Dialogue } from './dialogue.js';
import { checkIvr, stateOf, type ForkState, type Ivr } from './ivr.js';
import { Playout, type Caller } from './playout.js';
import { spokenInputsAt } from './understanding.js';

/** One call, as the IVR saw it. Times are milliseconds from its arrival. */
export interface CallLog {
  visits: { state: string; atMs: number }[];
  /** Every key and `say:` phrase that arrived, heeded or not, and the state that the call was in. */
  keys: { key: string; state: string; atMs: number }[];
  ended?: { by: 'caller' | 'ivr'; atMs: number };
}

/** What the calls cost the IVR's owner. It is kept up to date as they go. */
export interface Bill {
  calls: number;
  /** Of the calls that have ended. */
  callSeconds: number;
  /** The most calls at once. */
  peak: number;
  open: number;
  /** Calls refused for want of a channel. They count nowhere else. */
  busy: number;
  /** The latest calls, oldest first. */
  log: CallLog[];
}

export interface Connection {
  press(key: string): void;
  /** Holds the timeout until `say`. False where the IVR is not listening for speech. */
  beginSpeaking(): boolean;
  /** What the caller said; empty for a noise. */
  say(words: string): void;
  /** The caller has gone. Safe more than once. */
  hangUp(): void;
}

/** Frees the channel of a caller who never hangs up. */
const LONGEST_CALL_MS = 3_600_000;
/** These bound the memory of a simulator that is left running, and lie beyond what any crawl needs. */
const MOST_LOGGED_CALLS = 100_000;
const MOST_LOGGED_KEYS = 10_000;

/** Takes the calls to one IVR, and holds what they share: channels, forks' turns and the bill. */
export class Switchboard {
  readonly bill: Bill = { calls: 0, callSeconds: 0, peak: 0, open: 0, busy: 0, log: [] };
  private readonly turns = new Map<string, number>();
  private readonly chance: Chance;

  constructor(
    private readonly ivr: Ivr,
    private readonly clock: Clock,
    seed: number,
  ) {
    checkIvr(ivr);
    this.chance = new Chance(`switchboard ${seed}`);
  }

  /** Undefined when every channel is taken. The caller hears nothing before this returns. */
  connect(caller: Caller): Connection | undefined {
    const { ivr, clock, chance } = this;
    const log = this.openCall();
    if (!log) return undefined;
    const arrivedMs = clock.nowMs();
    const elapsedMs = (): number => clock.nowMs() - arrivedMs;
    const playout = new Playout(clock, caller);
    const end = (by: 'caller' | 'ivr'): void => {
      if (log.ended) return;
      log.ended = { by, atMs: elapsedMs() };
      this.bill.open--;
      this.bill.callSeconds += log.ended.atMs / 1000;
      playout.stop();
      for (const cancel of timers) cancel();
      if (by === 'ivr') caller.hangUp();
    };
    const dialogue = new Dialogue({
      ivr,
      playout,
      chance,
      takeFork: (name, fork) => this.takeFork(name, fork),
      onState: (state) => log.visits.push({ state, atMs: elapsedMs() }),
    });
    const { ringMs = 0, earlyMediaMs = 0 } = ivr;
    const timers = [
      clock.after(ringMs + earlyMediaMs, () => caller.answer()),
      clock.after(ringMs, () => {
        if (earlyMediaMs > 0) caller.startEarlyMedia();
        void dialogue.run().then(() => end('ivr'));
      }),
      clock.after(LONGEST_CALL_MS, () => end('ivr')),
    ];
    const take = (key: string, heeded: boolean): void => {
      const state = log.visits.at(-1)?.state;
      if (log.ended || state === undefined) return;
      if (log.keys.length < MOST_LOGGED_KEYS) log.keys.push({ key, state, atMs: elapsedMs() });
      if (heeded) playout.press(key);
    };
    const listens = (): boolean => spokenInputsAt(stateOf(ivr, log.visits.at(-1)?.state ?? ivr.start)).length > 0;
    return {
      press: (key) => take(key, true),
      beginSpeaking: () => (playout.callerSpeaks = listens()),
      say(words) {
        playout.callerSpeaks = false;
        if (words !== '') take(SAY + words, listens());
      },
      hangUp: () => end('caller'),
    };
  }

  private openCall(): CallLog | undefined {
    const { bill } = this;
    if (bill.open >= (this.ivr.channels ?? Infinity)) {
      bill.busy++;
      return undefined;
    }
    bill.calls++;
    bill.peak = Math.max(bill.peak, ++bill.open);
    const log: CallLog = { visits: [], keys: [] };
    if (bill.log.push(log) > MOST_LOGGED_CALLS) bill.log.shift();
    return log;
  }

  private takeFork(name: string, fork: ForkState): string {
    const turn = this.turns.get(name) ?? 0;
    this.turns.set(name, turn + 1);
    return (fork.by === 'turn' ? fork.to[turn % fork.to.length] : undefined) ?? this.chance.pick(fork.to);
  }
}

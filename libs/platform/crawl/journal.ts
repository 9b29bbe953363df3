import { EventEmitter } from 'node:events';
import type { Journal } from '#libs/explore/ports';
import type { Fact } from '#libs/map/facts';
import { Survey } from '#libs/map/survey';
import { type FactStore, type Follower, newFact } from '../database/fact-store.js';
import { messageOf } from '../user-error.js';
import type { CrawlSpec } from './spec.js';

/** A crawl's own facts make our code fail. Unlike a lost connection, this will not pass. */
export class Unworkable extends Error {
  constructor(cause: unknown) {
    super(messageOf(cause), { cause });
    if (cause instanceof Error) this.stack = cause.stack;
  }

  /** For work that does no I/O. */
  static guard<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw new Unworkable(error);
    }
  }
}

/** This process's replica of one crawl's log. */
export class CrawlJournal implements Journal {
  readonly survey: Survey;
  readonly #facts: Fact[] = [];
  readonly #events = new EventEmitter().setMaxListeners(0);
  readonly #follower: Follower;
  readonly #closing = new AbortController();
  #stopped = false;
  #broken: Unworkable | undefined;

  constructor(
    readonly id: string,
    readonly spec: CrawlSpec,
    private readonly store: FactStore,
  ) {
    this.survey = new Survey(spec.settings);
    // Only `append` writes these bodies.
    this.#follower = store.follow(id, (bodies) => this.#take(bodies as Fact[]));
  }

  get facts(): readonly Fact[] {
    return this.#facts;
  }

  /** A `stop` has come, and no `resume` since. */
  get stopped(): boolean {
    return this.#stopped;
  }

  /** Aborts when the process lets go of this replica. */
  get closed(): AbortSignal {
    return this.#closing.signal;
  }

  /** Something in this process is listening to it. */
  get isWatched(): boolean {
    return this.#events.listenerCount('facts') > 0;
  }

  /** With `planner`, they are refused unless that scheduler still holds the crawl. */
  async append(facts: Fact[], planner?: string): Promise<void> {
    for (const fact of facts) await this.store.append(this.id, newFact(fact), planner);
    await this.catchUp();
  }

  /** Of all who append one fact, at most one is told `true`. */
  async appendFirst(fact: Fact): Promise<boolean> {
    const isFirst = await this.store.append(this.id, newFact(fact));
    await this.catchUp();
    return isFirst;
  }

  async catchUp(): Promise<void> {
    await this.#follower.catchUp();
    // Whichever read met the fault, a survey that lacks a fact must not be used by anyone.
    if (this.#broken) throw this.#broken;
  }

  /** Hears of new facts once the survey holds them. Returns a function that ends this. */
  onFacts(listener: (facts: readonly Fact[]) => void): () => void {
    this.#events.on('facts', listener);
    return () => this.#events.off('facts', listener);
  }

  /** Resolves when `holds`, or rejects when `signal` aborts first. */
  until(holds: () => boolean, signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      const look = (): void => {
        const held = holds();
        if (!held && !signal.aborted) return;
        this.#events.off('facts', look);
        signal.removeEventListener('abort', look);
        if (held) resolve();
        else reject(signal.reason);
      };
      this.#events.on('facts', look);
      signal.addEventListener('abort', look);
      look();
    });
  }

  close(): void {
    this.#follower.stop();
    this.#closing.abort();
  }

  #take(facts: Fact[]): void {
    try {
      for (const fact of facts) {
        this.#facts.push(fact);
        if (fact.type === 'stop' || fact.type === 'resume') this.#stopped = fact.type === 'stop';
        this.survey.add(fact);
      }
    } catch (error) {
      this.#broken ??= new Unworkable(error);
    }
    this.#events.emit('facts', facts);
  }
}

import { EventEmitter } from 'node:events';
import type { Journal } from '#libs/explore/ports';
import { type Fact, keyOf } from '#libs/map/facts';
import { Survey } from '#libs/map/survey';
import type { FactStore, Follower } from '../database/fact-store.js';
import type { CrawlSpec } from './spec.js';

/** This process's replica of one crawl's log. */
export class CrawlJournal implements Journal {
  readonly survey: Survey;
  readonly #facts: Fact[] = [];
  readonly #events = new EventEmitter().setMaxListeners(0);
  readonly #follower: Follower;
  #stopped = false;
  #broken: { error: unknown } | undefined;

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

  async append(facts: Fact[]): Promise<void> {
    for (const fact of facts) {
      const callId = 'call' in fact ? fact.call : undefined;
      await this.store.append(this.id, { key: keyOf(fact), type: fact.type, callId, body: fact });
    }
    await this.catchUp();
  }

  async catchUp(): Promise<void> {
    await this.#follower.catchUp();
    // Whichever read met the fault, a survey that lacks a fact must not be used by anyone.
    if (this.#broken) throw this.#broken.error;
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
  }

  #take(facts: Fact[]): void {
    try {
      for (const fact of facts) {
        this.#facts.push(fact);
        if (fact.type === 'stop' || fact.type === 'resume') this.#stopped = fact.type === 'stop';
        this.survey.add(fact);
      }
    } catch (error) {
      this.#broken ??= { error };
    }
    this.#events.emit('facts', facts);
  }
}

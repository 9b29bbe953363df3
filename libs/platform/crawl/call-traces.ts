import type { SipLine } from '#libs/trace/sip-lines';
import type { ObjectStorage } from '../storage/object-storage.js';

/** The SIP messages of one crawl's calls. They lie beside its recordings, and are kept for as long. */
export class CallTraces {
  constructor(
    private readonly storage: ObjectStorage,
    private readonly crawl: string,
  ) {}

  put(call: string, lines: readonly SipLine[]): Promise<void> {
    return this.storage.put(this.#keyOf(call), Buffer.from(JSON.stringify(lines)));
  }

  /** A call that is still up, or whose worker was killed, has none. */
  async get(call: string): Promise<SipLine[] | undefined> {
    const bytes = await this.storage.get(this.#keyOf(call));
    // Only `put` writes this.
    return bytes && (JSON.parse(Buffer.from(bytes).toString()) as SipLine[]);
  }

  #keyOf(call: string): string {
    return `${this.crawl}/calls/${call}.sip.json`;
  }
}

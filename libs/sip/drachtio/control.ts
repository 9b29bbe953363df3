import type { SignallingSettings } from '../signalling.js';
import { atMost, Timers } from '../transactions/timers.js';
import { HANG_UP_WAIT_MS } from '../agent/core.js';
import { Connection } from './connection.js';
import { type DrachtioServer, logIn, ServerAbsent } from './login.js';

/** Long enough for a sidecar to start or restart. */
const ABSENCE_MS = 8000;
const RETRY_MS = 250;

/** Ends a call that was up when its connection was lost. */
export type Farewell = (connection: Connection) => Promise<void>;

/** The way to the server: it connects when first needed, and again after a loss. */
export class Control {
  private current: Connection | undefined;
  private opening: Promise<Connection> | undefined;
  private readonly farewells = new Set<Farewell>();
  private settling: Promise<void> | undefined;
  private readonly closing = new AbortController();
  private readonly timers: Timers<'retry' | 'settle'>;

  constructor(
    private readonly server: DrachtioServer,
    readonly settings: SignallingSettings,
  ) {
    this.timers = new Timers(settings.clock);
  }

  connection(): Promise<Connection> {
    if (this.current?.isOpen) return Promise.resolve(this.current);
    this.opening ??= this.open().finally(() => (this.opening = undefined));
    return this.opening;
  }

  /** The server keeps a call up when its application goes away, and the peer goes on billing for it. */
  owe(farewell: Farewell): void {
    this.farewells.add(farewell);
    this.settle();
  }

  async close(): Promise<void> {
    if (this.farewells.size > 0) this.settle();
    if (this.settling) await atMost(this.settings.clock, HANG_UP_WAIT_MS, this.settling);
    this.closing.abort(new Error('The phone is closed.'));
    this.timers.stopAll();
    this.current?.close();
  }

  private settle(): void {
    this.settling ??= this.sayFarewells().finally(() => {
      this.settling = undefined;
      if (this.farewells.size > 0 && !this.closing.signal.aborted) {
        this.timers.start('settle', ABSENCE_MS, () => this.settle());
      }
    });
  }

  private async sayFarewells(): Promise<void> {
    const connection = await this.connection().catch(() => undefined);
    if (!connection) return;
    await Promise.all(
      [...this.farewells].map(async (farewell) => {
        await farewell(connection);
        if (connection.isOpen) this.farewells.delete(farewell);
      }),
    );
  }

  private async open(): Promise<Connection> {
    const { server, settings } = this;
    const { signal } = this.closing;
    const deadlineMs = settings.clock.nowMs() + ABSENCE_MS;
    for (;;) {
      try {
        this.current = new Connection(server, settings, ...(await logIn(server, settings.clock, signal)));
        return this.current;
      } catch (error) {
        signal.throwIfAborted();
        if (!(error instanceof ServerAbsent) || settings.clock.nowMs() >= deadlineMs) throw error;
      }
      await new Promise<void>((resolve) => this.timers.start('retry', RETRY_MS, resolve));
    }
  }
}

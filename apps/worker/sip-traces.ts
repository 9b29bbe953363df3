import type { Phone } from '#libs/line/phone';
import type { CallTraces } from '#libs/platform/crawl/call-traces';
import type { Secrets } from '#libs/platform/database/crawl-store';
import type { Log } from '#libs/platform/log';
import type { SipTrace } from '#libs/sip/transports/flow';
import { maskTraces } from '#libs/trace/mask';
import { sipLinesOf } from '#libs/trace/sip-lines';

/** Room for some 150 keys sent as INFO. A peer that sends more has the rest left out. */
const MAX_BYTES_A_CALL = 200_000;
const CALL_ID = /^(?:call-id|i)[ \t]*:[ \t]*(\S+)/im;

interface Trail {
  callIds: string[];
  traces: SipTrace[];
  bytes: number;
}

/** Sorts the SIP messages of a shared phone by call, and stores those of each with their secrets masked. */
export class SipTraces {
  readonly #byCall = new Map<string, Trail>();
  readonly #byCallId = new Map<string, Trail>();

  constructor(
    private readonly store: CallTraces,
    private readonly secrets: Pick<Secrets, 'answers' | 'headers'>,
    private readonly log: Log,
  ) {}

  readonly hear = (trace: SipTrace): void => {
    const bytes = Buffer.from(trace.bytes);
    const trail = this.#byCallId.get(CALL_ID.exec(bytes.toString('latin1'))?.[1] ?? '');
    if (trail && (trail.bytes += bytes.length) <= MAX_BYTES_A_CALL) trail.traces.push({ ...trace, bytes });
  };

  /** The phone, for one call whose messages are to be kept. */
  tap(phone: Phone, call: string): Phone {
    const trail: Trail = { callIds: [], traces: [], bytes: 0 };
    const onInvite = (callId: string): void => {
      trail.callIds.push(callId);
      this.#byCall.set(call, trail);
      this.#byCallId.set(callId, trail);
    };
    return { dial: (target, listener) => phone.dial(target, { ...listener, onInvite }), close: () => phone.close() };
  }

  /** Never rejects: no conclusion rests on a trace. */
  async save(call: string): Promise<void> {
    const trail = this.#byCall.get(call);
    if (trail === undefined) return;
    this.#byCall.delete(call);
    for (const callId of trail.callIds) this.#byCallId.delete(callId);
    const answers = Object.values(this.secrets.answers);
    // Any key sent as INFO may be part of an answer.
    const keying = answers.length > 0 ? [{ fromMs: 0, toMs: Infinity }] : [];
    try {
      const masked = maskTraces(trail.traces, { headers: this.secrets.headers ?? {}, answers, keying, readBack: [] });
      await this.store.put(call, sipLinesOf(masked));
    } catch (error) {
      this.log.outage('Cannot store a SIP trace', error, { call });
    }
  }
}

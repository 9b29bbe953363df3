import type { Application, CallOptions } from './application.js';
import type {
  Device,
  Input,
  InputRequest,
  Prompt,
  RecordRequest,
  RecordResult,
  TransferRequest,
  TransferResult,
} from './device.js';
import type { Happening, Outcome } from './report.js';

type Waiting =
  | { kind: 'collect'; request: InputRequest }
  | { kind: 'record'; request: RecordRequest }
  | { kind: 'transfer'; request: TransferRequest };

/** Where a call stands, with all that was played and all that happened since the last reply. */
export type Stop = (Waiting | { kind: 'end'; outcome: Outcome }) & { prompts: Prompt[]; happenings: Happening[] };

export type CallerReply = Input | RecordResult | TransferResult;

const REPLIES: Record<Waiting['kind'], readonly CallerReply['kind'][]> = {
  collect: ['keys', 'speech', 'noinput', 'nomatch', 'maxspeechtimeout', 'hangup'],
  record: ['recording', 'keys', 'noinput', 'hangup'],
  transfer: [
    'answered',
    'busy',
    'network_busy',
    'noanswer',
    'network_disconnect',
    'unknown',
    'hangup',
    'cancelled',
    'refused',
  ],
};

/** One call, taken a stop at a time. It holds a script engine until it has ended, so always `hangUp`. */
export class Session {
  /** The latest stop, or the one that the application is working towards. It rejects if the signal aborts. */
  stop: Promise<Stop>;
  private reach: ((stop: Stop | Promise<Stop>) => void) | undefined;
  private waiting: { kind: Waiting['kind']; reply: (reply: CallerReply) => void } | undefined;
  private prompts: Prompt[] = [];
  private happenings: Happening[] = [];

  constructor(application: Application, options: Omit<CallOptions, 'observe'> = {}) {
    this.stop = this.nextStop();
    const device: Device = {
      collect: (request) => this.wait({ kind: 'collect', request }),
      record: (request) => this.wait({ kind: 'record', request }),
      transfer: (request) => this.wait({ kind: 'transfer', request }),
      play: (prompts) => Promise.resolve(void (this.prompts = this.prompts.concat(prompts))),
    };
    const observe = (happening: Happening): void => void this.happenings.push(happening);
    const ended = application
      .call(device, { ...options, observe })
      .then((outcome): Stop => ({ kind: 'end', outcome, ...this.take([]) }));
    const finish = (): void => this.reach?.(ended);
    ended.then(finish, finish);
  }

  /** Answers the stop that the call is at, and gives the next. */
  reply(reply: CallerReply): Promise<Stop> {
    const { waiting } = this;
    if (!waiting)
      throw new Error('The call is not waiting for a reply. Await each stop, and send nothing after the end.');
    if (!REPLIES[waiting.kind].includes(reply.kind)) {
      throw new Error(`A ${waiting.kind} stop takes ${REPLIES[waiting.kind].join(', ')}, and not ${reply.kind}.`);
    }
    this.waiting = undefined;
    this.stop = this.nextStop();
    waiting.reply(reply);
    return this.stop;
  }

  /** Lets the application tidy up, and gives what happened meanwhile. Safe at any moment, and more than once. */
  async hangUp(): Promise<Happening[]> {
    await this.stop.catch(() => undefined);
    if (!this.waiting) return [];
    const last = await this.reply({ kind: 'hangup' }).catch(() => undefined);
    return last?.happenings ?? [];
  }

  private nextStop(): Promise<Stop> {
    const stop = new Promise<Stop>((resolve) => (this.reach = resolve));
    // A call that is aborted while nobody awaits it is no unhandled rejection.
    stop.catch(() => undefined);
    return stop;
  }

  private wait<Reply extends CallerReply>(waiting: Waiting): Promise<Reply> {
    return new Promise((resolve) => {
      this.waiting = { kind: waiting.kind, reply: (reply) => resolve(reply as Reply) };
      this.reach?.({ ...waiting, ...this.take(waiting.request.prompts) });
    });
  }

  private take(last: Prompt[]): Pick<Stop, 'prompts' | 'happenings'> {
    return { prompts: this.prompts.splice(0).concat(last), happenings: this.happenings.splice(0) };
  }
}

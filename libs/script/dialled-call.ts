import type { LineCall } from '#libs/line/line';
import { checkScript } from './check.js';
import type { Attempt, Problem } from './result.js';
import { readReferences, storedCallOf, type ScriptPorts } from './run.js';
import { Conversation } from './running/conversation.js';
import { liveCaller } from './running/live-caller.js';
import { maskAttempt, masksFor } from './running/masks.js';
import type { Pattern } from './matching/pattern.js';
import type { LoadedScript, Step } from './script.js';

/** A call whose steps come one at a time, from a program. It is hung up at the first that goes wrong. */
export class DialledCall {
  readonly call: LineCall;
  private readonly conversation: Conversation;
  private readonly steps: Step[] = [];
  private readonly secrets: Record<string, string> = {};
  private readonly recordings = new Map<string, Int16Array>();
  private readonly references = new Map<string, Pattern>();

  constructor(
    target: string,
    private readonly ports: ScriptPorts,
  ) {
    const { recordings, references, secrets } = this;
    const call = (this.call = ports.line.dial(target));
    const send = liveCaller(call, ports.clock, recordings);
    const values = { plain: {}, secrets };
    this.conversation = new Conversation({ call, transcriber: ports.transcriber, send, values, references });
  }

  /** Unmasked, since they are for the program and not for a report. */
  get captures(): Readonly<Record<string, string>> {
    return this.conversation.captures;
  }

  /** Returns the call so far, masked, and the unmasked words that the step heard. Throws a ScriptError for a bad step. */
  async take(
    step: Step,
    { secrets, recordings }: Omit<LoadedScript, 'script'>,
  ): Promise<{ attempt: Attempt; heard: string }> {
    const { call, conversation } = this;
    Object.assign(this.secrets, secrets);
    for (const [name, samples] of recordings ?? []) this.recordings.set(name, samples);
    const script = { name: '', file: step.where, tags: [], steps: [step], values: conversation.captures };
    let problem: Problem | undefined = { is: 'error', message: 'The step could not be taken.' };
    try {
      checkScript({ script, secrets: this.secrets });
      for (const [name, words] of await readReferences({ script, recordings }, this.ports.transcriber)) {
        this.references.set(name, words);
      }
      this.steps.push(step);
      problem = await conversation.perform([step], 'closed');
    } finally {
      if (problem || step.kind === 'end') await call.hangUp();
    }
    const { results: steps, captures, madeChanges } = conversation;
    const attempt = { problem, steps, captures, madeChanges, call: storedCallOf(call, conversation, call.nowMs()) };
    const masks = masksFor(this.steps, { plain: captures, secrets: this.secrets });
    const heard = (steps.at(-1)?.diff ?? []).flatMap((part) => part.heard || []).join(' ');
    return { attempt: maskAttempt(attempt, masks, undefined), heard };
  }
}

import type { Place } from '../report.js';
import type { Held } from '../script/sandbox.js';
import type { Scope } from '../script/scope.js';
import type { Call } from './call.js';
import { runContent } from './content.js';
import { guarded } from './events.js';
import { runDialog } from './form.js';
import { placeOf, type Context, type Frame, type Jump, type LoadedDocument, type Target } from './frame.js';

/** A subdialog's caller. */
interface Caller {
  places: Place[];
  scope: Scope;
  parameters: Map<string, Held>;
}

/** Runs documents and their dialogs in one execution context, until it returns or the call ends. */
export async function runContext(
  call: Call,
  first: Target,
  caller?: Caller,
): Promise<Extract<Jump, { kind: 'return' | 'end' }>> {
  const descend: Context['descend'] = (target, { context, scope }, parameters) =>
    runContext(call, { ...target, keeps: 'nothing' }, { places: [...context.callers, call.here], scope, parameters });
  const frameOf = (document: LoadedDocument, root: LoadedDocument, application: Scope): Frame => ({
    call,
    context: { document, root, application, callers: caller?.places ?? [], descend },
    scope: document === root ? application : application.inner(['document']),
    owner: document,
  });

  let frame: Frame | undefined;
  let parameters = caller?.parameters;
  for (let target = first; ;) {
    const { document, root, dialog, keeps } = target;
    let jump: Jump | undefined;
    if (!frame || keeps === 'nothing') {
      const application = call.session.inner(['application', 'document'], caller?.scope);
      application.declare('lastresult$');
      frame = frameOf(root, root, application);
      jump = await initialise(frame);
    }
    if (!jump && frame.context.document !== document) {
      frame = frameOf(document, root, frame.context.application);
      if (document !== root) jump = await initialise(frame);
    }
    if (!jump && dialog) jump = await runDialog(frame, dialog, parameters, target.result);
    if (!jump || jump.kind === 'item') {
      return { kind: 'end', outcome: { reason: 'finished', place: placeOf(frame, document.parsed.element) } };
    }
    if (jump.kind !== 'dialog') return jump;
    target = jump.target;
    parameters = undefined;
  }
}

async function initialise(frame: Frame): Promise<Jump | undefined> {
  const counters = new Map<string, number>();
  for (const element of frame.owner.parsed.initialisers) {
    const jump = await guarded(frame, () => runContent(frame, [element]), counters);
    if (jump) return jump;
  }
  return undefined;
}

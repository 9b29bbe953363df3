import { oneLine } from '#libs/report/plain-text';
import type { ServeOptions } from '#libs/simulator/serve';
import { serveApplication, type ServedApplication } from '#libs/simulator/voicexml/serve';
import type { Diagnostic } from '#libs/voicexml/report';
import { Session } from '#libs/voicexml/session';
import type { DocumentTarget } from '../request/document.js';
import { print } from '../terminal/screen.js';
import { applicationOf, diagnosticLines, notStarted } from './application.js';

/** Tries the first document, and then answers calls. Each fault is printed when a call first meets it. */
export async function serveDocument(
  document: DocumentTarget,
  options: ServeOptions,
  answers: Record<string, string>,
  signal: AbortSignal,
): Promise<ServedApplication> {
  const application = applicationOf(document);
  const linesOf = diagnosticLines(document, answers);
  const onDiagnostic = (diagnostic: Diagnostic): void => linesOf(diagnostic).forEach((line) => print(line));
  const trial = new Session(application, { signal });
  const stop = await trial.stop;
  await trial.hangUp();
  const failure = stop.kind === 'end' && stop.outcome.reason === 'not-started' ? stop.outcome.diagnostic : undefined;
  if (failure && failure.type !== 'invalid-document') throw notStarted(document, failure.message);
  for (const happening of stop.happenings) if (happening.kind === 'diagnostic') onDiagnostic(happening.diagnostic);
  if (failure) throw notStarted(document, 'its first document is invalid');
  return serveApplication(application, { ...options, onDiagnostic, onTrouble: (message) => print(oneLine(message)) });
}

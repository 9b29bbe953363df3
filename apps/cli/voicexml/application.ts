import { checkHours } from '#libs/platform/crawl/hours';
import { UserError } from '#libs/platform/user-error';
import { oneLine, wrap } from '#libs/report/plain-text';
import { sourceName } from '#libs/report/wording';
import { Application } from '#libs/voicexml/application';
import { sentenceOf } from '#libs/voicexml/crawl/document-faults';
import { Sources } from '#libs/voicexml/crawl/sources';
import { urlOf } from '#libs/voicexml/fetch/access';
import type { Diagnostic } from '#libs/voicexml/report';
import { maskAnswers } from '#libs/voicexml/secrets';
import { type CrawlRequest, settle } from '../request/crawl-request.js';
import type { DocumentTarget } from '../request/document.js';
import { colours, columns } from '../terminal/screen.js';

/** Files are read only where the user's own target is one, and then only in its folder and those allowed. */
export function applicationOf({ start, allow }: DocumentTarget): Application {
  return new Application(start, { allow, localFiles: urlOf(start).protocol === 'file:' });
}

/** The application of a request, with its settings, once it may be called. */
export function open(
  request: CrawlRequest,
): ReturnType<typeof settle> & { application: Application; document: DocumentTarget } {
  const { document } = request;
  if (!document) throw new UserError('The target is not a VoiceXML document.');
  const { spec, secrets } = settle(request);
  checkHours(spec.hours);
  return { spec, secrets, document, application: applicationOf(document) };
}

export function notStarted({ start }: DocumentTarget, message: string): UserError {
  return new UserError(`The application did not start: ${new Sources(urlOf(start).href).shorten(message)}.`);
}

/** Gives the lines for each diagnostic, with its document and line, and none for one that it has given before. */
export function diagnosticLines(
  { start }: DocumentTarget,
  answers: Record<string, string>,
): (diagnostic: Diagnostic) => string[] {
  const sources = new Sources(urlOf(start).href);
  const told = new Set<string>();
  return (diagnostic) => {
    const { type, severity, place } = diagnostic;
    const [where = '', what = ''] = [sourceName(sources.of(place)), sources.shorten(sentenceOf(diagnostic))].map(
      (text) => oneLine(maskAnswers(text, answers)),
    );
    if (told.size === told.add(`${where} ${what}`).size) return [];
    const heading = severity === 'error' ? colours.red(`✗ ${type}`) : colours.yellow(`! ${type}`);
    return [`${heading} in ${where}`, ...wrap(what, columns() - 2, Infinity).map((line) => `  ${line}`)];
  };
}

import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { stripVTControlCharacters } from 'node:util';
import { UserError } from '#libs/platform/user-error';
import { oneLine, wrap } from '#libs/report/plain-text';
import type { Happening } from '#libs/voicexml/report';
import { maskAnswers } from '#libs/voicexml/secrets';
import { Session, type CallerReply, type Stop } from '#libs/voicexml/session';
import { wordsOf } from '#libs/voicexml/words';
import { printNote } from '../call/view.js';
import { EXIT, type ExitStatus } from '../exit-status.js';
import { Interrupted, whenAborted } from '../interruption.js';
import { prepareOutput } from '../output.js';
import type { CrawlRequest } from '../request/crawl-request.js';
import { colours, columns, isLive, print } from '../terminal/screen.js';
import { diagnosticLines, notStarted, open } from './application.js';
import { linesOfKeys, OUTCOME_NAMES, replyOf } from './typed-replies.js';

const SPEAKER_COLUMNS = 5;

/** Where the caller's lines come from. `next` gives nothing once they have run out. */
interface Lines {
  /** A mistake can be typed again. */
  isTyped: boolean;
  next(): Promise<string | undefined>;
  close(): void;
}

/** What is shown of a call, and saved. Answers are masked in all of it. */
class Transcript {
  readonly lines: string[] = [];
  hasError = false;

  constructor(
    private readonly answers: Record<string, string>,
    private readonly linesOf: ReturnType<typeof diagnosticLines>,
  ) {}

  say(speaker: string, text: string, tint: (text: string) => string = String): void {
    const lines = wrap(oneLine(maskAnswers(text, this.answers)), columns() - SPEAKER_COLUMNS, Infinity);
    this.add(lines.map((line, index) => tint((index === 0 ? speaker : '').padEnd(SPEAKER_COLUMNS) + line)));
  }

  note(happenings: readonly Happening[]): void {
    for (const happening of happenings) {
      if (happening.kind === 'log') this.say('log', happening.message, colours.dim);
      if (happening.kind !== 'diagnostic') continue;
      this.hasError ||= happening.diagnostic.severity === 'error';
      this.add(this.linesOf(happening.diagnostic));
    }
  }

  hear(stop: Stop): void {
    this.note(stop.happenings);
    if (stop.prompts.length > 0) this.say('IVR', wordsOf(stop.prompts));
    if (stop.kind === 'record') this.say('', 'It is recording. Any words leave two seconds of silence.', colours.dim);
    if (stop.kind !== 'transfer') return;
    const { type, destination } = stop.request;
    const choice = type === 'blind' ? '' : ` It may end as: ${OUTCOME_NAMES}.`;
    this.say('', `The IVR transfers the call to ${destination}. Nothing is dialled.${choice}`, colours.dim);
  }

  private add(lines: string[]): void {
    if (lines.length > 0) print(...lines);
    this.lines.push(...lines.map((line) => stripVTControlCharacters(line)));
  }
}

/** One call to a VoiceXML application, as text. */
export async function runConsole(
  request: CrawlRequest,
  { keys, out }: { keys: string | undefined; out: string },
  signal: AbortSignal,
): Promise<ExitStatus> {
  const { application, document, secrets } = open(request);
  const { answers } = secrets;
  const given = keys === undefined ? undefined : linesOfKeys(keys, answers);
  prepareOutput(out);
  print(`Calling ${colours.bold(oneLine(request.target))}`);
  const lines = given ? listed(given) : typed(signal);
  if (lines.isTyped) printNote('Type keys or words, and press Enter. An empty line stays silent. Ctrl-C hangs up.');
  const transcript = new Transcript(answers, diagnosticLines(document, answers));
  const session = new Session(application, { signal });
  try {
    let stop = await session.stop;
    const failure = stop.kind === 'end' && stop.outcome.reason === 'not-started' ? stop.outcome.diagnostic : undefined;
    if (failure && failure.type !== 'invalid-document') throw notStarted(document, failure.message);
    for (transcript.hear(stop); stop.kind !== 'end'; transcript.hear(stop)) {
      const reply = await nextReply(lines, stop, transcript, answers);
      if (!reply) break;
      stop = await session.reply(reply);
    }
    const wasTransferred = stop.kind === 'end' && stop.outcome.reason === 'transfer';
    if (!wasTransferred) transcript.say('', stop.kind === 'end' ? 'The IVR hung up.' : 'We hung up.', colours.dim);
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
  } finally {
    lines.close();
    transcript.note(await session.hangUp());
  }
  const path = join(out, 'transcript.txt');
  await writeFile(path, `${transcript.lines.join('\n')}\n`);
  print('', `Transcript  ${path}`);
  return transcript.hasError ? EXIT.faultyIvr : signal.aborted ? EXIT.stopped : EXIT.fine;
}

async function nextReply(
  lines: Lines,
  stop: Exclude<Stop, { kind: 'end' }>,
  transcript: Transcript,
  answers: Record<string, string>,
): Promise<CallerReply | undefined> {
  if (stop.kind === 'transfer' && stop.request.type === 'blind') return { kind: 'answered', durationMs: 0 };
  for (let line = await lines.next(); line !== undefined; line = await lines.next()) {
    try {
      const meant = replyOf(line, stop, answers);
      if (!meant) continue;
      transcript.say('you', meant.shown, colours.cyan);
      return meant.reply;
    } catch (error) {
      if (!(error instanceof UserError) || !lines.isTyped) throw error;
      print(colours.yellow(error.message));
    }
  }
  return undefined;
}

function listed(lines: string[]): Lines {
  return { isTyped: false, next: () => Promise.resolve(lines.shift()), close: () => undefined };
}

/** From a terminal or a pipe. */
function typed(signal: AbortSignal): Lines {
  const isTyped = isLive && process.stdin.isTTY;
  const output = isTyped ? process.stdout : undefined;
  const input = createInterface({ input: process.stdin, output, prompt: colours.cyan('you> ') });
  const lines = input[Symbol.asyncIterator]();
  let isOpen = true;
  input.on('close', () => (isOpen = false)).on('SIGINT', () => input.close());
  void whenAborted(signal).then(() => input.close());
  return {
    isTyped,
    async next() {
      if (isTyped && isOpen) input.prompt();
      const line = await lines.next();
      // The transcript shows the line in its place, with answers masked.
      output?.moveCursor(0, line.done ? 0 : -1);
      output?.cursorTo(0);
      output?.clearLine(0);
      return line.done ? undefined : line.value;
    },
    close: () => input.close(),
  };
}

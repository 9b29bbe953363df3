import { checkHours } from '#libs/platform/crawl/hours';
import { errorOf } from '#libs/platform/user-error';
import { oneLine } from '#libs/report/plain-text';
import { cluesOf } from '#libs/trace/clues';
import { ladderOf } from '#libs/trace/ladder';
import { maskQuoted } from '#libs/trace/mask-sip';
import { type CallFacts, diagnose } from '../call/diagnosis.js';
import { maskCall, type MaskedCall, saveCall } from '../call/files.js';
import { ignoredKeys } from '../call/key-effects.js';
import { type CallPlan, placeCall, type PlacedCall } from '../call/place-call.js';
import { withRecogniser } from '../call/recogniser.js';
import { stepsOf } from '../call/steps.js';
import { networkText, printNote, problemLines } from '../call/view.js';
import { EXIT, type ExitStatus } from '../exit-status.js';
import { prepareOutput } from '../output.js';
import { crawlRequest, loadConfig, settle } from '../request/crawl-request.js';
import type { CrawlFlags } from '../request/flags.js';
import { colours, isLive, print } from '../terminal/screen.js';

/** Enough for a registration, a challenge and a redirect. The file has all of it. */
const MAX_LADDER_LINES = 20;

export interface CallFlags extends CrawlFlags {
  keys?: string;
  transcript?: boolean;
}

export async function call(target: string, given: CallFlags, signal: AbortSignal): Promise<ExitStatus> {
  const { keys, transcript, ...flags } = given;
  const request = await crawlRequest(target, flags, await loadConfig(flags.config, process.env), process.env);
  if (request.document)
    return (await import('../voicexml/console.js')).runConsole(request, { keys, out: flags.out }, signal);
  const { spec, secrets } = settle({ ...request, extension: undefined });
  const steps = [
    ...stepsOf(request.extension ?? '', {}, 'The extension'),
    ...stepsOf(keys ?? '', secrets.answers, '--keys'),
  ];
  checkHours(spec.hours);
  prepareOutput(flags.out);

  const wantsTranscript = transcript ?? (given.model === undefined ? undefined : true);
  const isTyped = keys === undefined && isLive && process.stdin.isTTY;
  return withRecogniser(request.speech, wantsTranscript, signal, async (recogniser) => {
    print(`Calling ${colours.bold(oneLine(request.target))}`);
    if (isTyped) printNote('Type keys and press Enter. Ctrl-C hangs up.');
    const plan = { spec, secrets, steps, isTyped, recogniser };
    return conclude(await placeCall(plan, signal), plan, flags.out);
  });
}

async function conclude(placed: PlacedCall, plan: CallPlan, out: string): Promise<ExitStatus> {
  const masked = maskCall(placed, plan.secrets);
  const facts = factsOf(placed, masked, plan);
  const problems = diagnose(facts);
  const ladder = facts.answeredForMs === undefined ? ladderOf(masked.traces) : [];
  if (ladder.length > 0) print('', ...ladder.slice(0, MAX_LADDER_LINES).map(colours.dim));
  for (const problem of problems) print('', ...problemLines(problem));
  const isFine = problems.length === 0 && facts.heardSound && !placed.wasStopped && placed.error === undefined;
  if (facts.network) print('', ...(isFine ? [colours.green('✓ The call worked.')] : []), networkText(facts.network));
  if (masked.hidesUnread) {
    printNote(
      'Speech after an answer is silenced in the files unless it was transcribed: it may read the answer back.',
    );
  }

  const files = await saveCall(out, placed, masked);
  if (files.length > 0) print('', ...files.map(([what, path]) => `${what.padEnd(10)}  ${path}`));
  if (placed.error !== undefined) throw errorOf(placed.error);
  const failed = problems.find(({ status }) => status !== EXIT.fine);
  return failed?.status ?? (placed.wasStopped || (!facts.heardSound && ladder.length > 0) ? EXIT.stopped : EXIT.fine);
}

function factsOf(placed: PlacedCall, { traces }: MaskedCall, { spec, secrets, steps }: CallPlan): CallFacts {
  const { call: line, caller, ending, transcript } = placed;
  const { segments, answeredMs } = line;
  const { presses } = caller;
  const known = { headers: secrets.headers ?? {}, answers: Object.values(secrets.answers) };
  const entries = steps.filter((step) => step.is === 'entry').length;
  const wasCutShort = ending.by !== 'us' || caller.wasPutThrough;
  const hearing = { segments, presses, words: transcript.words, endMs: line.nowMs(), hungUpOn: ending.by === 'ivr' };
  return {
    target: spec.settings.target,
    settings: spec.phone,
    ending: ending.by === 'failure' ? { ...ending, message: maskQuoted(ending.message, known) } : ending,
    clues: cluesOf(traces),
    network: line.network(),
    answeredForMs: answeredMs === undefined ? undefined : line.nowMs() - answeredMs,
    heardSound: segments.length > 0,
    ignoredKeys: ignoredKeys(hearing),
    entriesLeft: wasCutShort ? Math.max(0, entries - presses.length) : 0,
  };
}

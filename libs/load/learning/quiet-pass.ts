import { SoundLibrary } from '#libs/audio/library';
import { FRAME_MS } from '#libs/audio/samples';
import type { Segment } from '#libs/line/line';
import { Hearing, knownPrompt } from '../calling/hearing.js';
import { LoadError, type Plan } from '../plan.js';
import { type JourneyReference, packClip, type PromptReference } from '../reference.js';
import { callsOf } from '../wording.js';
import { placeQuietCall, type QuietCall, type QuietPorts, type QuietPrompt } from './quiet-call.js';

/** A phrase shorter than this could be found in any speech. */
const TELLING_MS = 350;
/** The quiet pass has a tenth of the load, and no more than this. */
const MOST_AT_ONCE = 3;

const lengthOf = (segments: readonly Segment[]): number =>
  segments.reduce((sum, { startMs, endMs }) => sum + endMs - startMs, 0);

/** Listens to the quiet calls again, as the callers under load will, for these segments of the first. */
function rehearse(heard: readonly QuietPrompt[], segments: readonly Segment[], library: SoundLibrary): Hearing[] {
  const phrases = segments.map(({ sounds }) => ({ clip: packClip(library.samples(sounds[0]!)!) }));
  const blank = {
    opens: false,
    closes: false,
    delayMs: 0,
    lengthMs: Infinity,
    longestPauseMs: 0,
    soundMs: 0,
    holes: 0,
  };
  const prompt = knownPrompt({ ...blank, fixedShare: 0, phrases });
  return heard.map(({ frames }) => {
    const hearing = new Hearing(prompt, 0);
    for (const { samples, lost } of frames) hearing.hear(samples, lost);
    hearing.search();
    return hearing;
  });
}

function learnPrompt(heard: readonly QuietPrompt[], library: SoundLibrary): PromptReference {
  const { speech } = heard[0]!;
  let fixed = speech.filter(
    (segment) => !segment.partial && segment.sounds.length > 0 && lengthOf([segment]) >= TELLING_MS,
  );
  let hearings: Hearing[] = [];
  for (let count = Infinity; fixed.length < count;) {
    count = fixed.length;
    const again = rehearse(heard, fixed, library);
    fixed = fixed.filter((_, at) => again.every(({ sightings }) => sightings[at]?.isWhole));
    hearings = again;
  }
  const most = (of: (hearing: Hearing) => number): number => Math.max(...hearings.map(of));
  const onsetMs = ({ sketch }: Hearing): number => (sketch.onset ?? 0) * FRAME_MS;
  const [first, last] = [0, fixed.length - 1];
  const isAtEdge = (at: number, edge: 'startMs' | 'endMs'): boolean =>
    hearings.every(({ sightings }, call) => {
      const segment = heard[call]!.speech.at(edge === 'startMs' ? 0 : -1);
      return Math.abs((sightings[at]?.[edge] ?? Infinity) - (segment?.[edge] ?? 0)) < TELLING_MS;
    });
  const opens = isAtEdge(first, 'startMs');
  const pauses = heard.flatMap((call) =>
    call.speech.slice(1).map(({ startMs }, at) => startMs - call.speech[at]!.endMs),
  );
  return {
    phrases: fixed.map((segment, at) => ({
      clip: packClip(library.samples(segment.sounds[0]!)!),
      ...(at > 0 &&
        speech[speech.indexOf(segment) - 1] === fixed[at - 1] && {
          pauseMs: most(({ sightings }) => sightings[at]!.startMs - sightings[at - 1]!.endMs),
        }),
    })),
    opens,
    closes: isAtEdge(last, 'endMs'),
    delayMs: most((hearing) => Math.max(onsetMs(hearing), opens ? hearing.sightings[first]!.startMs : 0)),
    lengthMs: most((hearing) => hearing.nowMs - hearing.quietMs - onsetMs(hearing)),
    longestPauseMs: Math.max(0, ...pauses),
    soundMs: Math.min(
      ...hearings.map(({ sketch }, call) =>
        Math.min(sketch.soundFrames * FRAME_MS, lengthOf(heard[call]!.speech) || Infinity),
      ),
    ),
    holes: most(({ sketch }) => sketch.holes.length),
    fixedShare: lengthOf(fixed) / Math.max(1, lengthOf(speech)),
  };
}

function learnJourney(calls: readonly QuietCall[], library: SoundLibrary): JourneyReference {
  const frames = calls.flatMap(({ prompts }) => prompts.flatMap((prompt) => prompt.frames));
  return {
    isEarly: calls.some(({ isEarly }) => isEarly),
    setupMs: Math.max(...calls.map(({ setupMs }) => setupMs)),
    jitterMs: Math.max(...calls.map(({ jitterMs }) => jitterMs)),
    loss: frames.filter(({ lost }) => lost).length / Math.max(1, frames.length),
    prompts: calls[0]!.prompts.map((_, at) =>
      learnPrompt(
        calls.map(({ prompts }) => prompts[at]!),
        library,
      ),
    ),
  };
}

export const quietCallsOf = ({ journeys, rules }: Plan): number => journeys.length * rules.quietCalls;

/**
 * Walks each journey a few times with next to no load, with rows from all over its data. What was the same every time
 * is what callers check under load. Throws a LoadError if a journey cannot be walked.
 */
export async function learn(
  plan: Plan,
  ports: QuietPorts,
  onProgress: (text: string) => void = () => {},
): Promise<JourneyReference[]> {
  const { target, journeys, rules, profile } = plan;
  const library = new SoundLibrary();
  const heard = journeys.map((): QuietCall[] => []);
  const waiting = journeys.flatMap((journey, index) =>
    Array.from({ length: rules.quietCalls }, (_, turn) => ({
      index,
      row: journey.rows[Math.floor((turn * journey.rows.length) / rules.quietCalls)]!,
    })),
  );
  const place = async ({ index, row }: (typeof waiting)[number]): Promise<void> => {
    onProgress(`Quiet pass: ${heard.flat().length} of ${callsOf(quietCallsOf(plan))} done`);
    heard[index]!.push(await placeQuietCall(target, journeys[index]!, row, library, ports));
  };
  // The first call goes alone, and so does each that failed in company: the IVR may have only one line.
  const alone = waiting.splice(1);
  await place(waiting[0]!);
  const atOnce = Math.min(MOST_AT_ONCE, Math.floor(profile.calls / 10));
  const together = atOnce > 1 ? alone.splice(0) : [];
  const callers = Array.from({ length: atOnce }, async () => {
    for (let next = together.shift(); next; next = together.shift()) {
      await place(next).catch((error: unknown) => {
        if (!(error instanceof LoadError)) throw error;
        alone.push(next, ...together.splice(0));
      });
    }
  });
  for (const result of await Promise.allSettled(callers)) if (result.status === 'rejected') throw result.reason;
  for (const next of alone) await place(next);
  return heard.map((calls) => learnJourney(calls, library));
}

import { createInterface } from 'node:readline/promises';
import type { PhoneOptions } from '#libs/line/phone/options';
import { journeyOfScript, pathsOfMap, scriptOfPath } from '#libs/load/journeys';
import { MODEST, needsOwner } from '#libs/load/ownership';
import { type Journey, type Plan, planSchema } from '#libs/load/plan';
import { type Profile, Schedule } from '#libs/load/profile';
import { describeProfile } from '#libs/load/wording';
import { isAnswer } from '#libs/map/inputs';
import { mentions } from '#libs/map/reading/labels';
import { soundsLikeEmergency } from '#libs/map/speech';
import { whyOutsideHours } from '#libs/platform/load/hours';
import { loadDraft, readScriptFile } from '#libs/platform/scripts/script-file';
import { UserError } from '#libs/platform/user-error';
import { oneLine } from '#libs/report/plain-text';
import { lookUp } from '#libs/script/placeholders';
import type { LoadedScript } from '#libs/script/script';
import { synthesise } from '#libs/speech/voice';
import { type CrawlRequest, crawlRequest, loadConfig, settle } from '../request/crawl-request.js';
import type { CrawlFlags } from '../request/flags.js';
import { readMapFile } from '../request/map-file.js';

const SOAK_SECONDS = 1800;
/** The flag of each setting that has another name. */
const FLAG_NAMES: Record<string, string> = {
  rampSeconds: 'ramp',
  holdSeconds: 'hold',
  thinkSeconds: 'think',
  maxFailedPercent: 'max-failed',
  stopPercent: 'stop-at',
  profile: 'ramp and --hold',
  journeys: 'script, --path and --map',
};

type Numbers = 'calls' | 'rate' | 'ramp' | 'hold' | 'steps' | 'concurrency' | 'think' | 'quietCalls' | 'slowMs';
type MoreNumbers = 'maxFailed' | 'maxResponseMs' | 'minMos' | 'stopAt' | 'processes' | 'workerWait';

export interface LoadFlags
  extends Partial<Record<Numbers | MoreNumbers, number>>, Pick<CrawlFlags, 'out' | 'config' | 'answer' | 'server'> {
  shape?: Profile['shape'];
  script?: string[];
  path?: string[];
  map?: string;
  ownTarget?: boolean;
  allowFewer?: boolean;
}

export interface LoadRequest {
  plan: Plan;
  phone: PhoneOptions;
  asked: CrawlRequest;
  notices: string[];
}

function weighted(text: string): [what: string, weight: number] {
  const [, what = text, weight = '1'] = /^(.*)=(\d{1,6}(?:\.\d+)?)$/s.exec(text) ?? [];
  if (Number(weight) === 0) throw new UserError('Expected a weight of more than 0 after the =.');
  return [what, Number(weight)];
}

async function journeysOf(flags: LoadFlags, { extension, options }: CrawlRequest): Promise<Journey[]> {
  const { answers = {}, avoid } = options;
  const ofPath = (path: string[]): LoadedScript =>
    scriptOfPath(extension === undefined ? path : [extension, ...path], answers);
  const mix: { name: string; weight: number; rows: LoadedScript[] }[] = [];
  const addPath = (path: string[], weight: number): unknown =>
    mix.push({ name: ofPath(path).script.name, weight, rows: [ofPath(path)] });
  for (const [file, weight] of (flags.script ?? []).map(weighted)) {
    const draft = await readScriptFile(file);
    mix.push({ name: draft.name, weight, rows: await loadDraft(draft, { env: process.env, answers }) });
  }
  for (const [inputs, weight] of (flags.path ?? []).map(weighted)) {
    addPath(
      inputs.split(',').flatMap((part) => (/^\s*(?:\{|say:)/.test(part) ? part.trim() : (part.match(/\S+/g) ?? []))),
      weight,
    );
  }
  if (flags.map !== undefined) {
    const mayTake = (input: string, label: string): boolean =>
      isAnswer(input)
        ? lookUp(answers, input.slice(1, -1)) !== undefined
        : !soundsLikeEmergency(`${input} ${label}`) && !avoid?.words?.some((words) => mentions(label, words));
    const isAvoided = (path: string[]): boolean =>
      avoid?.paths?.some((other) => other.every((input, at) => input === path[at])) ?? false;
    for (const path of pathsOfMap(await readMapFile(flags.map), mayTake)) if (!isAvoided(path)) addPath(path, 1);
  }
  if (mix.length === 0) addPath([], 1);
  const journeys: Journey[] = [];
  for (const { name, weight, rows } of mix) journeys.push(await journeyOfScript(name, weight, rows, synthesise));
  return journeys;
}

/** Everything is checked here, before any call. */
export async function loadRequest(argument: string, flags: LoadFlags): Promise<LoadRequest> {
  const { env } = process;
  const texts = Object.fromEntries(
    Object.entries(flags).filter(([, value]) => typeof value !== 'number'),
  ) as CrawlFlags;
  const request = await crawlRequest(argument, texts, await loadConfig(flags.config, env), env);
  const { spec, secrets } = settle(request);
  const { shape, rate, ramp, steps, hold = shape === 'soak' ? SOAK_SECONDS : undefined } = flags;
  const ceiling = flags.concurrency ?? request.options.concurrency ?? Infinity;
  const parsed = planSchema.safeParse({
    target: request.target,
    profile: {
      shape: shape ?? (steps === undefined ? undefined : 'steps'),
      calls: flags.calls ?? flags.concurrency,
      rate,
      rampSeconds: ramp,
      holdSeconds: hold,
      steps,
    },
    rules: {
      thinkSeconds: flags.think,
      quietCalls: flags.quietCalls,
      slowMs: flags.slowMs,
      maxFailedPercent: flags.maxFailed,
      maxResponseMs: flags.maxResponseMs,
      minMos: flags.minMos,
      stopPercent: flags.stopAt,
    },
    journeys: await journeysOf(flags, request),
  });
  if (!parsed.success) {
    const flagOf = (name: string): string =>
      FLAG_NAMES[name] ?? name.replaceAll(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    throw new UserError(
      parsed.error.issues.map(({ path, message }) => `--${flagOf(String(path.at(-1)))}: ${message}.`).join('\n'),
    );
  }
  if (ceiling < 1 || (ceiling < Infinity && !Number.isInteger(ceiling)))
    throw new UserError('--concurrency: expected a whole number of 1 or more.');
  const plan = parsed.data;
  const notices =
    plan.profile.calls > ceiling
      ? [
          `The load is cut from ${plan.profile.calls} calls at once to ${ceiling}, which is the concurrency allowed. Raise it with --concurrency.`,
        ]
      : [];
  plan.profile.calls = Math.min(plan.profile.calls, ceiling);
  const closed = whyOutsideHours(spec.hours, new Schedule(plan.profile).lengthMs);
  if (closed !== undefined) throw new UserError(closed);
  return {
    plan,
    phone: { ...spec.phone, password: secrets.password, headers: secrets.headers },
    asked: request,
    notices,
  };
}

/** Throws unless the load is modest, stays on this machine, or the user says that the target is theirs. */
export async function confirmOwner({ plan, phone }: LoadRequest, flags: LoadFlags, signal: AbortSignal): Promise<void> {
  if (flags.ownTarget || !needsOwner(plan.target, phone.outboundProxy, plan.profile)) return;
  if (process.stdin.isTTY && process.stdout.isTTY) {
    const terminal = createInterface(process.stdin, process.stdout);
    terminal.once('SIGINT', () => process.kill(process.pid, 'SIGINT'));
    const question = `${oneLine(plan.target)} will get ${describeProfile(plan.profile)}. That can keep real callers out.\nIs it yours to test? Type yes: `;
    const answer = await terminal.question(question, { signal }).catch(() => '');
    terminal.close();
    signal.throwIfAborted();
    if (/^y(?:es)?$/i.test(answer.trim())) return;
  }
  throw new UserError(
    `No call was placed. More than ${MODEST.calls} calls at once, or ${MODEST.perSecond} a second, can keep real callers out. If the target is yours to test, add --own-target.`,
  );
}

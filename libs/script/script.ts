/** Where something is written, as `file:line`. */
export type Where = string;

/** Words, which may hold wildcards and placeholders, or the name of a WAV file. */
export type Wording = { text: string } | { recording: string };

export interface HearStep {
  kind: 'hear';
  where: Where;
  anyOf: Wording[];
  optional?: boolean;
  /** The caller's next step comes as soon as these words are over, and not at the end of the prompt. */
  bargeIn?: boolean;
  withinSeconds?: number;
}

export type CallerStep = { where: Where } & (
  | { kind: 'press'; keys: string }
  | { kind: 'say'; wording: Wording }
  /** Without `seconds`, until the IVR speaks again. */
  | { kind: 'wait'; seconds?: number }
  | { kind: 'hang-up' }
);

export interface EndStep {
  kind: 'end';
  where: Where;
  by: 'hangup' | 'transfer';
  /** The number or URI that a transfer by signalling has to name. */
  to?: string;
  withinSeconds?: number;
}

export type Step = HearStep | CallerStep | EndStep;

export interface Limits {
  responseSeconds?: number;
  minMos?: number;
  maxLossPercent?: number;
  minLevelDb?: number;
  maxClippedPercent?: number;
  maxDropouts?: number;
}

/** One call, and what is expected of it. Every format becomes this, which is plain JSON. */
export interface Script {
  name: string;
  file: string;
  tags: string[];
  steps: Step[];
  limits?: Limits & { where: Where };
  /** What `{name}` stands for: one row of a CSV file. */
  values?: Record<string, string>;
}

/** A script with all that it needs from outside its file. */
export interface LoadedScript {
  script: Script;
  /** Environment variables and answers, by the name that the script gives them. */
  secrets?: Readonly<Record<string, string>>;
  /** 8 kHz samples, by the name that the script gives them. */
  recordings?: ReadonlyMap<string, Int16Array>;
}

/** A script cannot be run as it is written. The message begins with the file and the line. */
export class ScriptError extends Error {
  override readonly name = 'ScriptError';

  constructor(where: Where, problem: string) {
    super(`${where}: ${problem}`);
  }
}

export function wordingOf(written: string): Wording {
  const text = written.trim();
  const recording = /^["'“]?(.+\.wav)["'”]?$/i.exec(text)?.[1];
  return recording === undefined ? { text } : { recording };
}

export function wordingsOf(step: Step): Wording[] {
  if (step.kind === 'hear') return step.anyOf;
  return step.kind === 'say' ? [step.wording] : [];
}

export const writtenOf = (wording: Wording): string => ('text' in wording ? wording.text : wording.recording);

/** A step as a line of a play. */
export function describeStep(step: Step): string {
  switch (step.kind) {
    case 'hear':
      return `IVR${step.optional ? ' (optional)' : ''}: ${step.anyOf.map(writtenOf).join(' / ')}`;
    case 'press':
      return `User: ${step.keys.length > 1 ? 'Enter' : 'Press'} ${step.keys}`;
    case 'say':
      return `User: Say ${writtenOf(step.wording)}`;
    case 'wait':
      return `User: Stay silent${step.seconds === undefined ? '' : ` for ${step.seconds} s`}`;
    case 'hang-up':
      return 'User: Hang up';
    case 'end':
      return step.by === 'hangup' ? 'IVR: (hangs up)' : `IVR: (transfers${step.to ? ` to ${step.to}` : ''})`;
  }
}

import { isEmergencyNumber } from '#libs/line/emergency';
import { UserError } from '#libs/platform/user-error';

const MAX_CHARACTERS = 2000;
const MAX_KEYS = 128;
const MAX_WAIT_MS = 3_600_000;

const STEP = /(?:\{[^{}]*\}|[^\s,])+/g;
const WAIT = /^(\d+(?:\.\d+)?)(ms|s)$/i;
const PART = /\{([^{}]*)\}|[^{}]+|[{}]/g;

export interface Entry {
  is: 'entry';
  keys: string;
  /** With each answer by its name: `{pin}#`. */
  shown: string;
  isSecret: boolean;
}

export type Step = Entry | { is: 'wait'; ms: number };

/** Reads `1 {account number} 3s 2#`. Errors name a step by its place, since a mistyped one may hold a secret. */
export function stepsOf(text: string, answers: Readonly<Record<string, string>>, label: string): Step[] {
  if (text.length > MAX_CHARACTERS) throw new UserError(`${label}: this is over ${MAX_CHARACTERS} characters.`);
  const written = text.match(STEP) ?? [];
  return written.map((step, index) => {
    const refuse = (problem: string): never => {
      throw new UserError(`${label}${written.length > 1 ? `, step ${index + 1}` : ''}: ${problem}`);
    };
    const [, amount, unit] = WAIT.exec(step) ?? [];
    if (amount === undefined) return entryOf(step, answers, refuse);
    const ms = Number(amount) * (unit?.length === 1 ? 1000 : 1);
    return ms <= MAX_WAIT_MS ? { is: 'wait', ms } : refuse('a wait lasts an hour at most.');
  });
}

function entryOf(step: string, answers: Readonly<Record<string, string>>, refuse: (problem: string) => never): Entry {
  const parts = [...step.matchAll(PART)].map(([part, name]) => {
    if (name === undefined) {
      return /^[\d*#]+$/.test(part)
        ? part
        : refuse('expected keys (0-9, * and #), an answer such as {pin}, or a wait such as 3s.');
    }
    const answer = Object.entries(answers).find(([known]) => known.toLowerCase() === name.trim().toLowerCase());
    const known = Object.keys(answers).map((each) => `{${each}}`);
    const advice = known.length > 0 ? `There are: ${known.join(', ')}.` : "Give it with --answer 'NAME=KEYS'.";
    return answer?.[1] ?? refuse(`there is no such answer. ${advice}`);
  });
  const keys = parts.join('');
  if (keys.length > MAX_KEYS) refuse(`this is over ${MAX_KEYS} keys.`);
  // A switch begins anew behind a # or a *.
  if ([keys, ...keys.split(/[*#]/).filter((field) => field.length >= 3)].some(isEmergencyNumber)) {
    refuse('that could be an emergency number, and dialtrace never keys one.');
  }
  return { is: 'entry', keys, shown: step, isSecret: step.includes('{') };
}

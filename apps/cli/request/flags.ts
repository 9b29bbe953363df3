import { type Command, Option } from 'commander';
import { budgetsSchema, settingsSchema } from '#libs/map/settings';
import { answerKeysSchema, answerNameSchema, type Options, optionsSchema } from '#libs/platform/config/schema';
import { typeText } from '#libs/platform/config/typed-text';
import { UserError } from '#libs/platform/user-error';
import type { Flag } from './flag.js';
import { overlay } from './layers.js';
import { SIP_FLAGS } from './sip-flags.js';

export interface CrawlFlags {
  out: string;
  config?: string;
  server?: string;
  resume?: boolean;
  answer?: string[];
  sip?: string[];
  header?: string[];
  allowFetch?: string[];
  [name: string]: string | string[] | boolean | undefined;
}

/** One flag's value, and its place among the settings. */
interface Given {
  label: string;
  setting: string;
  value: unknown;
}

const budgets = budgetsSchema.parse({});
const { concurrency } = settingsSchema.parse({ target: '' });

const GROUPS: Record<string, Flag[]> = {
  'Options:': [
    { usage: '--out <folder>', help: 'where to write the map and the report' },
    { usage: '--config <file>', help: 'the configuration file (default: dialtrace.yaml, if there is one)' },
    { usage: '--resume', help: "go on with the target's last crawl" },
    {
      usage: '--baseline <map>',
      setting: 'baseline',
      help: 'check against this map.json, and explore only what changed',
    },
  ],
  'What to try:': [
    { usage: '--answer <name=keys>', repeats: true, help: 'what to key in when a prompt asks for that; repeatable' },
    {
      usage: '--say <phrase>',
      setting: 'phrases',
      repeats: true,
      help: 'what to say when a voice bot asks an open question; repeatable',
    },
    {
      usage: '--allow-changes',
      setting: 'allowChanges',
      help: 'the answers belong to a test account: try everything behind them',
    },
    {
      usage: '--keys <which>',
      setting: 'keys',
      help: '"all" twelve at each menu (the default), or "announced" for a quick pass',
    },
    { usage: '--repeat <n>', setting: 'repeat', help: 'try every edge this many times' },
    {
      usage: '--start <path>',
      setting: 'start',
      lists: true,
      help: 'explore only what lies behind these keys, such as 2,1',
    },
    {
      usage: '--avoid <words>',
      setting: 'avoid.words',
      repeats: true,
      help: 'leave alone options with these words; repeatable',
    },
    {
      usage: '--wrong-pins <n>',
      setting: 'wrongPins',
      help: 'see that the IVR stops taking wrong PINs within this many; may lock the account',
    },
  ],
  'Budgets:': [
    { usage: '--concurrency <n>', setting: 'concurrency', help: `the most calls at once (default: ${concurrency})` },
    { usage: '--max-calls <n>', setting: 'budgets.calls', help: `the most calls in all (default: ${budgets.calls})` },
    {
      usage: '--max-minutes <n>',
      setting: 'budgets.minutes',
      help: `the most call minutes in all (default: ${budgets.minutes})`,
    },
    {
      usage: '--max-depth <n>',
      setting: 'budgets.depth',
      help: `the most inputs to a menu (default: ${budgets.depth})`,
    },
    {
      usage: '--max-call-seconds <n>',
      setting: 'budgets.callSeconds',
      help: `the longest call (default: ${budgets.callSeconds})`,
    },
  ],
  ...SIP_FLAGS,
  'VoiceXML:': [
    {
      usage: '--allow-fetch <where>',
      repeats: true,
      help: "an origin or folder that documents may fetch from, beside the first one's; repeatable",
    },
  ],
  'Speech:': [
    {
      usage: '--model <size|folder>',
      setting: 'speech.model',
      help: 'the Whisper model: tiny, base (the default), small, ... or a folder',
    },
    {
      usage: '--speech-url <url>',
      setting: 'speech.url',
      help: 'use an OpenAI-compatible server; its key goes in DIALTRACE_SPEECH_KEY',
    },
    {
      usage: '--languages <codes>',
      setting: 'languages',
      lists: true,
      help: 'what the IVR may speak, likeliest first, such as es,en',
    },
  ],
};

const nameOf = ({ usage }: Flag): string => new Option(usage).attributeName();

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Adds the flags of a crawl to a command, or only those named. A heading, such as `Speech:`, names its group. */
export function addFlags(command: Command, only?: readonly string[]): Command {
  for (const [heading, flags] of Object.entries(GROUPS)) {
    const isWhole = only?.includes(heading) ?? true;
    for (const flag of flags.filter((each) => isWhole || only?.includes(nameOf(each)))) {
      const option = new Option(flag.usage, flag.help);
      if (flag.repeats) option.argParser(collect);
      if (nameOf(flag) === 'out') option.default('dialtrace-out');
      command.addOption(isWhole ? option.helpGroup(heading) : option);
    }
  }
  return command;
}

/** The flags that were given, as settings, each checked by the rule of the configuration file. */
export function optionsOf(flags: CrawlFlags): Options {
  const given: Given[] = Object.values(GROUPS)
    .flat()
    .flatMap((flag) => {
      const value = flags[nameOf(flag)];
      if (flag.setting === undefined || value === undefined) return [];
      const label = new Option(flag.usage).long ?? '';
      return [{ label, setting: flag.setting, value: valueOf(flag, value) }];
    });
  given.push(...(flags.sip ?? []).map(sipSetting), ...(flags.header ?? []).map(headerSetting));

  const layers = given.map(({ setting, value }) =>
    setting.split('.').reduceRight<unknown>((inner, key) => ({ [key]: inner }), value),
  );
  const { typed, problems } = typeText(optionsSchema, overlay(...(layers as object[])));
  if (typed !== undefined) return overlay(typed, flags.answer && { answers: answersOf(flags.answer) });
  const lines = problems.map(({ path, problem }) => {
    const where = path.join('.');
    const flag = given.find(({ setting }) => `${where}.`.startsWith(`${setting}.`));
    return `${flag?.label ?? where}: ${problem.replace(' and its indentation', '')}.`;
  });
  throw new UserError(lines.join('\n'));
}

function valueOf({ lists }: Flag, given: string | string[] | boolean): unknown {
  return lists ? listOf(String(given)) : given;
}

/** A comma or a space parts the items, but not inside the braces of an answer's name. */
function listOf(text: string): string[] {
  return text.match(/\{[^}]*\}|[^\s,]+/g) ?? [];
}

function headerSetting(text: string): Given {
  const [, name, value = ''] = /^([\w.-]{1,80}) ?[:=](.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new UserError("--header: expected a name, a colon and a value, as in 'X-Test: yes'.");
  return { label: '--header', setting: 'sip.headers', value: { [name]: value.trim() } };
}

function sipSetting(text: string): Given {
  const [, name, value = ''] = /^([a-z][\w.-]{0,80})=(.*)$/is.exec(text) ?? [];
  if (name === undefined) throw new UserError('--sip: expected name=value. docs/configuration.md lists the names.');
  if (name === 'password') throw new UserError('--sip password: put the password in DIALTRACE_SIP_PASSWORD instead.');
  const list = /^\[(.*)\]$/.exec(value)?.[1];
  return { label: `--sip ${name}`, setting: `sip.${name}`, value: list === undefined ? value : listOf(list) };
}

/** Errors name an answer by its place, since any part of a mistyped one may be the secret. */
export function answersOf(texts: readonly string[]): Record<string, string> {
  const entries = texts.map((text, index) => {
    const which = texts.length === 1 ? '--answer' : `--answer number ${index + 1}`;
    const [, name = '', keys] = /^([^=]*)=(.*)$/s.exec(text) ?? [];
    if (keys === undefined || !answerNameSchema.safeParse(name.trim()).success) {
      throw new UserError(`${which}: expected a name, = and keys, all in quotes, as in 'account number=12345#'.`);
    }
    if (!answerKeysSchema.safeParse(keys.trim()).success) {
      throw new UserError(`${which}: expected 1 to 64 keys after the =, each 0-9, * or #.`);
    }
    return [name.trim(), keys.trim()] as const;
  });
  return Object.fromEntries(entries);
}

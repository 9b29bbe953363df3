import { tokensOf } from '#libs/map/reading/tokens';
import { ScriptError, wordingOf, type Step, type Where } from '../script.js';
import type { TextLine } from './text.js';

const SPEAKER = /^(ivr|system|bot|user|caller) *(?:\(([^()]*)\))? *[:：] *(.*)$/i;
const SECONDS = String.raw`(\d{1,4}(?:\.\d+)?) ?(?:s|secs?|seconds?)`;
const SILENCE = new RegExp(
  String.raw`^(?:(?:stay|keep|remain)s? (?:silent|quiet)|says? nothing|silen(?:ce|t)|waits?)(?: (?:for )?${SECONDS})?$`,
  'i',
);
const WITHIN = new RegExp(`^within ${SECONDS}$`, 'i');
const QUOTES = /^["'“‘](.*)["'”’]$/;

const bare = (text: string): string =>
  text
    .replace(/[.!]$/, '')
    .replace(/^[([](.*)[)\]]$/, '$1')
    .replaceAll(/ +/g, ' ')
    .trim();

/** "1", "star", "the pound key", "4 8 2, then pound". Anything else is left for the check of keys to refuse. */
function keysIn(text: string): string {
  const words = text.replace(QUOTES, '$1').match(/\$?\{[^{}]*\}|[^\s,{$]+|\S/g) ?? [];
  return words
    .filter((word) => !/^(?:the|keys?|sign|then|and|followed|by|,)$/i.test(word))
    .map((word) =>
      /^(?:zero|one|two|three|four|five|six|seven|eight|nine|star|asterisk|pound|hash)$/i.test(word)
        ? tokensOf(word).join('')
        : word,
    )
    .join('');
}

function callerStep(where: Where, written: string): Step {
  const text = bare(written);
  const silence = SILENCE.exec(text);
  if (silence) return { kind: 'wait', where, ...(silence[1] !== undefined && { seconds: Number(silence[1]) }) };
  if (/^hangs?[ -]?up$/i.test(text)) return { kind: 'hang-up', where };
  const keys = /^(?:press(?:es)?|enters?|dials?|keys? in|types?)(?![a-z]):? *(.+)$/i.exec(text)?.[1];
  if (keys !== undefined) return { kind: 'press', where, keys: keysIn(keys) };
  if (/^[\d*#][\d*# ]*$/.test(text)) return { kind: 'press', where, keys: keysIn(text) };
  const words =
    /^(?:says?|plays?):? (.+)$/i.exec(text)?.[1] ?? (QUOTES.test(text) || /\.wav$/i.test(text) ? text : undefined);
  if (words !== undefined) return { kind: 'say', where, wording: wordingOf(words.replace(QUOTES, '$1')) };
  throw new ScriptError(where, 'expected Press KEYS, Enter KEYS, Say WORDS, Stay silent or Hang up.');
}

function ivrStep(where: Where, text: string, directions: readonly string[]): Step {
  const [, hangsUp, transfers, to] = /^[([] *(?:(hangs? ?up)|(transfers?)(?: to (.+?))?) *[)\]]\.?$/i.exec(text) ?? [];
  const step: Step =
    (hangsUp ?? transfers)
      ? { kind: 'end', where, by: hangsUp ? 'hangup' : 'transfer', ...(to !== undefined && { to }) }
      : { kind: 'hear', where, anyOf: [wordingOf(text)] };
  for (const direction of directions) {
    const within = WITHIN.exec(direction)?.[1];
    if (within !== undefined) step.withinSeconds = Number(within);
    else if (step.kind === 'hear' && /^optional$/i.test(direction)) step.optional = true;
    else if (step.kind === 'hear' && /^barge[ -]?in$/i.test(direction)) step.bargeIn = true;
    else throw new ScriptError(where, 'expected optional, barge-in or within N s between the brackets.');
  }
  return step;
}

/** A play: lines of `IVR:` and `User:`. A prompt goes on in the lines that are indented under it. */
export function stepsOfPlay(lines: readonly TextLine[]): Step[] {
  const speeches: TextLine[] = [];
  for (const line of lines) {
    const last = speeches.at(-1);
    const goesOn = last && line.indent > last.indent && !/^(?:user|caller)/i.test(last.text);
    if (SPEAKER.test(line.text)) speeches.push({ ...line });
    else if (goesOn && !/^\w+ *:/.test(line.text)) last.text += ` ${line.text}`;
    else throw new ScriptError(line.where, 'expected a line that begins with IVR: or User:, or with # for a comment.');
  }
  return speeches.map(({ where, text }) => {
    const [, speaker = '', directions, rest = ''] = SPEAKER.exec(text) ?? [];
    if (!/^(?:user|caller)$/i.test(speaker)) return ivrStep(where, rest, directions?.split(',').map(bare) ?? []);
    if (directions !== undefined) throw new ScriptError(where, 'expected no brackets after User.');
    return callerStep(where, rest);
  });
}

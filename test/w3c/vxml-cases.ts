import type { Input, Outcome, TransferResult } from '../../libs/voicexml/index.js';

export interface Run {
  outcome: Outcome;
  /** The words of each turn. */
  turns: string[];
  logs: string[];
  /** The files that were asked for, and those of them that were played. */
  requested: string[];
  played: string[];
}

/** What a test needs beyond its own verdict, by the name of its first file. */
export interface Case {
  inputs?: Input[];
  transfer?: TransferResult;
  /** Judges a test that has no `conf:pass`, or whose pass is not enough. */
  check?: (run: Run) => boolean;
  /** It has no `conf:pass` to reach. */
  silent?: boolean;
  /** Documents and scripts that are meant to be missing. Any other failed fetch fails the test. */
  absent?: string[];
  /** Documents that must be fetched and refused. Any other that is refused fails the test. */
  invalid?: string[];
  /** Files of the test that a right interpreter has no need of. */
  unneeded?: string[];
  /** Its `conf:` input belongs to an item that must not get to listen. */
  unvisited?: boolean;
}

const silence: Input = { kind: 'noinput' };
const said = (text: string) => ({ kind: 'speech', text }) as const;
const heard = (pattern: RegExp, turn = 0): Case => ({
  silent: true,
  check: ({ turns }) => pattern.test(turns[turn] ?? ''),
});
const logged = (pattern: RegExp): Case => ({ check: ({ logs }) => logs.some((log) => pattern.test(log)) });
const ended = (reason: Outcome['reason']): Case => ({
  silent: true,
  check: ({ outcome }) => outcome.reason === reason,
});
const CHOICES = /alpha.*bravo.*charlie.*delta/;

export const CASES: Record<string, Case> = {
  '1152': logged(/firstVariable = 2 .* firstVariable = 1002$/),
  '1162': { silent: true, check: ({ outcome, turns }) => outcome.value === 3 && turns.join() === 'pass' },
  '1163': logged(/This is a log message.*labelThatMustBePresentInLogMessage/),
  '216': heard(CHOICES),
  '217': heard(/^For alpha, press 1 For bravo, press 2 For charlie, press 3 For delta, press 4$/),
  '218': heard(CHOICES),
  '219': heard(CHOICES, 1),
  '369': { silent: true, check: ({ played, turns }) => played.join() === '369.wav' && turns.join().endsWith('pass') },
  '371': {
    silent: true,
    check: ({ requested, outcome }) => requested.includes('371.wav') && outcome.reason === 'exit',
  },
  '526': heard(/^pass$/),
  '530a1': heard(/^pass$/),
  a002: {
    check: ({ turns }) =>
      /followed by audio.*test 1 audio.*text following audio.*test 2 A audio.*test 2 synthesized.*test 2 B audio/.test(
        turns.join(),
      ),
  },
  a626: { check: ({ turns }) => turns.join().includes('If you are hearing synthesized speech') },
  assert113: ended('exit'),
  assert165: ended('finished'),

  '288': { transfer: { kind: 'answered', durationMs: 2000 }, ...logged(/^far_end_disconnect$/) },
  '289': { transfer: { kind: 'answered', durationMs: 0 } },
  '290': { transfer: { kind: 'cancelled', by: said('chicago'), durationMs: 2000 } },
  '294': { transfer: { kind: 'answered', durationMs: 0 } },
  '295': { transfer: { kind: 'noanswer' } },
  '296': { transfer: { kind: 'answered', durationMs: 60_000 } },
  '298': { transfer: { kind: 'answered', durationMs: 0 } },
  '300': { transfer: { kind: 'hangup' } },
  '301': { transfer: { kind: 'busy' } },
  '302': { transfer: { kind: 'network_busy' } },

  '523': { inputs: [silence, silence, said('london')] },
  '525': { inputs: [silence, said('new york')] },
  '234': { unvisited: true },
  assert93: { unvisited: true },
  '7': { unvisited: true },
  '293': { unvisited: true },

  '338': { invalid: ['338ShouldFail.txml'], unneeded: ['338Grammar.grxml'] },
  '370': { invalid: ['370b.txml'] },
  '543': { invalid: ['543-2.txml'] },
  '545m': { invalid: ['545.txml'] },
  '1001': { invalid: ['1001NextAndExpr.txml'], absent: ['1001NextAndNextItem.txml'] },
  '1135': { invalid: ['1135b.txml'] },
  'assertion-561a': { invalid: ['assertion-561b.txml'] },
  '2a': { invalid: ['2b.txml'], unneeded: ['2_grammar_a.grxml'] },
  '3a': { invalid: ['3b.txml'] },
  '4a': { invalid: ['4b.txml'] },
  '8a': { invalid: ['8b.txml'], unneeded: ['8.grxml'], unvisited: true },
  '10': { invalid: ['10b.txml'], unneeded: ['10_script.js'] },
  '531a1': { absent: ['notExist.txml'] },
  '532a1': { absent: ['notExist.txml'] },
};

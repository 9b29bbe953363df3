import { VirtualClock } from '#libs/clock/virtual-clock';
import { loadDraft, parseScript } from '#libs/platform/scripts/script-file';
import { callScript } from '#libs/script/run';
import { runSuite } from '#libs/script/suite';
import { textTranscriber } from '#libs/script/transcriber';
import type { Ivr } from '#libs/simulator/ivr';
import { virtualIvr } from '#libs/simulator/virtual-line';

export const ACCOUNT = '73914682';
export const MENU = 'For coffee, press 1. For your tab, press 2. For a waiter, press 0.';

export const CAFE: Ivr = {
  start: 'welcome',
  states: {
    welcome: { kind: 'message', say: ['Welcome to the cafe.'], next: 'main' },
    main: {
      kind: 'menu',
      say: ['For coffee, press 1.', { pauseMs: 1000 }, 'For your tab, press 2.', 'For a waiter, press 0.'],
      keys: { 1: 'coffee', 2: 'account', 0: 'waiter', 7: 'void', 8: 'cut', 9: 'ticket' },
      manners: { noInputPrompt: ['Are you still there?'] },
    },
    coffee: { kind: 'hangup', say: ['You selected coffee.', 'Goodbye.'] },
    account: { kind: 'input', say: ['Enter your account number.'], name: 'account', value: `${ACCOUNT}#`, next: 'tab' },
    tab: {
      kind: 'menu',
      say: [
        `Account ${ACCOUNT.split('').join(' ')}.`,
        'You owe twelve dollars and fifty cents.',
        'To pay it, press 1.',
      ],
      keys: { 1: 'paid' },
    },
    paid: { kind: 'menu', say: ['It is paid.', 'For coffee, press 1.'], keys: { 1: 'coffee' } },
    ticket: {
      kind: 'input',
      say: ['Your ticket is forty two. Enter it now.'],
      name: 'ticket',
      value: '42#',
      next: 'coffee',
    },
    waiter: { kind: 'transfer', say: ['Please hold.'], to: 'queue' },
    void: { kind: 'silence' },
    cut: { kind: 'hangup', say: ['You selected coffee.'], midPrompt: true },
  },
};

export const OPENING = `IVR: Welcome to the cafe.\nIVR: ${MENU}\n`;

export async function load(text: string, env = {}, answers = {}) {
  const [loaded] = await loadDraft(parseScript('cafe', text), { env, answers });
  return loaded!;
}

/** An IVR in virtual time. `hearing` may put something between the scripts and its words. */
export function scene(ivr = CAFE, options = {}, hearing = (transcriber, _clock) => transcriber) {
  const clock = new VirtualClock();
  const { line, recogniser, bill } = virtualIvr(ivr, { clock, seed: 1, ...options });
  const ports = { line, clock, transcriber: hearing(textTranscriber(recogniser), clock) };
  const attempt = async (loaded, more = {}) => (await callScript(loaded, 'cafe', { ...ports, ...more })).attempt;
  return {
    bill,
    clock,
    keys: () => bill.log.flatMap(({ keys }) => keys.map(({ key }) => key)).join(''),
    call: async (text: string, env = {}, more = {}) => clock.run(attempt(await load(text, env), more)),
    async suite(texts: string[], more = {}) {
      const scripts = await Promise.all(texts.map((text) => load(text)));
      return clock.run(
        runSuite(scripts, { attempt: (script) => attempt(script), clock, concurrency: 4, retries: 0, ...more }),
      );
    },
  };
}

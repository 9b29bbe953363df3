import type { Ivr, IvrManners } from '#libs/simulator/ivr';
import type { Draft } from './draft.js';

/** Giving up always comes with words, so that it cannot pass for a key that works. */
function givingUp(draft: Draft, main: string): Partial<IvrManners> {
  const tries = draft.chance.pick([2, 3, 3, 3, 4]);
  const hangsUp = { givingUpPrompt: ['Sorry that we could not help. Goodbye.'] };
  switch (draft.chance.pick(['hangup', 'hangup', 'hangup', 'menu', 'agent', 'never', 'at-once'] as const)) {
    case 'hangup':
      return { tries, ...hangsUp };
    case 'menu':
      return { tries, givesUpTo: main, givingUpPrompt: ['Let us start from the beginning.'] };
    case 'agent':
      return { tries, givesUpTo: draft.addTransfer('an agent'), givingUpPrompt: ['You seem to be having trouble.'] };
    case 'never':
      return { tries: 'unlimited' };
    case 'at-once':
      return { tries: 1, wrongKey: 'message', ...hangsUp };
  }
}

export function randomManners(draft: Draft, main: string): Omit<Ivr, 'start' | 'states'> {
  const { chance } = draft;
  const rejections = [
    'That is not a valid choice.',
    'Sorry, that entry is invalid.',
    'Invalid selection. Please try again.',
  ];
  return {
    manners: {
      bargeIn: chance.pick(['yes', 'yes', 'yes', 'no', 'skips-message'] as const),
      timeoutMs: chance.pick([3000, 4000, 5000, 6000, 8000, 10_000]),
      wrongKey: chance.pick(['message', 'message', 'restart', 'ignore'] as const),
      wrongKeyPrompt: [chance.pick(rejections)],
      noInputPrompt: chance.pick([[], [], ['We did not receive your selection.'], ['Sorry, I did not hear anything.']]),
      digitWaitMs: chance.pick([1000, 1500, 2000, 3000]),
      alwaysWaits: chance.happens(0.25),
      poundEndsEntry: chance.happens(0.7),
      responseDelayMs: chance.pick([50, 200, 200, 500, 1200]),
      ...givingUp(draft, main),
    },
    ...(chance.happens(0.3) && { ringMs: chance.between(1, 6) * 1000 }),
    ...(chance.happens(0.15) && { earlyMediaMs: chance.between(1, 4) * 1000 }),
    ...(chance.happens(0.1) && { channels: chance.between(2, 6) }),
  };
}

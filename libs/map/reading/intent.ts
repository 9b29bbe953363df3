import { isConjunction } from './keys.js';
import { memoise } from './memoise.js';
import { Passage } from './passage.js';
import type { Intent } from './reading.js';

/** In order of precedence: "go back to the main menu" is `main`, "speak to an agent in Spanish" is `agent`. */
const INTENTS = ['main', 'repeat', 'back', 'agent', 'language', 'exit', 'help'] as const;

export const intentOf = memoise((label): Intent => {
  const passage = Passage.of(label);
  return INTENTS.find((intent) => passage.has(intent)) ?? 'other';
});

/** Whether choosing an option may change something. A label that gives no clue counts as one that does. */
export const changesSomething = memoise((label): boolean => {
  const passage = Passage.of(label);
  if (passage.length === 0) return true;
  const harmless = passage.find('harmless');
  const risks = passage.without(harmless).find('changes');
  // "To hear about payments" only informs; "to hear and delete messages" does more.
  if (passage.match('informs', 0)) {
    return risks.some(({ from }) => isConjunction(passage.term(from - 1)) || isConjunction(passage.term(from - 2)));
  }
  if (risks.length > 0) return true;
  const verbEnd = passage.match('actions', 0);
  if (!verbEnd || intentOf(label) !== 'other' || harmless.some(({ from }) => from < verbEnd)) return false;
  return !passage.find('safeActions').some(({ from }) => from < verbEnd);
});

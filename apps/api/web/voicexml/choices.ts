import type { ActiveGrammar, Grammar, InputRequest, Utterance } from '#libs/voicexml/index';
import type { Choice, Field } from './schemas.js';

/** A keypad's worth. A grammar with more sentences gets a text box. */
const MAX_CHOICES = 12;

type Offer = Pick<Field, 'type' | 'choices' | 'open'>;

/** What a field's own grammars take. Words make better buttons than keys. */
export function offerOf(grammars: readonly Grammar[], builtin: string | undefined): Offer {
  const type = builtin?.split('?')[0];
  const takesNoKeys = grammars.length > 0 && grammars.every(({ mode }) => mode === 'voice');
  if (type === 'boolean') {
    const keys = (name: string, usual: string): string =>
      new RegExp(`[?;]${name}=(.)`).exec(builtin ?? '')?.[1] ?? usual;
    const choices = [
      { label: 'Yes', value: takesNoKeys ? 'yes' : keys('y', '1') },
      { label: 'No', value: takesNoKeys ? 'no' : keys('n', '2') },
    ];
    return { type, choices, open: false };
  }
  // A date picker would give what such a field cannot take.
  if (type !== undefined) return { type: takesNoKeys ? undefined : type, choices: [], open: true };
  const spoken = grammars.filter(({ mode }) => mode === 'voice');
  const listings = (spoken.length > 0 ? spoken : grammars).map((grammar) => grammar.samples(MAX_CHOICES));
  const inputs = [...new Set(listings.flatMap((listing) => listing.inputs))].filter(Boolean);
  const open = inputs.length > MAX_CHOICES || listings.some(({ complete }) => !complete);
  return { choices: open ? [] : inputs.map((value) => ({ label: value, value })), open };
}

/** One button for each choice, option or link, whose keys and words are grammars of their own. */
function buttonsOf(grammars: readonly ActiveGrammar[]): Choice[] {
  return [...new Set(grammars.map(({ owner }) => owner))].flatMap((owner) => {
    const own = grammars.filter((each) => each.owner === owner);
    const [keys, words] = ['dtmf', 'voice'].map(
      (mode) => own.find(({ grammar }) => grammar.mode === mode)?.grammar.samples(1).inputs[0],
    );
    const value = keys ?? words;
    return value ? { label: own[0]?.label ?? words ?? '', value, keys } : [];
  });
}

/** What the item that waits takes, and the ways out of it. */
export function offersIn({ grammars }: InputRequest): { offer: Offer; links: Choice[] } {
  const isListed = ({ role, level }: ActiveGrammar): boolean => level === 'item' && ['choice', 'option'].includes(role);
  const isFree = ({ role, level }: ActiveGrammar): boolean =>
    role === 'field' || (role === 'form' && level === 'dialog');
  const free = grammars.filter(isFree);
  const offer = offerOf(
    free.map(({ grammar }) => grammar),
    free.find(({ builtin }) => builtin)?.builtin,
  );
  const choices = [...buttonsOf(grammars.filter(isListed)), ...offer.choices];
  return {
    offer: { ...offer, choices, open: offer.open || choices.length === 0 },
    links: buttonsOf(grammars.filter((each) => !isListed(each) && !isFree(each))),
  };
}

/** Keys if a grammar takes the text as keys, where `*` is the decimal point. Otherwise it is said. */
export function utteranceOf(text: string, { grammars, terminator }: InputRequest): Utterance {
  const takes = (mode: string, input: string): boolean =>
    grammars.some(({ grammar }) => grammar.mode === mode && grammar.match(input).full);
  const keys = text.replaceAll(/[\s:()/-]/g, '').replace('.', '*');
  if (!/^[\d*#]+$/.test(keys)) return { kind: 'speech', text };
  const bare = terminator && keys.endsWith(terminator) ? keys.slice(0, -1) : keys;
  const isKeyed = takes('dtmf', keys) || takes('dtmf', bare) || !takes('voice', text);
  return isKeyed ? { kind: 'keys', keys } : { kind: 'speech', text };
}

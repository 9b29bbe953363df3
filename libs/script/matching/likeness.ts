import { distance } from 'fastest-levenshtein';
import { soundsAlike } from '#libs/map/reading/tokens';
import { isExact, type Term } from './terms.js';

/** "Billing" and "building" are a quarter apart; "north" and "south", "debit" and "credit" two fifths and more. */
const NEAR_SHARE = 0.3;
const OPPOSING = /^(?:un|in|im|dis|de|non|en|ex|out|re)/;

/** "Lock" and "unlock", "increase" and "decrease": a letter or two, and the other meaning. */
function areOpposed(a: string, b: string): boolean {
  const [stemA, stemB] = [a.replace(OPPOSING, ''), b.replace(OPPOSING, '')];
  return a !== b && (stemA === b || stemB === a || (stemA === stemB && stemA.length > 2));
}

/** Whether two terms are one word to the ear, or to a recogniser's. */
export function areHomophones(a: Term, b: Term): boolean {
  if (a.weight === 'negation' || b.weight === 'negation') return false;
  return soundsAlike(a.form, b.form) && !areOpposed(a.form, b.form);
}

/** Whether one run of ordinary words is spelt so like another that it may be a mishearing of it. */
export function areNear(expected: readonly Term[], heard: readonly Term[]): boolean {
  if ([...expected, ...heard].some(isExact)) return false;
  const [a = '', b = ''] = [expected, heard].map((terms) =>
    terms
      .filter(({ weight }) => weight !== 'slight')
      .map(({ form }) => form)
      .join(''),
  );
  if (expected.some((term) => heard.some(({ form }) => areOpposed(term.form, form))) || areOpposed(a, b)) return false;
  return soundsAlike(a, b) || distance(a, b) <= NEAR_SHARE * Math.max(a.length, b.length);
}

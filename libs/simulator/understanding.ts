import { isSpoken, phraseOf } from '#libs/map/inputs';
import { soundsAlike, tokensOf } from '#libs/map/reading/tokens';
import { asks, type IvrState } from './ivr.js';

const tokensIn = (words: string): string[] => words.split(/\s+/).flatMap(tokensOf);

/** The `say:` inputs that a state listens for. */
export function spokenInputsAt(state: IvrState): string[] {
  return asks(state) ? Object.keys(state.keys ?? {}).filter(isSpoken) : [];
}

/** The longest of the inputs whose words are among those heard, as a recogniser may have written them. */
export function understand(words: string, inputs: readonly string[]): string | undefined {
  const heard = tokensIn(words);
  const isHeard = (input: string): boolean => {
    const wanted = tokensIn(phraseOf(input));
    const isAt = (from: number): boolean => wanted.every((token, at) => soundsAlike(token, heard[from + at] ?? ''));
    return wanted.length > 0 && (heard.some((_, from) => isAt(from)) || soundsAlike(wanted.join(''), heard.join('')));
  };
  return inputs.filter(isHeard).sort((a, b) => b.length - a.length)[0];
}

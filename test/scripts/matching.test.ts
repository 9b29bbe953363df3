import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Match } from '#libs/script/matching/match';
import { parsePattern, PatternError } from '#libs/script/matching/pattern';

/** `|` in what is heard is a pause. `audio` answers every second reading. */
async function passes(expected: string, heard: string, audio?: boolean) {
  const texts = heard.split('|');
  const transcriber = {
    read: async () => texts,
    couldBe: async (_, __, all) => (audio === undefined ? undefined : all.map(() => audio)),
  };
  const excerpt = { segments: texts.map(() => ({})), recording: () => undefined };
  const match = await Match.of([{ pattern: parsePattern(expected), optional: false }], excerpt, transcriber);
  return (await match.passing('whole')) !== undefined;
}

test.each([
  ['For sales, press 1.', 'for SALES press one'],
  ['Press 2 for tea', 'Press to | four tea.'],
  ['Your balance is $200.', 'Your balance is two | hundred dollars.'],
  ['It is $12.05', 'It is twelve dollars and five cents'],
  ['It is $1,106.00', 'It is one thousand, one hundred and six dollars'],
  ['There are twenty-six', 'There are 26.'],
  ['Dial 415', 'Dial 4, 1, | five.'],
  ['Room 405', 'Room four oh five'],
  ['A 28.8 modem', 'A twenty eight point eight modem'],
  ['Open at 9:00 a.m.', 'Open at nine AM'],
  ['Enter 34 followed by #', 'Enter thirty four followed by the pound key.'],
  ['Press * or hash', 'Press star or number sign'],
  ["We didn't find your voicemail", 'We did not find your voice mail'],
  ['For sales, press 1', 'For sails, press won'],
  ['For billing questions, press 1', 'For building questions, press 1'],
  ['A crew is on its way', 'The crew is on its way'],
  ['Good (morning|evening). ... press 9', 'Good evening. For this and that, press 9'],
  ['You owe ${number} (today|)', 'You owe $80.'],
])('%s passes as %s', async (expected, heard) => expect(await passes(expected, heard, false)).toBe(true));

test.each([
  ['Press 1', 'Press 2'],
  ['Press 1', 'Press 15'],
  ['Press 2 to go on', 'Press 4 to go on'],
  ['Press star', 'Press pound'],
  ['It is $200', 'It is $2,000'],
  ['It is $12.50', 'It is $1250'],
  ['It is fifteen euros', 'It is fifty euros'],
  ['It is 15 euros', 'It is 15 dollars'],
  ['Open on Tuesday', 'Open on Thursday'],
  ['It is now ready', 'It is not ready'],
  ['It is locked', 'It is unlocked'],
  ['To increase it, press 1', 'To decrease it, press 1'],
  ['For a debit card, press 1', 'For a credit card, press 1'],
  ['For cards, press 1', 'For cards, press 1. For tea, press 2.'],
  ['Good (morning|evening)', 'Good night'],
  ['There are {number} left', 'There are none left'],
  ['...', ''],
])('%s fails as %s', async (expected, heard) => {
  expect([await passes(expected, heard, false), await passes(expected, heard)]).toEqual([false, false]);
});

test('the audio can clear a misheard key, but cannot supply a key, a "not" or an option', async () => {
  expect(await passes('For tea, press 3.', 'For tea, press free.', true)).toBe(true);
  expect(await passes('For tea, press 3.', 'For tea, press', true)).toBe(false);
  expect(await passes('It is not ready', 'It is ready', true)).toBe(false);
  expect(await passes('It is ready', 'It is not ready', true)).toBe(false);
  expect(await passes('For tea, press 1. For milk, press 2. Thanks.', 'For tea, press 1. Thanks.', true)).toBe(false);
});

test('a wrong digit does not pass on the strength of a misheard word beside it', async () => {
  // As a decoder does, this weighs whole texts: the words put right gain more than the digit loses.
  const fit = (text) => (/or stay/i.test(text) ? 20 : 0) + (text.includes('415') ? 10 : 0);
  const transcriber = {
    read: async () => ['Dial 415. Force T on the line.'],
    couldBe: async (_, written, all) => all.map((text) => fit(text) >= fit(written) - 6),
  };
  const verdict = async (script) => {
    const match = await Match.of([{ pattern: parsePattern(script), optional: false }], { segments: [{}] }, transcriber);
    return (await match.passing('whole')) !== undefined;
  };
  expect([await verdict('Dial 415. Or stay on the line.'), await verdict('Dial 416. Or stay on the line.')]).toEqual([
    true,
    false,
  ]);
});

test('a number is put to the audio whole, and as the recogniser wrote it', async () => {
  const asked = [];
  const transcriber = { read: async () => ['Dial 4, 1, 5.'], couldBe: async (_, __, all) => void asked.push(...all) };
  const match = await Match.of(
    [{ pattern: parsePattern('Dial 416.'), optional: false }],
    { segments: [{}] },
    transcriber,
  );
  expect(await match.passing('whole')).toBeUndefined();
  expect(asked).toEqual(['Dial 4, 1, 6.']);
});

test('it does not matter where the pauses fall', () => {
  const words = 'You owe two hundred and six dollars for account 4 1 5 To pay press 1 for voice mail press pound'.split(
    ' ',
  );
  const pauses = fc.array(fc.boolean(), { minLength: words.length, maxLength: words.length });
  const script = 'You owe $206 for account 415. To pay, press 1. For voicemail, press #.';
  const holds = (at) => passes(script, words.map((word, index) => word + (at[index] ? '|' : ' ')).join(''));
  return fc.assert(fc.asyncProperty(pauses, holds), { seed: 7, numRuns: 100 });
});

test('any text is a pattern or is refused as one, and can be held against any other', () => {
  const pieces = fc.constantFrom(...'( ) | { } ... {number} $ 5 . , one hundred and # é 😀 x : words'.split(' '), ' ');
  const text = fc.array(pieces, { maxLength: 20 }).map((all) => all.join(''));
  const holds = (expected, heard) =>
    passes(expected, heard).then(
      () => true,
      (error) => error instanceof PatternError,
    );
  return fc.assert(fc.asyncProperty(text, text, holds), { seed: 7, numRuns: 500 });
});

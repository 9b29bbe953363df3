import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { imprintOf } from '#libs/audio/imprint';
import { partingsOf } from '#libs/audio/partings';
import { joinSamples } from '#libs/audio/samples';
import { silence, TrialLine } from '#libs/audio/trial-line';
import { synthesise } from '#libs/speech/voice';
import { wordsByEar } from './by-ear.js';
import { differences } from './diff.js';

let seed = 0;

/** Recordings joined with no pause, as one call on a bad line heard them. */
async function heard(recordings: string[]) {
  const parts = await Promise.all(recordings.map((text) => synthesise(text)));
  const line = new TrialLine({ noiseDb: -52, loss: 0.01, gainDb: seed % 5, aLaw: seed % 2 === 0 }, ++seed);
  const frames = [...line.frames(joinSamples([silence(100 + seed), ...parts, silence(100)]))];
  return imprintOf(joinSamples(frames.map(({ samples, lost }) => (lost ? silence(20) : samples))));
}

/** Each phrase is what the recogniser wrote, and then what was played. */
async function mapOf(...phrases: string[][]) {
  const sounds = {};
  for (const [at, [text, ...played]] of phrases.entries()) sounds[`s${at}`] = { text, imprint: await heard(played) };
  const node = {
    id: 'n1',
    kind: 'hangup',
    transcript: phrases.map(([written]) => written).join(' '),
    phrases: phrases.map(([written], at) => ({ sound: `s${at}`, words: written.split(' ').length })),
  };
  return { root: 'n1', complete: true, nodes: [node], edges: [], sounds };
}

const right = (text: string) => [text, text];
const changes = (older, newer) => differences(older, newer).map(({ message }) => message);

describe('a prompt whose words differ between two maps', () => {
  const played = 'Please wait for an adviser.';

  it('has not changed if its sound is the same, whichever map misheard it', async () => {
    const [good, bad] = [await mapOf(right(played)), await mapOf(['Please wait for a nerd visor.', played])];
    expect([changes(good, bad), changes(bad, good)]).toEqual([[], []]);
    expect(changes(good, { ...bad, sounds: undefined })).toHaveLength(1);
  });

  it('has changed if one word sounds different, and only that word is named', async () => {
    const older = await mapOf(right(played), right('Your debit card is blocked.'));
    const newer = await mapOf(['Police wake four a nerd visor.', played], right('Your credit card is blocked.'));
    expect(changes(older, newer)).toEqual([
      expect.stringMatching(/"adviser. Your debit card is", and now says "adviser. Your credit card is"/),
    ]);
  });

  it('may have another number in the same phrase, but no other word besides', async () => {
    const older = await mapOf([
      'There are 8 parcels waiting at the depot.',
      'There are',
      'eight',
      'parcels waiting at the depot.',
    ]);
    const written = 'There are 35 parcels missing at the depot.';
    const saying = (end: string) => mapOf([written, 'There are', 'thirty five', end]);
    expect(changes(older, await saying('parcels waiting at the depot.'))).toEqual([]);
    expect(changes(older, await saying('parcels missing at the depot.'))).toHaveLength(1);
  });

  it('may have anything short where a number was a recording of its own', async () => {
    const saying = (value: string[]) => mapOf(right('Your place in line is'), value, right('Please stay with us.'));
    const [older, misheard] = [await saying(['14', 'fourteen']), await saying(['Thank you.', 'thirty two'])];
    expect(changes(older, misheard)).toEqual([]);
    expect(changes(await saying(['100 and 6.', 'one hundred and six']), misheard)).toEqual([]);
    expect(changes(older, await saying(right('not known at this time.')))).toHaveLength(1);
  });

  it('may gain a number that was a recording of its own, but not lose one', async () => {
    const [start, end] = [right('Your place in line is'), right('Please stay with us.')];
    const [without, whole] = [await mapOf(start, end), await mapOf(start, ['14', 'fourteen'], end)];
    expect([changes(without, whole).length, changes(whole, without).length]).toEqual([0, 1]);
  });

  it('may be divided into phrases in another way', async () => {
    const older = await mapOf(['The fine it.', 'The fine is'], ['15', 'fifteen'], right('dollars.'));
    expect(changes(older, await mapOf(['The fine is 70', 'The fine is', 'seventy'], right('dollars.')))).toEqual([]);
  });

  it('may have had its first word taken for a short sound', async () => {
    const whole = await mapOf(right('Please send us a letter.'));
    const parted = await mapOf(['to', 'two'], right('send us a letter.'));
    parted.sounds['s0'].imprint = parted.sounds['s0'].imprint.slice(0, 140);
    expect([changes(whole, parted), changes(parted, whole)]).toEqual([[], []]);
    expect(changes(await mapOf(right('Please send us a photo.')), parted)).toHaveLength(1);
  });

  it('has changed if a word has taken the place of a number', async () => {
    const older = await mapOf(['Your balance is 90.', 'Your balance is', 'ninety.']);
    expect(changes(older, await mapOf(['Your balance is hidden.', 'Your balance is', 'hidden.']))).toHaveLength(1);
  });
});

it('gives a recording the words that a map has for it, but believes the recogniser about a key', async () => {
  const [rates, cards] = ['To hear our rates, press 1.', 'To hear our fees, press 2.'];
  const map = await mapOf(right(cards), right(rates));
  const wordsFor = async (text: string, played: string) => wordsByEar(map, { text, imprint: await heard([played]) });
  expect(await wordsFor('To hear our fees depressed one.', rates)).toBe(rates);
  expect(await wordsFor('To hear our news, press 1.', 'To hear our news, press 1.')).toBeUndefined();
  expect(await wordsFor('To hear our rates, press 9.', rates)).toBeUndefined();
});

it('finds no parting in any imprint against itself, and survives garbage', () => {
  const imprint = fc.oneof(fc.string({ unit: 'binary' }), fc.stringMatching(/^[\w.-]{0,200}$/, { size: 'large' }));
  const property = fc.property(imprint, imprint, (one, other) => {
    expect(partingsOf(one, one, 4) ?? []).toEqual([]);
    expect((partingsOf(one, other, 4) ?? []).every(({ ms }) => ms > 0)).toBe(true);
  });
  fc.assert(property, { seed: 1 });
});

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MAX_WORDS, readPrompt, wordsOf } from './read.js';

const read = (text) => readPrompt(wordsOf(text));
const listed = (reading) => reading.options.map(({ key, label }) => `${key}=${label.toLowerCase()}`).join('; ');
const SEEDED = { seed: 22, numRuns: 300 };

describe('options', () => {
  test.each([
    ['For sales, press 1. For parts, please press two.', '1=for sales; 2=for parts'],
    ['Press 1 for sales, 2 for parts, or 0 to leave.', '1=for sales; 2=for parts; 0=to leave'],
    ['press one for sales two for parts or zero for help', '1=for sales; 2=for parts; 0=for help'],
    ['Press 4 or 6 to set the volume.', '4=to set the volume; 6=to set the volume'],
    ['For Ann, dial 4 1 5. For Bo, dial five hundred.', '415=for ann; 500=for bo'],
    ['For Ann, dial 4, 1, 5. For Bo, dial extension two oh two.', '415=for ann; 202=for bo'],
    ['For fares, press or say 1. To finish, press the pound key.', '1=for fares; #=to finish'],
    ['For sales, press 1. For parts, 4. For the rest, 0.', '1=for sales; 4=for parts; 0=for the rest'],
    ['Sales, press 1. Members, press 2.', '1=sales; 2=members'],
    ['For billing, press 1 for sales, press 2', '1=for billing; 2=for sales'],
    ['Thanks for calling Acme press 1 for sales press 2 for parts', '1=for sales; 2=for parts'],
    ['For sales, press 1. Press 2 for parts.', '1=for sales; 2=for parts'],
    ['For fares, press you. For maps, press free. For more, press start.', '2=for fares; 3=for maps; *=for more'],
    ['For fares, press A. For maps, press form. For more, press #2.', '8=for fares; 4=for maps; 2=for more'],
    ['for fares press to for maps press for', '2=for fares; 4=for maps'],
    [
      'Which list? Press 0, 4, new orders. 1, 4, old orders. 4, 4, returns.',
      '0=for new orders; 1=for old orders; 4=for returns',
    ],
    ['Press 1 for sales. 2, 4 or 6 for support.', '1=for sales; 2=for support; 4=for support; 6=for support'],
    [
      'To hear the amount to the pressed one. For the press office, press 2.',
      '1=to hear the amount to the; 2=for the press office',
    ],
    ['Press 1 4 sales. Press 2 2 hear more.', '1=for sales; 2=to hear more'],
    ['For fares, Chris 1. For maps, pressed 2.', '1=for fares; 2=for maps'],
    ['For fares, press blue. For maps, press 2.', 'undefined=for fares; 2=for maps'],
    ['For fares, blah 3. To go back, Prestar.', '3=for fares; *=to go back'],
    ['For fares, press. For maps, press 3.', 'undefined=for fares; 3=for maps'],
    ['Main menu. 1 for fares, 2 for maps.', '1=for fares; 2=for maps'],
    ['Are you a member? Press 1. All other callers, please hold.', '1=are you a member; timeout=all other callers'],
    ['We are next to the park for fares press 1', '1=for fares'],
    ['Precion en número 1 para ventas. Marquisero para salir.', '1=para ventas; 0=para salir'],
    ['For fares, press 1 once.', '1=for fares'],
    ['For plan 1, press 1. For plan 2, press 5.', '1=for plan 1; 5=for plan 2'],
    ['For the press office, press 4. For press enquiries, press 5.', '4=for the press office; 5=for press enquiries'],
    ['For fares, press 1. Or stay on the line for a person.', '1=for fares; timeout=for a person'],
    ['For fares, press 1. For all other calls, please hold.', '1=for fares; timeout=for all other calls'],
    ['Please continue to hold, or press 1 to leave a message.', '1=to leave a message'],
    ['If this is an emergency hang up and dial 911 for results press 1', '1=for results'],
    ['For fares press 1. We are open 9 to 5, and from 10 to 2 on Saturday.', '1=for fares'],
    [
      'For English, press 1. Para español, oprima dos. Pour le français, appuyez sur le 3. Für Deutsch drücken Sie die Vier',
      '1=for english; 2=para español; 3=pour le français; 4=für deutsch',
    ],
    ['Marque 1 para ventas, o la tecla de número para salir.', '1=para ventas; #=para salir'],
    ["Pour l'aide, tapez étoile. Sinon, restez en ligne.", "*=pour l'aide; timeout=sinon"],
    ['Für Tarife bitte die Eins drücken, zum Beenden die Rautetaste drücken.', '1=für tarife; #=zum beenden'],
  ])('%s', (text, expected) => expect(listed(read(text))).toBe(expected));

  test.each([
    'Please dial 1-800-555-0100, or dial 555 0100.',
    'Your balance is $200, due on the 2nd at 5 p.m.',
    'You have 2 new messages.',
    'You pressed 5.',
    'Please stay on the line.',
    'Please select one of the following.',
    'Enter your PIN, then press pound.',
    'Speak after the tone. When done, hang up or press the pound key.',
    "En cas d'urgence, composez le 15.",
  ])('no option is heard in: %s', (text) => expect(read(text).options).toEqual([]));

  test('an option leaves out the error message that is glued before it', () => {
    const words = wordsOf('that was an invalid entry for fares please press 1 now');
    expect(readPrompt(words)).toMatchObject({ rejects: true, options: [{ from: 5, to: 11, keyFrom: 9, keyTo: 10 }] });
  });

  test('where the words allow both, pauses decide which key a label belongs to', () => {
    const heard = (pauseAfter) =>
      wordsOf('for fares press 1 for maps press 2 for trains').map(({ text }) => ({
        text,
        pauseMs: pauseAfter.includes(text) ? 500 : 0,
      }));
    expect(listed(readPrompt(heard(['1', '2'])))).toBe('1=for fares; 2=for maps');
    expect(listed(readPrompt(heard(['fares', 'maps'])))).toBe('1=for maps; 2=for trains');
  });

  test('any regular menu is read, whatever its punctuation', () => {
    const labels = [
      'for sales',
      'to hear our hours',
      'if you are a doctor',
      'to talk to a nurse',
      'for a quote for a van',
    ];
    const names = ['one', 'two', 'three', 'four', 'five'];
    const menus = fc.record({
      chosen: fc.shuffledSubarray(labels, { minLength: 2 }),
      greeting: fc.constantFrom('', 'Welcome to Acme. ', 'thank you for calling Acme ', 'Sorry, invalid entry, '),
      marks: fc.array(fc.constantFrom('', ',', '.'), { minLength: 10, maxLength: 10 }),
      keyFirst: fc.boolean(),
      spelt: fc.boolean(),
    });
    const property = fc.property(menus, ({ chosen, greeting, marks, keyFirst, spelt }) => {
      const options = chosen.map((label, at) => {
        const parts = [label, `press ${spelt ? names[at] : at + 1}`];
        return (keyFirst ? parts.toReversed() : parts).map((part, side) => part + marks[2 * at + side]).join(' ');
      });
      const expected = chosen.map((label, at) => `${at + 1}=${label}`).join('; ');
      expect(listed(read(greeting + options.join(' ')))).toBe(expected);
    });
    fc.assert(property, SEEDED);
  });
});

describe('what an option does', () => {
  const option = (label) => read(`${label}, press 1.`).options[0];

  test.each([
    'To pay by card',
    'If that is correct',
    'To transfer funds',
    'To record a greeting',
    'To hear and delete your messages',
    'To continue',
    'To frobnicate your plan',
    'Para borrar el mensaje',
    'Pour faire un virement',
    'Um Ihre Karte zu sperren',
  ])('"%s" may change something', (label) => expect(option(label).changes).toBe(true));

  test.each([
    'To hear recent payments',
    'To cancel and go back',
    'To check your order status',
    'For opening hours',
    'Para consultar su saldo',
    'Um Ihren Kontostand zu hören',
  ])('"%s" changes nothing', (label) => expect(option(label).changes).toBe(false));

  test('words on both sides of the key count towards a change', () => {
    expect(read('For your list, press 1 to delete it.').options[0].changes).toBe(true);
  });

  test.each([
    ['To go back', 'back'],
    ['For the previous message', 'other'],
    ['To go back to the main menu', 'main'],
    ['To hear these options again', 'repeat'],
    ['For repeat prescriptions', 'other'],
    ['For help', 'help'],
    ['To speak with a representative', 'agent'],
    ['Para español', 'language'],
    ['To end this call', 'exit'],
  ])('"%s" is %s', (label, intent) => expect(option(label).intent).toBe(intent));
});

describe('requests', () => {
  test.each([
    ['Key in your eight digit account number, followed by the hash key.', 'account number', '#', false],
    ['Enter your P.I.N. Press pound when finished.', 'pin', '#', true],
    ["If you know your party's extension, you may dial it now. For sales, press 1.", 'extension', undefined, false],
    ['Password.', 'password', undefined, true],
    ['Login incorrect mailbox', 'mailbox', undefined, false],
    ['Ingrese su número de cuenta seguido de la tecla gato.', 'numero de cuenta', '#', false],
    ['Composez votre mot de passe suivi du dièse.', 'mot de passe', '#', true],
    ['Geben Sie bitte Ihre Geheimzahl ein und drücken Sie die Rautetaste.', 'geheimzahl', '#', true],
  ])('%s', (text, name, terminator, secret) => {
    const { request } = read(text);
    expect([request.name, request.terminator, request.secret]).toEqual([name, terminator, secret]);
  });

  test.each([
    'Please enter a valid option.',
    'Please make a selection.',
    'To enter your account number, press 1.',
    'Invalid password.',
    'Check the number and dial again.',
    'After the tone, say your name and number.',
  ])('no value is asked for in: %s', (text) => expect(read(text).request).toBeUndefined());
});

test.each([
  ['Sorry, I did not understand your response.', 'rejects'],
  ['We could not find that account.', 'rejects'],
  ['Sorry, we are closed.', ''],
  ['If the number is incorrect, press 2.', ''],
  ["We didn't get your selection.", 'missesInput'],
  ['Please hold while we connect you.', 'transfers'],
  ['To be transferred, press 0.', ''],
  ['Please wait while we look that up.', 'stalls'],
  ['Please leave your message after the tone.', 'records'],
  ['This call may be recorded. To leave a message, press 2.', ''],
  ['Hello, this is Sam, how can I help?', 'person'],
  ['How can we help? For sales, press 1.', ''],
  ['Thank you for calling. Goodbye.', 'closes'],
  ['It is done. Thank you for calling Acme.', 'closes'],
  ['Good morning. Thank you for calling Acme.', ''],
  ['Opción inválida. Hasta luego.', 'rejects closes'],
  ['Laissez votre message après le bip.', 'records'],
  ['Einen Moment bitte, wir verbinden Sie.', 'transfers'],
])('"%s" raises: %s', (text, flags) => {
  const raised = Object.entries(read(text)).filter(([, value]) => value === true);
  expect(raised.map(([name]) => name).join(' ')).toBe(flags);
});

test('words past the limit are not read', () => {
  expect(listed(read(`For fares, press 1. ${'la '.repeat(MAX_WORDS)}. For maps, press 2.`))).toBe('1=for fares');
});

test('changing a reading does not change the next one', () => {
  read('For fares, press 1.').options[0].key = '9';
  expect(listed(read('For fares, press 1.'))).toBe('1=for fares');
});

test('any jumble of words gives spans that lie in order inside it', () => {
  const likely = 'press dial for to or and 1 2 4 14 two, pound. # * enter your pin it hold then die drücken'.split(' ');
  const word = fc.record({
    text: fc.oneof({ weight: 6, arbitrary: fc.constantFrom(...likely) }, fc.string({ unit: 'binary' })),
    pauseMs: fc.constantFrom(0, 0, 0, 200, 900),
  });
  const property = fc.property(fc.array(word, { maxLength: 30, size: 'max' }), (words) => {
    const { options, request } = readPrompt(words);
    const orders = options.map(({ from, keyFrom, keyTo, to }) => [
      0,
      from,
      keyFrom,
      keyTo - 1,
      to - 1,
      words.length - 1,
    ]);
    if (request) orders.push([0, request.from, request.to - 1, words.length - 1]);
    for (const order of orders) expect(order).toEqual(order.toSorted((a, b) => a - b));
  });
  fc.assert(property, { ...SEEDED, numRuns: 2000 });
});

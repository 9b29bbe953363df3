import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readPrompt, wordsOf } from './read.js';

const read = (text: string) => readPrompt(wordsOf(text));
const inputsIn = (text: string) =>
  read(text)
    .options.map(({ key }) => key?.replace('say:', '~'))
    .join(' ');

describe('spoken options', () => {
  it.each([
    ['Say billing.', '~billing'],
    ['For your balance, say balance. To go back, say go back.', '~balance ~go back'],
    ['For your balance say balance for orders say orders', '~balance ~orders'],
    ['You can say billing, orders or agent.', '~billing ~orders ~agent'],
    ['Please say "opening hours", "talk to an agent", or "main menu".', '~opening hours ~talk to an agent ~main menu'],
    ['Say billing for your bill, or say orders to track a parcel.', '~billing ~orders'],
    ['Please say billing for orders.', '~billing ~orders'],
    ['Say balance for your balance.', '~balance'],
    ['Say agent at any time.', '~agent'],
    ['Is that right? Please say yes or no.', '~yes ~no'],
    ['We close at six. Would you like to hear that again?', '~yes ~no'],
    ['For sales, press 1. For your balance, say balance.', '1 ~balance'],
    ['Say billing, orders, or press 0 for an agent.', '~billing ~orders 0'],
    ['Para su saldo, diga saldo. Puede decir facturas o pedidos.', '~saldo ~facturas ~pedidos'],
    ['Pour votre solde, dites solde.', '~solde'],
    ['Sagen Sie Rechnung oder Bestellung.', '~rechnung ~bestellung'],
    ['Souhaitez-vous continuer ?', '~oui ~non'],
  ])('are found in %j', (text, inputs) => expect(inputsIn(text)).toBe(inputs));

  it.each([
    ['For fares, press or say 1. For times, say or press 2.', '1 2'],
    ['Say billing or press 2. Say orders, or press 3.', '2 3'],
    ['For billing, press 2 or say billing. For orders, say orders or press 3.', '2 3'],
    ['For billing, press 1 or say one.', '1'],
    ['Say billing or orders, or press 1 for billing, 2 for orders.', '1 2'],
  ])('give way to their keys in %j', (text, inputs) => expect(inputsIn(text)).toBe(inputs));

  it.each([
    'Please say your account number.',
    'After the tone, say your name and number.',
    'Our customers say great things about us.',
    'We are sorry to say goodbye.',
    'Are you still there?',
    'Would you like sales or support?',
    'Do you have a question? Visit our website.',
  ])('are not found in %j', (text) => expect(inputsIn(text)).toBe(''));

  it('keep their label, purpose and risk', () => {
    expect(read('To close your account, say finished. To start over, say main menu.').options).toMatchObject([
      { label: 'To close your account', changes: true },
      { intent: 'main', changes: false },
    ]);
  });

  it('lie within the prompt, whatever its words', () => {
    const word = fc.oneof(
      fc.constantFrom(...'say Say or for to press 1 billing, yes? is that right? you can .'.split(' ')),
      fc.string(),
    );
    fc.assert(
      fc.property(fc.array(word, { maxLength: 30 }), (words) => {
        const text = words.join(' ');
        for (const { key, from, to } of read(text).options.filter((option) => option.key?.startsWith('say:'))) {
          expect(key).toMatch(/^say:\S/);
          expect(0 <= from && from < to && to <= wordsOf(text).length).toBe(true);
        }
      }),
      { seed: 7, numRuns: 300 },
    );
  });
});

describe('an open question', () => {
  it.each([
    ['In a few words, tell me why you are calling.', true, false],
    ['Hi, this is Ava, your virtual assistant. How can I help you today?', true, false],
    ['Thanks for calling the bank. How can I help you?', true, true],
    ['Hello, this is Robin speaking. How can I help you?', false, true],
    ['How can we help? For sales, press 1.', false, false],
    ['After the tone, state the reason for your call.', false, false],
  ])('in %j: %s, and maybe from a person: %s', (text, open, person) => {
    expect([read(text).open !== undefined, read(text).person]).toEqual([open, person]);
  });
});

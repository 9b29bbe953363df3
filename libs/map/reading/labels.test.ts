import { expect, test } from 'vitest';
import { answerFor, labelLikeness, mentions } from './labels.js';
import { readPrompt, wordsOf } from './read.js';

test.each([
  ['To report an outage', 'For outages'],
  ['If you are moving', 'For moving'],
  ['To pay your bill', 'For bill payments'],
  ['To speak to an agent', 'For an operator'],
  ['To call the help desk', 'For the helpdesk'],
  ['Para pagar su factura', 'Para pagos de facturas'],
])('"%s" and "%s" are one option', (a, b) => expect(labelLikeness(a, b)).toBeGreaterThanOrEqual(0.6));

test.each([
  ['For billing', 'For moving', 0],
  ['to listen to music on hold', 'to hear a sample submenu', 0],
  ['For maps of the north wing', 'For maps of the south wing', 0.5],
  ['To start service', 'To stop service', 0.5],
  ['', '', 0],
])('"%s" and "%s" are not', (a, b, most) => expect(labelLikeness(a, b)).toBeLessThanOrEqual(most));

test.each([
  ['For cancelling your orders', 'cancel order', true],
  ['To make a payment', 'PAY', true],
  ['For careers', 'car', false],
  ['For a credit card', 'debit card', false],
  ['For sales', '', false],
])('"%s" mentions "%s": %s', (text, phrase, expected) => expect(mentions(text, phrase)).toBe(expected));

test.each([
  ['Please enter your password followed by the pound key.', ['account number', 'password'], 'password'],
  ['Key in your eight digit account number.', ['pin', 'account number'], 'account number'],
  ['Enter your account number.', ['accountNumber'], 'accountNumber'],
  ['Enter your personal identification number.', ['pin'], 'pin'],
  ['Enter the P.I.N. for your account.', ['account number', 'PIN'], 'PIN'],
  ['Enter your account PIN.', ['account'], undefined],
  ['Enter the phone number on your account.', ['account number'], undefined],
  ['Enter your card number.', ['account number', 'number'], undefined],
  ['Enter your account or card number.', ['card number'], 'card number'],
  ['Enter your new password.', ['password'], undefined],
  ['Enter your new password.', ['password', 'new_password'], 'new_password'],
  ["Enter the payee's account number.", ['account number'], undefined],
  ['Enter the account number you wish to transfer to.', ['account number'], undefined],
  ['Enter your savings account number.', ['checking account', 'savings account'], 'savings account'],
  ['Enter your order number.', ['order'], 'order'],
  ['Enter your order number.', ['number', 'ticket number'], undefined],
  ['Enter the number you wish to call.', ['account number'], undefined],
  ['Comedian Mail. Mailbox?', ['mailbox number', 'password'], 'mailbox number'],
  ['Ingrese su número de cuenta.', ['account number', 'pin'], 'account number'],
  ['Composez votre mot de passe.', ['password'], 'password'],
])('"%s" with %j is answered by %s', (text, names, expected) => {
  expect(answerFor(readPrompt(wordsOf(text)).request, text, names)).toBe(expected);
});

import type { Ivr } from '#libs/simulator/ivr';
import { mapOf, toneWav } from '../report/sample-maps.js';
import { vxml } from './voicexml-site.js';

export const MARKUP = '<img src=x onerror=alert(1)>';

export const LIBRARY: Ivr = {
  start: 'main',
  manners: { timeoutMs: 2500, responseDelayMs: 100 },
  states: {
    main: { kind: 'menu', say: ['For opening hours, press 1.'], keys: { 1: 'hours' } },
    hours: { kind: 'hangup', say: ['We open at noon. Goodbye.'] },
  },
};

export const CHANGED: Ivr = {
  ...LIBRARY,
  states: {
    main: {
      kind: 'menu',
      say: ['For opening hours, press 1.', 'For renewals, press 2.'],
      keys: { 1: 'hours', 2: 'cut' },
    },
    hours: { kind: 'hangup', say: ['We are closed. Goodbye.'] },
    cut: { kind: 'hangup' },
  },
};

export const APPROVED = mapOf(
  [
    {
      id: 'main',
      kind: 'menu',
      transcript: 'For opening hours, press 1.',
      options: [{ key: '1', label: 'For opening hours' }],
      rejectedKeys: ['2'],
    },
    { id: 'hours', kind: 'hangup', transcript: 'We open at noon. Goodbye.' },
  ],
  [['main', '1', 'hours', 'For opening hours']],
);

export const TICKETS = {
  'start.vxml': vxml(`
    <menu dtmf="true">
      <prompt><audio src="chime.wav">Welcome.</audio> What would you like?</prompt>
      <choice next="#book">book a ticket</choice>
      <choice next="gone.vxml">${MARKUP.replace('<', '&lt;')}</choice>
    </menu>
    <form id="book">
      <field name="seats" type="digits?length=1"><prompt>How many seats?</prompt></field>
      <field name="day" type="date"><prompt>On which day?</prompt></field>
      <field name="fare"><prompt>Which class?</prompt><option>first</option><option>standard</option></field>
      <field name="sure" type="boolean"><prompt><value expr="seats"/> seats. Is that right?</prompt></field>
      <block><submit next="booked.vxml" namelist="seats day fare"/></block>
    </form>`),
  'booked.vxml': vxml('<form><block>You are booked.</block></form>'),
  hook: '',
  'chime.wav': toneWav('pcm16'),
};

export const BANK = mapOf(
  [
    {
      id: 'main',
      kind: 'menu',
      transcript: 'For your balance, press 1. For a card, press 2.',
      options: [{ key: '2', label: 'a card' }],
    },
    { id: 'account', kind: 'input', transcript: 'Enter your account number.', asksFor: 'account number' },
    { id: 'pin', kind: 'input', transcript: 'Enter your PIN.', asksFor: 'PIN' },
    { id: 'day', kind: 'input', transcript: 'For account {account number}, enter a day.', asksFor: 'day' },
    { id: 'bye', kind: 'hangup', transcript: 'Goodbye.' },
  ],
  [
    ['main', '1', 'account', 'your balance'],
    ['main', 'timeout', 'main'],
    ['account', '{account number}', 'pin'],
    ['pin', '{PIN}', 'day'],
    ['day', '{day}', 'bye'],
  ],
);

export const NARROW: Ivr = {
  start: 'hello',
  channels: 2,
  states: { hello: { kind: 'hangup', say: ['We are closed.'] } },
};

import { expect, test } from 'vitest';
import { withoutLoop } from './repetition.js';

const cut = (text: string) => withoutLoop(text.split(' '), (word) => word).join(' ');

test('a runaway text keeps one turn of its loop', () => {
  expect(cut('for sales press 1 press 1 press 1 press 1 press')).toBe('for sales press 1');
});

test('a phrase that is only said twice is kept', () => {
  expect(cut('please hold please hold')).toBe('please hold please hold');
});

import { expect, it } from 'vitest';
import { Vault } from './vault.js';

const vault = new Vault('ab'.repeat(32), 'secret.key');

it('opens what it sealed, and never seals alike twice', () => {
  expect(vault.open(vault.seal('48213#', 'c1'), 'c1')).toBe('48213#');
  expect(vault.seal('48213#', 'c1')).not.toBe(vault.seal('48213#', 'c1'));
});

it('does not open a seal under another key, for another crawl, or cut short', () => {
  const sealed = vault.seal('48213#', 'c1');
  expect(() => new Vault('cd'.repeat(32), 'new.key').open(sealed, 'c1')).toThrow('new.key is not the key');
  expect(() => vault.open(sealed, 'c2')).toThrow('cannot be opened');
  expect(() => vault.open(sealed.slice(0, 24), 'c1')).toThrow('cannot be opened');
});

it('names a damaged key file', () => {
  expect(() => new Vault('', 'secret.key')).toThrow('secret.key does not hold a key');
});

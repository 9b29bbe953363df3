import { describe, expect, it } from 'vitest';
import { optionsOf } from './flags.js';

describe('settings', () => {
  it('are read from flags in either case', () => {
    expect(optionsOf({ out: 'out', transport: 'TLS', codecs: 'pcma,g722', numberFormat: 'E164' })).toEqual({
      numberFormat: 'e164',
      sip: { transport: 'tls', codecs: ['PCMA', 'G722'] },
    });
  });
});

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ConfigFile } from './config-file.js';
import { tidyPasted } from './pasted.js';

describe('settings as people write them', () => {
  it('are read from a fenced block with no-break spaces, which a value keeps', () => {
    const pasted = '```yaml\nsip:\n~~password:~a~b\n~~codecs:\n~~~~-~PCMA\n```\n'.replaceAll('~', '\u00a0');
    expect(new ConfigFile('f', tidyPasted(pasted), {}).config).toEqual({
      sip: { password: 'a\u00a0b', codecs: ['PCMA'] },
    });
  });

  it('keep their line numbers, whatever the text', () => {
    const unit = fc.constantFrom('```', 'yaml', '\n', ' ', '\u00a0', '-', ':', 'a');
    const keepsLines = (text: string) => tidyPasted(text).split('\n').length === text.split('\n').length;
    fc.assert(fc.property(fc.string({ unit }), keepsLines), { seed: 1, numRuns: 300 });
  });

  it('are read in either case', () => {
    expect(new ConfigFile('f', 'sip:\n  transport: TCP\n  codecs: [pcma]', {}).config).toEqual({
      sip: { transport: 'tcp', codecs: ['PCMA'] },
    });
  });
});

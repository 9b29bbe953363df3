import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CHILDREN } from '../../libs/voicexml/document/vocabulary.js';
import { readXml } from '../../libs/voicexml/xml/read.js';
import { textOf, XmlError } from '../../libs/voicexml/xml/tree.js';
import { block, call, vxml } from './caller.js';

const run = (file: string | Uint8Array, ...moves: string[]) => call('', moves, { 'main.vxml': file });

describe('a file as people save it', () => {
  const text = (encoding: string) =>
    `<?xml version="1.0" encoding="${encoding}"?>\n${vxml(block('Grüße\n<goto next="#x"/>'))}`;

  it.each([
    ['UTF-8 with a BOM and CRLF', Buffer.from(`\uFEFF${text('UTF-8').replaceAll('\n', '\r\n')}`)],
    ['ISO-8859-1', Buffer.from(text('ISO-8859-1'), 'latin1')],
    ['UTF-16LE', Buffer.from(`\uFEFF${text('UTF-16')}`, 'utf16le')],
    ['UTF-16BE without a BOM', Buffer.from(text('UTF-8'), 'utf16le').swap16()],
    ['UTF-8 that claims to be UTF-16', Buffer.from(text('UTF-16'))],
    ['a DOCTYPE', text('utf-8').replace('?>', '?><!DOCTYPE vxml PUBLIC "-//W3C//DTD VOICEXML 2.1//EN" "vxml.dtd">')],
  ])('runs the same in %s', async (_, file) => {
    const { heard, faults, requested } = await run(file);
    expect([heard[0]!.split(' ')[0], faults, requested]).toEqual(['Grüße', ['broken-link main.vxml:3'], ['main.vxml']]);
  });

  it('runs with a warning when it is mislabelled, or has blank lines on top', async () => {
    const { heard, faults } = await run(Buffer.from(`\n\n${text('UTF-8')}`, 'latin1'));
    expect(heard[0]).toContain('Grüße');
    expect(faults).toEqual(['departure main.vxml:1', 'departure main.vxml:3', 'broken-link main.vxml:5']);
  });

  it('runs a grammar with no language, unless grammars are read strictly', async () => {
    const body = '<form><field name="f"><grammar src="yes.gram"/><filled>Good.</filled></field></form>';
    const files = { 'yes.gram': '#ABNF 1.0;\nroot $yes; $yes = yes;' };
    const handler = '<catch event="error.badfetch">Refused.<exit/></catch>';
    expect((await call(handler + body, ['yes'], files)).heard).toContain('Good.');
    expect((await call(handler + body, ['yes'], files, { strictGrammars: true })).heard).toContain('Refused.');
  });

  it('reads a JSGF file that has a language in place of its encoding', async () => {
    const files = { g: '#JSGF V1.0 en;\ngrammar g;\npublic <a> = tea;' };
    const { heard } = await call(
      '<form><field><grammar src="g"/><filled>Good.</filled></field></form>',
      ['tea'],
      files,
    );
    expect(heard[1]).toBe('Good.');
  });

  it('runs version 1.0', async () => {
    const { heard, logs, faults } = await run(
      `<vxml version="1.0"><catch event="telephone.disconnect.hangup"><log expr="session.telephone.ani"/></catch><form>
      <field name="f"><prompt><emp>One</emp> or two?</prompt><dtmf type="application/x-jsgf">1 | 2</dtmf></field>
      <field type="boolean"><value expr="f"/>?</field></form></vxml>`,
      '2',
    );
    expect([heard, logs, faults[0]]).toEqual([['One or two?', '2?'], ['+15555550100'], 'departure main.vxml:1']);
  });

  it('runs round vendor elements and slips, and warns of each', async () => {
    const { heard, diagnostics } = await run(`<vxml version="2.0"><form>
      <cisco-debug enabled="true"/>
      <log>early</log><property name="timeout" value="soon"/>
      <field type="boolean"><prompt><v:loud xmlns:v="urn:v">Well?</v:loud></prompt></field></form></vxml>`);
    expect(heard).toEqual(['Well?']);
    expect(diagnostics.map(({ severity, place, message }) => `${severity} ${place.line} ${message}`)).toEqual([
      'warning 1 <vxml> lacks xmlns="http://www.w3.org/2001/vxml"',
      'warning 2 <cisco-debug> is not VoiceXML; it is skipped',
      'warning 3 <log> is not allowed in <form>; it is run anyway',
      'warning 4 <v:loud> is not VoiceXML; only its content is spoken',
      'warning 3 "soon" is no value for the property timeout; it is ignored',
    ]);
  });

  it.each([
    ['<html><body>Oops</body></html>', 1, 'its root is <html>, not <vxml>'],
    [vxml('<form>\n<block>\n</form>'), 3, '<block> of line 2 is open'],
    [vxml('<form>\n<goto next="#a"/></form>'), 2, '<goto> is not allowed in <form>; put it in a <block>'],
    [vxml('<form><field name="a"/>\n<field name="a"/></form>'), 2, 'another item of this form is named "a"'],
    ['', 1, 'root element'],
  ])('says what is wrong with %j', async (file, line, message) => {
    const { outcome } = await run(file);
    expect(outcome).toMatchObject({ reason: 'not-started', diagnostic: { type: 'invalid-document', place: { line } } });
    expect(outcome.diagnostic!.message).toContain(message);
  });
});

describe('the XML reader', () => {
  const SEEDED = { seed: 8, numRuns: 200 };

  it('expands internal entities', () => {
    expect(textOf(readXml('<!DOCTYPE a [<!ENTITY b "&#66;&amp;"><!ENTITY c \'&b;&b;\'>]><a>&c;</a>').root)).toBe(
      'B&B&',
    );
  });

  it('gives back any text that was escaped', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme' }), (text) => {
        const escaped = text.replaceAll(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
        const { root } = readXml(Buffer.from(`\uFEFF<a b="${escaped}">${escaped}</a>`, 'utf16le'));
        expect([textOf(root), root.attributes.b]).toEqual([text, text]);
      }),
      SEEDED,
    );
  });

  it('answers garbage with a tree or an XmlError', () => {
    const pieces = [
      '<a>',
      '</a>',
      '<b:c/>',
      '&x;',
      '<!DOCTYPE a [',
      '<!ENTITY x "&x;">',
      ']>',
      '<?xml version="1.0"?>',
      '<!--',
      '-->',
      '"',
      '\n',
    ];
    const markup = fc.array(fc.constantFrom(...pieces)).map((some) => Buffer.from(some.join('')));
    fc.assert(
      fc.property(fc.oneof(fc.uint8Array(), markup), (bytes) => {
        try {
          expect(readXml(bytes).root.kind).toBe('element');
        } catch (error) {
          expect(error).toBeInstanceOf(XmlError);
        }
      }),
      SEEDED,
    );
  });
});

it('any tangle of elements ends in an outcome, never in an exception', async () => {
  const value = fc.constantFrom(
    'a',
    '#a',
    '',
    '1',
    'true',
    "'#a'",
    '[1]',
    '(',
    '__proto__',
    'main.vxml',
    'http://[',
    'document',
  );
  const REQUIRED: Record<string, string> = {
    assign: 'name expr',
    audio: 'expr',
    choice: 'next',
    data: 'src',
    elseif: 'cond',
    foreach: 'array item',
    goto: 'next',
    grammar: 'src',
    if: 'cond',
    link: 'event',
    mark: 'name',
    param: 'name expr',
    property: 'name value',
    script: 'src',
    subdialog: 'src',
    submit: 'expr',
    throw: 'event',
    transfer: 'dest',
    value: 'expr',
    var: 'name',
  };
  const made = new Map<string, fc.Arbitrary<string>>();
  function element(name: string, depth: number): fc.Arbitrary<string> {
    const key = `${name} ${depth}`;
    if (made.has(key)) return made.get(key)!;
    const kinds = depth > 0 ? CHILDREN.get(name)! : [];
    const children = fc.array(fc.oneof(fc.constant(' '), ...kinds.map((kind) => element(kind, depth - 1))), {
      maxLength: 3,
    });
    const extra = fc.subarray(['id', 'cond', 'namelist', 'dtmf', 'type', 'slot', 'scope'], { maxLength: 1 });
    const arbitrary = fc
      .tuple(extra, fc.array(value, { minLength: 3, maxLength: 3 }), children)
      .map(([more, values, inside]) => {
        const names = [...new Set([...(REQUIRED[name]?.split(' ') ?? []), ...more])];
        return `<${name} ${names.map((one, at) => `${one}="${values[at]}"`).join(' ')}>${inside.join('')}</${name}>`;
      });
    made.set(key, arbitrary);
    return arbitrary;
  }
  const reasons = new Set<string>();
  await fc.assert(
    fc.asyncProperty(fc.oneof(element('form', 3), element('menu', 3)), element('catch', 2), async (dialog, handler) => {
      const limits = { movesPerTurn: 20, loadsPerTurn: 5, subdialogDepth: 3 };
      reasons.add((await call(dialog + handler, [{ kind: 'noinput' }], {}, { limits })).outcome.reason);
    }),
    { seed: 8, numRuns: 150 },
  );
  expect([...reasons]).toEqual(expect.arrayContaining(['finished', 'error', 'hangup']));
}, 120_000);

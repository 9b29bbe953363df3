import { describe, expect, it, onTestFinished } from 'vitest';
import { serveFiles, vxml } from '../../../../test/web/voicexml-site.js';
import type { Screen } from './schemas.js';
import { Session } from './session.js';

async function start(body: string) {
  const site = await serveFiles({ 'a.vxml': vxml(body), 'done.vxml': vxml('<form><block>Done.</block></form>') });
  const session = new Session('s');
  onTestFinished(() => {
    session.close();
    site.close();
  });
  return { site, session, screen: await session.start(`${site.origin}/a.vxml`, [site.origin]) };
}

const fieldsOf = ({ waits }: Screen) => (waits.for === 'input' ? waits.fields : []);
const field = (name: string, inside = '', attributes = '') =>
  `<field name="${name}" type="digits?length=2" ${attributes}><prompt>Enter ${name}.</prompt>${inside}</field>`;
const SUBMIT = '<block><submit next="done.vxml"/></block>';

describe('fields are shown together', () => {
  it.each([
    ['when nothing ties them', field('a') + field('b') + field('c'), 'a b c'],
    ['when one is only checked', field('a', '<filled><if cond="a==0"><clear/></if></filled>') + field('b'), 'a b'],
    ['when the form goes on after the last', `${field('a')}${field('b')}<filled><exit/></filled>`, 'a b'],
    ['up to one with a condition', field('a') + field('b') + field('c', '', 'cond="a==1"'), 'a b'],
    ['up to one that reads an answer back', field('a') + field('b', '<prompt><value expr="a"/></prompt>'), 'a'],
    ['up to one that may lead away', field('a', '<filled><goto next="done.vxml"/></filled>') + field('b'), 'a'],
    ['up to one that fills the next', field('a', '<filled><assign name="b" expr="1"/></filled>') + field('b'), 'a'],
    ['up to where the form may leave', `${field('a')}${field('b')}<filled namelist="a"><exit/></filled>`, 'a'],
    ['up to a block', `${field('a')}<block>Thanks.</block>${field('b')}`, 'a'],
  ])('%s', async (_, items, names) => {
    const { screen } = await start(`<form>${items}</form>`);
    expect(fieldsOf(screen).map(({ name }) => name)).toEqual(names.split(' '));
  });
});

it('asks again for a value that is refused, and keeps those after it', async () => {
  const { session, site } = await start(
    `<form>${field('a')}${field('b', '<nomatch>Two digits.</nomatch>')}${field('c')}${SUBMIT}</form>`,
  );
  const again = await session.reply({ turn: 1, values: ['11', '2', '33'] });
  expect(again.said).toEqual(['Two digits.']);
  expect(fieldsOf(again)).toMatchObject([{ name: 'b' }, { name: 'c', value: '33' }]);
  expect(() => session.reply({ turn: 1, values: ['22', '33'] })).toThrow('answered already');
  expect(await session.reply({ turn: 2, values: ['22', '33'] })).toMatchObject({
    said: ['Done.'],
    waits: { for: 'nothing' },
  });
  expect(site.requests).toEqual(['/a.vxml', '/done.vxml?a=11&b=22&c=33']);
});

it('makes buttons of a small grammar and of links, and plays both ends of a transfer', async () => {
  const { session, screen } = await start(`
    <link dtmf="0" next="#person"/>
    <form><field name="size"><grammar root="r"><rule id="r"><one-of><item>small</item><item>large</item></one-of></rule></grammar></field></form>
    <form id="person"><transfer name="t" dest="tel:200" bridge="true"><filled>It was <value expr="t"/>.</filled></transfer></form>`);
  expect(screen.waits).toMatchObject({
    fields: [{ open: false, choices: [{ label: 'small' }, { label: 'large' }] }],
    links: [{ keys: '0' }],
  });
  expect((await session.reply({ turn: 1, values: ['0'] })).waits).toEqual({
    for: 'transfer',
    destination: 'tel:200',
    returns: true,
  });
  expect((await session.reply({ turn: 2, outcome: 'busy' })).said).toEqual(['It was busy.']);
});

it('answers in words where keys are turned off', async () => {
  const { session, screen } = await start(`<property name="inputmodes" value="voice"/>
    <form><field name="sure" type="boolean"><filled>It is <value expr="sure"/>.</filled></field></form>`);
  const no = fieldsOf(screen)[0]!.choices[1]!;
  expect((await session.reply({ turn: 1, values: [no.value] })).said).toEqual(['It is false.']);
});

it('follows no link to an origin that was not allowed', async () => {
  const other = await serveFiles({});
  onTestFinished(() => other.close());
  const { screen } = await start(`<form><block><goto next="${other.origin}/b.vxml"/></block></form>`);
  expect(screen.diagnostics[0]?.message).toContain('not an allowed origin');
  expect(other.requests).toEqual([]);
});

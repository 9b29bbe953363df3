import { describe, expect, it } from 'vitest';
import { block, call, grammar, vxml } from './caller.js';

const said = (id: string) => `<form id="${id}"><block>In ${id}.</block></form>`;
const DIGIT = 'type="digits?length=1"';

describe('a menu', () => {
  const menu = `<menu id="top" dtmf="true">
    <prompt timeout="2s"><enumerate>For <value expr="_prompt"/>, press <value expr="_dtmf"/>.</enumerate></prompt>
    <choice dtmf="0" next="#help">an agent</choice>
    <choice next="#sales">sales</choice>
    <choice next="#news" accept="approximate">the latest news</choice>
    <choice dtmf="#" next="#top"/>
  </menu>${said('help')}${said('sales')}${said('news')}${said('orphan')}`;

  it.each([
    ['0', 'help'],
    ['1', 'sales'],
    ['2#', 'news'],
    ['Sales', 'sales'],
    ['latest news', 'news'],
  ])('takes %s to %s', async (input, dialog) => {
    const { heard, outcome, faults } = await call(menu, [input]);
    expect(heard[0]).toContain('For an agent, press 0. For sales, press 1. For the latest news, press 2.');
    expect([heard[1], outcome.reason, faults]).toEqual([`In ${dialog}.`, 'finished', []]);
  });

  it.each(['sales', '1'])('takes %s where one grammar has both the word and the key', async (input) => {
    const mixed = '<grammar type="application/x-gsl">[sales dtmf-1]</grammar>';
    const { heard } = await call(
      `<menu><prompt>Well?</prompt><choice next="#sales">${mixed}</choice></menu>${said('sales')}`,
      [input],
    );
    expect(heard[1]).toBe('In sales.');
  });

  it('takes the pound key as a choice, though it is the terminator', async () => {
    const { heard } = await call(menu, ['#']);
    expect(heard[1]).toBe(heard[0]);
  });

  it('tells the device where it is, what it listens for and for how long', async () => {
    const { requests, happenings } = await call(menu);
    const [request] = requests;
    expect(request).toMatchObject({ element: 'menu', timeoutMs: 2000, terminator: '#', callers: [] });
    expect(request!.place).toEqual({ document: 'http://ivr.test/main.vxml', line: 1, dialog: 'top' });
    const offers = request!.grammars.map(({ grammar, owner }) => `${owner.line}:${grammar.samples(1).inputs[0]}`);
    expect(offers.slice(0, 4)).toEqual(['3:0', '3:an agent', '4:1', '4:sales']);
    const unlinked = happenings
      .flatMap((one) => (one.kind === 'document' ? one.dialogs : []))
      .filter(({ linked }) => !linked);
    expect(unlinked).toMatchObject([{ name: 'orphan', kind: 'form', line: 7, linked: false }]);
  });

  it('says so and prompts again after a wrong key, and just prompts after silence', async () => {
    const { heard, prompts } = await call(menu, ['7', '']);
    expect(heard.slice(1)).toEqual([`Sorry, I did not understand. ${heard[0]}`, heard[0]]);
    expect(prompts[1]).toMatchObject({ origin: 'platform', event: 'nomatch' });
  });

  it('of document scope listens in other dialogs, unless their field is modal', async () => {
    const wide = `<menu scope="document"><choice dtmf="*" next="#help"/></menu>${said('help')}`;
    expect((await call(`<form><field ${DIGIT}/></form>${wide}`, ['*'])).heard[1]).toBe('In help.');
    expect((await call(`<form><field ${DIGIT} modal="true"/></form>${wide}`, ['*'])).heard[1]).toContain('Sorry');
  });
});

describe('a field', () => {
  it('takes the value, else the words, else the key of an option', async () => {
    const form = `<form><field name="f"><option dtmf="1" value="v">one</option><option dtmf="2">two</option>
      <option dtmf="3"/><filled><value expr="f"/><clear/></filled></field></form>`;
    expect((await call(form, ['one', '2', '3'])).heard.slice(1)).toEqual(['v', 'two', '3']);
  });

  it('sets its shadow variable and the last result', async () => {
    const { logs } = await call(
      `<form><field name="f">${grammar({ 'new york': 'out.f="NYC"' })}<filled><log><value expr="[f, f$.utterance,
        f$.inputmode, f$.confidence, application.lastresult$[0].interpretation.f, lastresult$.length]"/></log></filled></field></form>`,
      [{ kind: 'speech', text: 'new york', confidence: 0.75 }],
    );
    expect(logs).toEqual(['NYC,new york,voice,0.75,NYC,1']);
  });

  it('rejects speech below the confidence level, or in a mode that is off', async () => {
    const form = (property: string) =>
      `<form>${property}<field><option>yes</option><nomatch>No.</nomatch></field></form>`;
    expect((await call(form(''), [{ kind: 'speech', text: 'yes', confidence: 0.2 }])).heard[1]).toBe('No.');
    expect((await call(form('<property name="inputmodes" value="dtmf"/>'), ['yes'])).heard[1]).toBe('No.');
  });

  it('says how long to wait for another key', async () => {
    const { requests } = await call(`<form><property name="interdigittimeout" value="1500ms"/>
      <property name="termtimeout" value="1s"/><field type="digits?minlength=2;maxlength=3"/></form>`);
    const waits = ['1', '12', '123', '12#', '*'].map((keys) => requests[0]!.waitAfterKeysMs(keys));
    expect(waits).toEqual([1500, 1500, 1000, 0, 0]);
  });

  it('comes before the links of its form, document and root', async () => {
    const link = (keys: string, event: string) => `<link dtmf="${keys}" event="${event}"/>`;
    const files = {
      'root.vxml': vxml(
        `${link('1', 'root')}${link('3', 'root')}${link('4', 'root')}<catch><value expr="_event"/></catch>`,
      ),
      'leaf.vxml': vxml(
        `${link('2', 'leaf')}${link('3', 'leaf')}<form>${link('2', 'form')}
        <field><option dtmf="1"/><filled>field</filled></field></form>`,
        'application="root.vxml"',
      ),
    };
    const { heard } = await call(block('<goto next="leaf.vxml"/>'), ['4', '3', '2', '1'], files);
    expect(heard.slice(1)).toEqual(['root', 'leaf', 'form', 'field']);
  });

  it('hears help only where the universals are on', async () => {
    const form = `<form><field ${DIGIT}><help>Any digit.</help></field></form>`;
    expect((await call(`<property name="universals" value="all"/>${form}`, ['help'])).heard[1]).toBe('Any digit.');
    expect((await call(form, ['help'])).heard[1]).toContain('Sorry');
  });
});

describe('mixed initiative', () => {
  const trip = grammar({ 'rome to oslo': 'out.from="rome";out.to={city:"oslo"}', 'from rome': 'out.from="rome"' });
  const form = (scope: string) => `<form id="trip" scope="${scope}">${trip}<initial>Trip?</initial>
    <field name="from">From?<filled>[from]</filled></field>
    <filled mode="any">[any]</filled>
    <field name="to" slot="to.city">To?<option>oslo</option></field>
    <filled>[<value expr="from + to"/>]</filled></form>`;

  it('fills several fields at once, and runs their actions in document order', async () => {
    expect((await call(form('dialog'), ['rome to oslo'])).heard).toEqual(['Trip?', '[from] [any] [romeoslo]']);
  });

  it('asks for what is left', async () => {
    expect((await call(form('dialog'), ['from rome', 'oslo'])).heard).toEqual([
      'Trip?',
      '[from] [any] To?',
      '[any] [romeoslo]',
    ]);
  });

  it('carries an utterance from another dialog into the form', async () => {
    const { heard } = await call(`<form><field ${DIGIT}/></form>${form('document')}`, ['from rome']);
    expect(heard[1]).toBe('[from] [any] To?');
  });
});

describe('events', () => {
  it('pick the handler with the highest count reached, wherever it is', async () => {
    const { heard } = await call(
      `<noinput count="3">third</noinput><form><catch event="noinput nomatch" count="2">second</catch>
      <field ${DIGIT}><noinput cond="false">never</noinput><noinput>first</noinput></field></form>`,
      ['', '', '', ''],
    );
    expect(heard.slice(1)).toEqual(['first', 'second', 'third', 'third']);
  });

  it('count against every prefix of their name', async () => {
    const { heard } = await call(`<form><catch event="a">one <throw event="a.c"/></catch>
      <catch event="a." count="2">two <value expr="_event"/><exit/></catch><block><throw event="a.b"/></block></form>`);
    expect(heard).toEqual(['one two a.c']);
  });

  it('taper prompts, which play again only when asked to', async () => {
    const { heard } = await call(
      `<form><field ${DIGIT}><prompt>A</prompt><prompt count="2">B</prompt><prompt count="2" cond="false">X</prompt>
      <prompt count="4">C</prompt><noinput><reprompt/></noinput><nomatch>what</nomatch></field></form>`,
      ['', '**', '', ''],
    );
    expect(heard).toEqual(['A', 'B', 'what', 'B', 'C']);
  });

  it('end the call when nothing catches them, and name the line', async () => {
    const { outcome, faults, heard } = await call(block('Hello.\n<throw event="bank.closed" message="holiday"/>'));
    expect(faults).toEqual(['uncaught-event main.vxml:2']);
    expect(outcome).toMatchObject({
      reason: 'error',
      diagnostic: { message: 'nothing catches the event bank.closed: holiday' },
    });
    expect(heard).toEqual(['Hello. Sorry, an error has occurred.']);
  });

  it('let an application tidy up after a hang-up, but not listen again', async () => {
    const files = { 'bye.vxml': vxml(`<form><block><log>saved</log>Unheard.</block><field ${DIGIT}/></form>`) };
    const main = `<catch event="connection.disconnect"><submit next="bye.vxml"/></catch><form><field ${DIGIT}>Hi</field></form>`;
    const { logs, heard, outcome } = await call(main, [], files);
    expect([logs, heard, outcome.reason]).toEqual([['saved'], ['Hi'], 'hangup']);
  });

  it('do not go round when the handler of a disconnect disconnects', async () => {
    const { outcome, faults } = await call(
      `<var name="a" expr="1"/><catch><disconnect/></catch>${block('<disconnect namelist="a"/>')}`,
    );
    expect([outcome.reason, outcome.value, faults]).toEqual(['disconnect', { a: 1 }, []]);
  });

  it('report a broken link even when it is caught', async () => {
    const { diagnostics, heard } = await call(
      `<error><value expr="_event"/></error>${block('<goto next="gone.vxml"/>')}`,
    );
    expect(heard).toEqual(['error.badfetch.http.404']);
    expect(diagnostics).toMatchObject([{ type: 'broken-link', event: { caught: true }, place: { item: '(block 1)' } }]);
  });
});

describe('a subdialog', () => {
  it('takes parameters, has variables of its own, and tells the device who called it', async () => {
    const { heard, requests } = await call(
      `<var name="n" expr="1"/><form id="a"><block><assign name="n" expr="2"/></block>
      <subdialog name="s" src="#b"><param name="p" expr="{twice: function (x) { return 2 * x; }}"/></subdialog>
      <block><value expr="[s.r, s.n, n]"/></block></form>
      <form id="b"><var name="p" expr="0"/><field name="d" ${DIGIT}/>
      <block><var name="r" expr="p.twice(d)"/><return namelist="r n"/></block></form>`,
      ['4'],
    );
    expect(heard[1]).toBe('8,1,2');
    expect(requests[0]).toMatchObject({ place: { dialog: 'b' }, callers: [{ dialog: 'a', item: 's', line: 2 }] });
  });
});

describe('a recording', () => {
  const recording = { bytes: new Uint8Array(16_000), durationMs: 2000 };

  it('can be measured and played back', async () => {
    const { heard, prompts } = await call(
      `<form><record name="r" maxtime="10s">Speak.<noinput>Louder.</noinput></record>
      <block><value expr="[r$.duration, r$.size, r$.termchar, r$.maxtime]"/><audio expr="r"/></block></form>`,
      ['', { kind: 'recording', recording, keys: '#' }],
    );
    expect(heard).toEqual(['Speak.', 'Louder.', '2000,16000,#,false [recording]']);
    expect(prompts.at(-1)!.parts.at(-1)).toEqual({ kind: 'recording', recording });
  });

  it('outlives the hang-up that ends it', async () => {
    const form = '<form><record name="r"><catch event="connection"><log expr="r$.size"/></catch></record></form>';
    expect((await call(form, [{ kind: 'recording', recording, hungUp: true }])).logs).toEqual(['16000']);
  });
});

describe('a transfer', () => {
  const form = (
    type: string,
  ) => `<form><transfer name="t" type="${type}" destexpr="'tel:' + 12" maxtime="60s" aai="x">Hold.
    <filled><value expr="t + ' ' + t$.duration"/></filled><error><value expr="_event"/><exit/></error></transfer></form>`;

  it.each([
    ['bridge', { kind: 'answered', durationMs: 5000 }, 'far_end_disconnect 5', 'finished'],
    ['bridge', { kind: 'answered', durationMs: 90_000 }, 'maxtime_disconnect 60', 'finished'],
    ['consultation', { kind: 'busy' }, 'busy 0', 'finished'],
    ['consultation', { kind: 'answered', durationMs: 0 }, undefined, 'transfer'],
    ['blind', { kind: 'busy' }, undefined, 'transfer'],
    ['blind', { kind: 'refused', reason: 'noroute' }, 'error.connection.noroute', 'exit'],
  ] as const)('%s, with %o', async (type, result, words, reason) => {
    const { heard, outcome, transfers } = await call(form(type), [result]);
    expect(transfers).toMatchObject([{ destination: 'tel:12', type, aai: 'x', maxTimeMs: 60_000 }]);
    expect([heard[0], heard[1], outcome.reason]).toEqual(['Hold.', words, reason]);
  });
});

describe('prompts', () => {
  it('read SSML as text', async () => {
    const { heard, prompts } = await call(
      block(`<prompt bargein="false" xml:lang="en-GB"><p><s>The <sub alias="World Wide Web">WWW</sub></s><s>is
      <emphasis>big</emphasis>,<break time="1.5s"/><say-as interpret-as="digits">42</say-as></s></p></prompt>`),
    );
    expect(heard).toEqual(['The World Wide Web is big, 42']);
    expect(prompts[0]).toMatchObject({ bargeIn: false, language: 'en-GB' });
    expect(prompts[0]!.parts).toContainEqual({ kind: 'break', durationMs: 1500 });
  });

  it('fall back from missing audio, and report only what would have been played', async () => {
    const { heard, faults, prompts, requested } = await call(
      block(
        '<audio src="a.wav"><audio src="spare.wav"/></audio>\n<audio src="b.wav">Bee.</audio><audio expr="undefined">No.</audio>',
      ),
      [],
      { 'a.wav': 'RIFF' },
    );
    expect([heard, faults]).toEqual([['[spare.wav] Bee.'], ['missing-audio main.vxml:2']]);
    expect(requested).toEqual(['main.vxml', 'a.wav', 'b.wav']);
    expect(prompts[0]!.parts[0]).toMatchObject({ uri: 'http://ivr.test/a.wav', audio: { bytes: Buffer.from('RIFF') } });
  });

  it('loop with foreach over a copy of the array, in a prompt and around one', async () => {
    const { heard } = await call(
      block(`<var name="a" expr="[1, 2]"/><prompt><foreach item="x" array="a"><value expr="x"/></foreach></prompt>
      <foreach item="x" array="a"><script>a.push(0)</script><if cond="x == 2">two<else/>not</if></foreach>`),
    );
    expect(heard).toEqual(['1 2 not two']);
    expect((await call(block('<foreach item="x" array="7"/>'))).faults).toEqual(['script-error main.vxml:1']);
  });

  it('tell which mark the caller broke in at', async () => {
    const form = `<form><field name="f" ${DIGIT}><prompt><mark name="a"/>Ad.<mark nameexpr="'b'"/></prompt>
      <filled><log expr="f$.markname + lastresult$.marktime"/><clear/></filled></field></form>`;
    const { logs } = await call(form, [{ kind: 'keys', keys: '1', mark: { name: 'a', sinceMs: 300 } }, '1']);
    expect(logs).toEqual(['a300', 'b0']);
  });
});

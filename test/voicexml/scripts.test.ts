import { describe, expect, it } from 'vitest';
import { block, call, vxml } from './caller.js';

const logOf = (expression: string) => `<log expr="${expression}"/>`;

describe('scripts', () => {
  it('declare variables and functions in their own scope, which functions keep', async () => {
    const { logs } = await call(`<script>var n = 1, escape = 'mine'; function next() { return ++n; }</script>
      <form><script>var n = 10; for (i = 0; i != 2; i++) next();</script>
      <block>${logOf('[n, document.n, dialog.n, typeof document.next, escape, i]')}<goto next="#b"/></block></form>
      <form id="b"><block>${logOf('n;')}</block></form>`);
    expect(logs).toEqual(['10,3,10,function,mine,2', '3']);
  });

  it('see the session, and cannot change it', async () => {
    const { logs, faults } = await call(
      block(`${logOf('session.connection.remote.uri')}\n<assign name="session.connection.remote.uri" expr="1"/>`),
    );
    expect([logs, faults]).toEqual([['tel:+15555550100'], ['script-error main.vxml:2']]);
  });

  it.each([
    ['an undeclared variable', '\n<assign name="x" expr="1"/>', 'main.vxml:2', "'x' is not defined"],
    ['one that a scope lacks', '<assign name="dialog.x" expr="1"/>', 'main.vxml:1', "'dialog.x' is not declared"],
    ['a failure in a script', '<script>\nvar a;\na.b = 1;</script>', 'main.vxml:3', 'TypeError'],
    ['a script that does not parse', '<script>\n\nvar = ;</script>', 'main.vxml:3', 'SyntaxError'],
    ['a failure in a file', '<script src="lib.js"/>', 'lib.js:2', "'nothing' is not defined"],
    ['endless recursion', '<script>function f() { f(); } f()</script>', 'main.vxml:1', 'stack overflow'],
  ])('name the line of %s', async (_, content, place, message) => {
    const { faults, diagnostics } = await call(block(content), [], { 'lib.js': 'var a;\r\nnothing();' });
    expect(faults).toEqual([`script-error ${place}`]);
    expect(diagnostics[0]!.message).toContain(message);
  });

  it('take what the caller says as text, never as code', async () => {
    const text = '");throw 1;//\u2028</script>';
    const form = `<form><field><option>yes</option><nomatch><exit expr="lastresult$.utterance"/></nomatch></field></form>`;
    expect((await call(form, [text])).outcome.value).toBe(text);
  });
});

describe('<data>', () => {
  const read = (expression: string, data: string) =>
    call(`<error><log expr="_event"/><exit/></error><data name="d" src="data"/>${block(logOf(expression))}`, [], {
      data,
    });
  const QUOTE = `<?feed live?><q:quote xmlns:q="urn:q" q:kind="stock" id="f"><!--c--><name>F</name><last>30<![CDATA[.5]]></last></q:quote>`;

  it.each([
    ['d.documentElement.nodeName + d.documentElement.localName + d.documentElement.prefix', 'q:quotequoteq'],
    ["d.getElementsByTagName('last').item(0).firstChild.data", '30'],
    ["d.getElementsByTagNameNS('urn:q', '*').length + d.getElementsByTagName('*').length", '4'],
    ["d.documentElement.getAttributeNS('urn:q', 'kind') + d.documentElement.getAttribute('none')", 'stock'],
    ["d.getElementById('f').attributes.getNamedItem('id').ownerElement.lastChild.previousSibling.tagName", 'name'],
    [
      '[d.firstChild.target, d.documentElement.firstChild.nodeType, d.lastChild.lastChild.lastChild.nodeType]',
      'feed,8,4',
    ],
    ['d.documentElement.ownerDocument === d.documentElement.parentNode', 'true'],
    ['(function () { try { d.documentElement.firstChild.data = 1 } catch (e) { return e.code } })()', '7'],
  ])('reads XML as a DOM: %s', async (expression, expected) => {
    expect((await read(expression, QUOTE)).logs).toEqual([expected]);
  });

  it('reads JSON', async () => {
    expect((await read('d.a[1].b', '\uFEFF {"a": [0, {"b": "é"}]}')).logs).toEqual(['é']);
  });

  it.each(['<a><b></a>', '{"a":', ''])('refuses %j', async (data) => {
    expect((await read('1', data)).logs).toEqual(['error.badfetch']);
  });

  it.each([
    ['<?access-control allow="*"?><a/>', true],
    ['<?access-control allow="other.test ivr.test" deny="*.test"?><a/>', true],
    ['<?access-control allow="*.test" deny="*"?><a/>', true],
    ['<?access-control allow="other.test"?><a/>', false],
    ['<?access-control allow="*.ivr.test *vr.test"?><a/>', false],
    ['<a><b><?access-control allow="*" deny="IVR.test"?></b></a>', false],
    ["<?access-control allow='*'?><a/><?access-control deny='*.test'?>", false],
  ])('obeys %s', async (data, allowed) => {
    expect((await read("'read'", data)).logs).toEqual([allowed ? 'read' : 'error.noauthorization']);
  });

  it('goes on after a refused request only if it wants no reply', async () => {
    const data = (name: string) => call(block(`<data ${name} src="http://other.test/save"/>Saved.`));
    expect(await data('')).toMatchObject({
      heard: ['Saved.'],
      faults: ['refused-fetch main.vxml:1'],
      requested: ['main.vxml'],
    });
    expect((await data('name="d"')).outcome.reason).toBe('error');
  });

  it('ignores the reply when it has no name', async () => {
    const { faults, requested } = await call(`<var name="a" expr="'x y'"/><data src="save" namelist="a"/>`, [], {
      save: 'OK',
    });
    expect([faults, requested[1]]).toEqual([[], 'save?a=x+y']);
  });
});

describe('an application root', () => {
  const files = (back: string) => ({
    'root.vxml': vxml(
      `<var name="n" expr="0"/><link dtmf="0" next="#home"/><form id="home"><block>${logOf('n')}</block></form>`,
    ),
    'leaf.vxml': vxml(
      `<form><block><assign name="application.n" expr="5"/>${back}</block><field type="boolean"/></form>`,
      'application="root.vxml"',
    ),
  });
  const start = block('<goto next="leaf.vxml"/>');

  it('keeps its variables after a goto from a leaf, and loses them after a submit', async () => {
    expect((await call(start, [], files('<goto next="root.vxml"/>'))).logs).toEqual(['5']);
    expect((await call(start, [], files('<submit next="root.vxml"/>'))).logs).toEqual(['0']);
  });

  it('has its link to a bare fragment followed, with a warning', async () => {
    const { logs, faults } = await call(start, ['0'], files(''));
    expect([logs, faults]).toEqual([['5'], ['departure root.vxml:1']]);
  });
});

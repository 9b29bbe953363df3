import { describe, expect, it } from 'vitest';
import { Application } from '../../libs/voicexml/index.js';
import { block, call, grammar, ORIGIN, ring, site, vxml } from './caller.js';

const script = (source: string) => block(`<script><![CDATA[${source}]]></script>`);

describe('a script', () => {
  it('finds nothing of the host', async () => {
    const names = ['process', 'require', 'fetch', 'std', 'os', 'WebAssembly'].map((name) => `typeof ${name}`).join();
    const { logs } = await call(block(`<log expr="new Set([${names}, Function('return typeof process')()]).size"/>`));
    expect(logs).toEqual(['1']);
  });

  it('leaves nothing behind for the next call', async () => {
    const main = vxml(
      block('<log expr="typeof leak + typeof [].leak"/><script>leak = Array.prototype.leak = 1</script>'),
    );
    const application = new Application(`${ORIGIN}/a`, { transport: site({ a: main }) });
    await ring(application);
    expect((await ring(application)).logs).toEqual(['undefinedundefined']);
  });

  it.each([
    ['a loop that catches everything', script('for (;;) try { for (;;); } catch (e) {}')],
    ['a built-in that never returns', script('[].reverse.call({ length: 2 ** 53 - 1 })')],
    ['a regular expression', block(`<value expr="/(a+)+$/.test('${'a'.repeat(60)}b')"/>`)],
    ['a getter behind a plain name', `<var name="a" expr="{ get b() { for (;;); } }"/>${block('<value expr="a.b"/>')}`],
    ["a grammar's tag", `<form><field>${grammar({ go: 'for (;;);' })}</field></form>`],
  ])('is stopped in %s, where no handler can start it again', async (_, body) => {
    const { outcome, logs } = await call(
      `<catch><log>caught</log></catch>${body}`,
      ['go'],
      {},
      { limits: { scriptMs: 100 } },
    );
    expect(outcome.diagnostic).toMatchObject({ type: 'over-limit', message: 'the script ran for over 100 ms' });
    expect(logs).toEqual([]);
  });

  it.each([
    ['memory', 'var all = []; for (;;) all.push(new ArrayBuffer(2 ** 20));', 'needs over 64 MB'],
    ['stack', 'eval("(".repeat(1e5))', /too deeply|stack overflow/],
  ])('is stopped when it runs out of %s, and the next call is unharmed', async (_, source, message) => {
    const { outcome } = await call(script(source), [], {}, { limits: { scriptMs: 20_000 } });
    expect(outcome.diagnostic!.message).toMatch(message);
    expect((await call(block('<value expr="6 * 7"/>'))).heard).toEqual(['42']);
  });
});

describe('an application that never listens', () => {
  it('is stopped, with its cycle named and its prompts heard once', async () => {
    const { outcome, heard, faults } = await call(`${block('Hello.<goto next="#a"/>')}
      <form id="a"><block>Wait.<goto next="#b"/></block></form>
      <form id="b"><block><goto next="#a"/></block></form>`);
    expect([faults, heard]).toEqual([['endless-loop main.vxml:2'], ['Hello. Wait.']]);
    expect(outcome.diagnostic!.message).toBe(
      'it goes round main.vxml:2 (a), main.vxml:3 (b) and never waits for the caller',
    );
  });

  it('asks its server at most 100 times', async () => {
    const { requested, faults } = await call(block('<submit next="main.vxml"/>'));
    expect([requested.length, faults]).toEqual([100, ['endless-loop main.vxml:1']]);
  });

  it.each([
    [
      'a handler that throws its own event',
      `<catch><throw event="a"/></catch>${block('<throw event="a"/>')}`,
      'endless-loop',
    ],
    ['a block that clears itself', block('<clear/>'), 'endless-loop'],
    ['a subdialog that calls itself', '<form id="a"><subdialog src="#a"/></form>', 'over-limit'],
    ['a huge foreach', block('<foreach item="i" array="Array(1e6)"/>'), 'over-limit'],
    ['a huge prompt', block(`<value expr="'a'.repeat(1.5e6)"/>`), 'over-limit'],
  ])('is stopped in %s', async (_, body, type) => {
    const { outcome } = await call(
      body,
      [],
      {},
      { limits: { movesPerTurn: 200, stepsPerTurn: 1000, scriptMs: 20_000 } },
    );
    expect(outcome).toMatchObject({ reason: 'error', diagnostic: { type } });
  });

  it('is not confused with one that counts, or with a long call', async () => {
    const counting = `<var name="n" expr="0"/><form id="a"><block><if cond="++n != 1000"><goto next="#a"/></if></block></form>`;
    expect((await call(counting)).outcome.reason).toBe('finished');
    const menu = '<menu id="a"><choice dtmf="1" next="#a"/></menu>';
    expect((await call(menu, Array(50).fill('1'), {}, { limits: { movesPerTurn: 5 } })).faults).toEqual([]);
  });
});

describe('XML', () => {
  const laughs = Array.from({ length: 12 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join('');

  it.each([
    ['an external entity', `<!DOCTYPE vxml [<!ENTITY e SYSTEM "secret">]>${vxml(block('&e;'))}`, 'is external'],
    [
      'entities that multiply',
      `<!DOCTYPE vxml [<!ENTITY e0 "">${laughs}]>${vxml(block('&e12;'))}`,
      'expand past the limit',
    ],
    ['an entity in itself', `<!DOCTYPE vxml [<!ENTITY e "&e;">]>${vxml(block('&e;'))}`, 'expand past the limit'],
    ['deep nesting', vxml('<a>'.repeat(100_000)), 'nest deeper than 200'],
    ['a huge file', vxml(' '.repeat(2 ** 23)), 'over the limit of 8 MB'],
  ])('with %s is refused, and fetches nothing', async (_, file, message) => {
    const { outcome, requested } = await call('', [], { 'main.vxml': file, secret: 'hidden' });
    expect(outcome.diagnostic!.message).toContain(message);
    expect(requested).toEqual(['main.vxml']);
  });
});

import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Application } from '../../libs/voicexml/index.js';
import { block, grammar, ring, vxml } from './caller.js';

type Route = string | ((response: ServerResponse, request: IncomingMessage) => unknown);

async function serve(routes: Record<string, Route>) {
  const seen: { line: string; headers: IncomingMessage['headers']; body: Buffer }[] = [];
  const server = createServer(async (request, response) => {
    seen.push({ line: `${request.method} ${request.url}`, headers: request.headers, body: await buffer(request) });
    const route = routes[request.url!.slice(1).split('?')[0]!];
    if (typeof route === 'function') route(response, request);
    else response.writeHead(route === undefined ? 404 : 200).end(route);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, seen };
}

const redirect =
  (status: number, location: string, headers = {}): Route =>
  (response) =>
    response.writeHead(status, { location, ...headers }).end();
const DONE = vxml(block('Done.'));
const goTo = (next: string) => vxml(block(`<goto next="${next}"/>`));
const submit = (attributes: string) =>
  vxml(
    `<form><field name="pin" type="digits"/><block><var name="s" expr="'é&amp; ='"/><submit ${attributes}/></block></form>`,
  );

describe('over HTTP', () => {
  it('submits the fields by GET, and keeps their values out of places and messages', async () => {
    const { origin, seen } = await serve({ a: submit('next="b?x=1"'), b: submit('next="c"') });
    const { happenings, outcome, requests } = await ring(new Application(`${origin}/a`), ['482139', '482139']);
    expect(seen[1]!.line).toBe('GET /b?x=1&pin=482139');
    expect(requests[1]!.place.document).toBe(`${origin}/b?x=1`);
    expect(outcome.diagnostic!.event!.name).toBe('error.badfetch.http.404');
    expect(JSON.stringify([happenings, outcome])).not.toContain('482139');
  });

  it.each([
    [302, 'GET /deep/c', ''],
    [307, 'POST /deep/c', 'pin=1&s=%C3%A9%26+%3D'],
  ])('follows a %d after a POST, and resolves links from where it ends', async (status, line, body) => {
    const a = submit('next="b" method="post" namelist="pin s"');
    const { origin, seen } = await serve({ a, b: redirect(status, 'deep/c'), 'deep/c': goTo('d'), 'deep/d': DONE });
    expect((await ring(new Application(`${origin}/a`), ['1'])).heard[1]).toBe('Done.');
    expect([seen[2]!.line, String(seen[2]!.body)]).toEqual([line, body]);
  });

  it('posts a recording as a file', async () => {
    const a = vxml(
      '<form><record name="r"/><block><submit next="b" method="post" enctype="multipart/form-data"/></block></form>',
    );
    const { origin, seen } = await serve({ a, b: DONE });
    const bytes = Uint8Array.of(0, 255, 13, 10);
    await ring(new Application(`${origin}/a`), [
      { kind: 'recording', recording: { bytes, durationMs: 1, mediaType: 'audio/basic' } },
    ]);
    const { body, headers } = seen[1]!;
    const form = await new Response(body, { headers: { 'content-type': headers['content-type']! } }).formData();
    const file = form.get('r') as File;
    expect([file.type, new Uint8Array(await file.arrayBuffer())]).toEqual(['audio/basic', bytes]);
  });

  it('keeps cookies for one call, also from a redirect', async () => {
    const { origin, seen } = await serve({ a: redirect(302, 'b', { 'set-cookie': 'id=7' }), b: goTo('c'), c: DONE });
    const application = new Application(`${origin}/a`);
    await ring(application);
    await ring(application);
    expect(seen.map(({ headers }) => headers.cookie)).toEqual([undefined, 'id=7', 'id=7', undefined, 'id=7', 'id=7']);
  });

  it.each([
    [{}, 2],
    [{ 'cache-control': 'max-age=600' }, 1],
    [{ 'last-modified': 'Mon, 01 Jan 2001 00:00:00 GMT' }, 1],
    [{ 'cache-control': 'private, max-age=600' }, 2],
    [{ 'cache-control': 'max-age=600', vary: 'Cookie' }, 2],
    [{ 'cache-control': 'max-age=600', 'set-cookie': 'a=1' }, 2],
  ])('fetches a page with %j %d times in two calls', async (headers, times) => {
    const { origin, seen } = await serve({ a: (response) => response.writeHead(200, headers).end(DONE) });
    const application = new Application(`${origin}/a`);
    await ring(application);
    expect((await ring(application)).heard).toEqual(['Done.']);
    expect(seen).toHaveLength(times);
  });

  it('asks again under maxage="0", and takes a 304', async () => {
    const b: Route = (response, { headers }) =>
      headers['if-none-match']
        ? response.writeHead(304).end()
        : response.writeHead(200, { etag: '"1"', 'cache-control': 'max-age=600' }).end(DONE);
    const { origin, seen } = await serve({ a: vxml(block('<goto next="b" maxage="0"/>')), b });
    const application = new Application(`${origin}/a`);
    await ring(application);
    expect((await ring(application)).heard).toEqual(['Done.']);
    expect(seen[3]!.headers['if-none-match']).toBe('"1"');
  });

  it('shares a compiled grammar between calls until its file changes', async () => {
    const file = (word: string) => grammar({ [word]: '' }, 'xmlns="http://www.w3.org/2001/06/grammar"');
    const routes = { a: vxml('<form><field><grammar src="g"/></field></form>'), g: file('tea') };
    const application = new Application(`${(await serve(routes)).origin}/a`);
    const active = async () => (await ring(application)).requests[0]!.grammars[0]!.grammar;
    expect(await active()).toBe(await active());
    routes.g = file('coffee');
    expect((await active()).samples(5).inputs).toEqual(['coffee']);
  });

  it.each<[string, Route, string]>([
    ['never answers', () => {}, 'no answer came in 50 ms'],
    ['fails', (response) => response.writeHead(503).end(), 'answered HTTP 503'],
    ['redirects for ever', redirect(302, 'b'), 'redirects more than 10 times'],
    ['sends too much', ' '.repeat(2 ** 20 + 1), 'over the limit of 1 MB'],
  ])('reports a server that %s', async (what, b, message) => {
    const a = vxml(block(`<goto next="b" fetchtimeout="${what === 'never answers' ? '50ms' : '20s'}"/>`));
    const { origin } = await serve({ a, b });
    const { faults, outcome } = await ring(new Application(`${origin}/a`, { limits: { textBytes: 2 ** 20 } }));
    expect(faults).toEqual(['broken-link a:1']);
    expect(outcome.diagnostic!.message).toContain(message);
  });

  it('stops a call in mid-fetch when it is told to', async () => {
    const stop = new AbortController();
    const { origin } = await serve({ a: goTo('b'), b: () => stop.abort(new Error('enough')) });
    await expect(ring(new Application(`${origin}/a`), [], { signal: stop.signal })).rejects.toThrow('enough');
  });
});

describe('another origin', () => {
  it.each([
    '<goto next="OTHER/b"/>',
    '<goto next="away"/>',
    '<submit next="OTHER/b" method="post"/>',
    '<data src="OTHER/b"/>',
    '<script src="away"/>',
    '<audio src="OTHER/b"/>',
    '</block><subdialog src="OTHER/b"/><block>',
    '</block><field><grammar src="OTHER/b"/></field><block>',
    '</block><field><grammar version="1.0" xml:lang="en" root="r"><rule id="r"><ruleref uri="OTHER/b"/></rule></grammar></field><block>',
  ])('gets no request from %s unless it is allowed', async (content) => {
    const other = await serve({ b: DONE });
    const { origin } = await serve({
      a: vxml(block(content.replace('OTHER', other.origin))),
      away: redirect(302, `${other.origin}/b`),
    });
    expect((await ring(new Application(`${origin}/a`))).faults).toEqual(['refused-fetch a:1']);
    expect(other.seen).toEqual([]);
    await ring(new Application(`${origin}/a`, { allow: [other.origin] }));
    expect(other.seen).toHaveLength(1);
  });
});

describe('local files', () => {
  function folder(next: string) {
    const top = mkdtempSync(join(tmpdir(), 'vxml-'));
    onTestFinished(() => rmSync(top, { recursive: true }));
    for (const name of ['my app', 'my app-private']) {
      mkdirSync(join(top, name));
      writeFileSync(join(top, name, 'b.vxml'), DONE);
    }
    symlinkSync(join(top, 'my app-private'), join(top, 'my app', 'link'));
    writeFileSync(join(top, 'my app', 'a.vxml'), goTo(next));
    return { top, start: join(top, 'my app', 'a.vxml') };
  }

  it('are read from the start folder, and again when they change', async () => {
    const { top, start } = folder('b.vxml?x=1');
    const application = new Application(start, { localFiles: true });
    expect((await ring(application)).heard).toEqual(['Done.']);
    writeFileSync(join(top, 'my app', 'b.vxml'), vxml(block('Changed.')));
    expect((await ring(application)).heard).toEqual(['Changed.']);
    rmSync(join(top, 'my app', 'b.vxml'));
    expect((await ring(application)).outcome.diagnostic!.message).toContain('there is no such file');
  });

  it.each(['../my app-private/b.vxml', '%2e%2e/my app-private/b.vxml', 'link/b.vxml'])(
    'are not read through %s',
    async (next) => {
      const { top, start } = folder(next);
      expect((await ring(new Application(start, { localFiles: true }))).faults).toEqual(['refused-fetch a.vxml:1']);
      expect((await ring(new Application(start, { localFiles: true, allow: [top] }))).heard).toEqual(['Done.']);
    },
  );

  it('are not read at all unless that is asked for', async () => {
    const { outcome } = await ring(new Application(folder('b.vxml').start));
    expect(outcome).toMatchObject({ reason: 'not-started', diagnostic: { type: 'refused-fetch' } });
  });

  it('are not read for a document from a server, even in an allowed folder', async () => {
    const { top, start } = folder('b.vxml');
    const { href } = pathToFileURL(start);
    const { origin } = await serve({ a: goTo(href), b: goTo('c'), c: redirect(302, href) });
    for (const name of ['a', 'b']) {
      const { faults } = await ring(new Application(`${origin}/${name}`, { localFiles: true, allow: [top] }));
      expect(faults).toEqual([`refused-fetch ${name}:1`]);
    }
  });
});

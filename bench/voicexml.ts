// Crawls VoiceXML applications of 100 and 1,000 menus with the built command, one document a menu, over loopback HTTP.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { mapSchema } from '#libs/map/format';

const MAIN = fileURLToPath(new URL('../dist/apps/cli/main.js', import.meta.url));
const TOPICS = ['sales', 'billing', 'repairs', 'news'];
const MOST_SECONDS_FOR_100 = 10;
const MOST_RATIO = 12;

/** A tree with four branches at each menu. Every menu also leads back, and one with no branches has a message. */
function menuOf(index: number, menus: number): string {
  const branches = TOPICS.map((topic, at) => ({ topic, key: at + 1, to: TOPICS.length * index + at + 1 }));
  const choices = branches
    .filter(({ to }) => to < menus)
    .map(({ topic, key, to }) => `<choice dtmf="${key}" next="${to}.vxml">${topic}</choice>`);
  if (choices.length === 0) choices.push('<choice dtmf="1" next="#hours">opening hours</choice>');
  if (index > 0)
    choices.push(`<choice dtmf="9" next="${Math.floor((index - 1) / TOPICS.length)}.vxml">the previous menu</choice>`);
  return `<vxml version="2.1" xmlns="http://www.w3.org/2001/vxml">
    <menu><prompt>This is department ${index}. <enumerate/></prompt>${choices.join('')}
      <catch event="noinput nomatch" count="3">Goodbye.<goto next="#hours"/></catch></menu>
    <form id="hours"><block>We open at noon. Goodbye.</block></form></vxml>`;
}

async function secondsFor(menus: number): Promise<number> {
  let requests = 0;
  // No reply may be cached, as with pages that are made on request.
  const server = createServer(({ url = '' }, reply) => {
    requests++;
    reply.setHeader('cache-control', 'no-store').end(menuOf(Number.parseInt(url.slice(1)), menus));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const out = mkdtempSync(join(tmpdir(), 'dialtrace-voicexml-'));
  try {
    const target = `http://127.0.0.1:${(server.address() as AddressInfo).port}/0.vxml`;
    const startMs = performance.now();
    const args = [MAIN, 'crawl', target, '--max-calls', '10000', '--out', out];
    const crawl = spawn(process.execPath, args, { stdio: ['ignore', 'ignore', 'inherit'] });
    await once(crawl, 'close');
    const seconds = (performance.now() - startMs) / 1000;
    const map = mapSchema.parse(JSON.parse(readFileSync(join(out, 'map.json'), 'utf8')));
    const found = map.nodes.filter(({ kind }) => kind === 'menu').length;
    console.log(
      `${found} of ${menus} menus in ${seconds.toFixed(1)} s: ${map.cost.calls} calls, ${requests} requests.`,
    );
    if (crawl.exitCode !== 0 || found !== menus) process.exitCode = 1;
    return seconds;
  } finally {
    server.close();
    rmSync(out, { recursive: true, force: true });
  }
}

const [small, large] = [await secondsFor(100), await secondsFor(1000)];
console.log(`Ten times the menus took ${(large / small).toFixed(1)} times as long.`);
if (small >= MOST_SECONDS_FOR_100 || large >= MOST_RATIO * small) process.exitCode = 1;

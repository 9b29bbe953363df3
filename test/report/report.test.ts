import { execFileSync } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import type { IvrMap } from '#libs/map/format';
import { renderReport } from '#libs/report/html';
import { peer } from '../peers/program.js';
import { HOSTILE, mapOf, railwayMap, toneWav } from './sample-maps.js';

const executablePath = peer('chromium');
const PATIENT = { timeout: 15_000 };
const tones = async (path: string) => toneWav(path.includes('pcm') ? 'pcm16' : 'mulaw');

beforeAll(() => {
  execFileSync(process.execPath, [fileURLToPath(new URL('../../apps/web/build.mjs', import.meta.url))]);
}, 60_000);

describe('the file', () => {
  const withAudio = (...paths: string[]) =>
    mapOf(
      paths.map((audio) => ({ id: audio, kind: 'message', audio })),
      [],
    );
  const copiesIn = (html: string) => html.match(/<script type="text\/plain"/g)?.length ?? 0;

  test('a map cannot pull in files from outside its folder', async () => {
    const asked: string[] = [];
    const map = withAudio('../a.wav', '/b.wav', 'C:\\c.wav', 'd\\..\\..\\d.wav', 'audio/e.wav');
    await renderReport(map, async (path) => void asked.push(path));
    expect(asked).toEqual(['audio/e.wav']);
  });

  test('a recording is held once however often it is used, and a damaged one not at all', async () => {
    expect(copiesIn(await renderReport(withAudio('a.wav', 'b.wav'), tones))).toBe(1);
    expect(copiesIn(await renderReport(withAudio('a.wav'), async () => Buffer.from('not audio')))).toBe(0);
  });

  test('over the size limit, evidence is kept before prompts', async () => {
    const map = withAudio('prompt.wav');
    map.findings = [
      {
        type: 'loop',
        severity: 'error',
        path: [],
        evidence: [{ call: 'c', audio: 'proof.wav', startMs: 0, endMs: 1 }],
      },
    ];
    const read = async (path: string) => toneWav('mulaw').fill(path.length, 100);
    const html = await renderReport(map, read, { maxAudioBytes: 9000 });
    expect(html).toContain('"recordings":[{"path":"proof.wav","element":0,"seconds":1}],"recordingsOverLimit":1');
  });
});

describe.skipIf(!executablePath)('in a browser', { timeout: 60_000 }, () => {
  let browser: Browser;
  let folder: string;
  const troubles: string[] = [];

  beforeAll(async () => {
    folder = await mkdtemp(join(tmpdir(), 'dialtrace-report-'));
    browser = await chromium.launch({
      executablePath,
      args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
    });
  }, 60_000);
  afterAll(async () => {
    await browser?.close();
    await rm(folder, { recursive: true, force: true });
  }, 60_000);
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    expect(troubles.splice(0), 'no request, script error or breach of the policy').toEqual([]);
  });

  async function open(map: IvrMap, options?: BrowserContextOptions): Promise<Page> {
    const file = join(folder, 'report.html');
    await writeFile(file, await renderReport(map, tones));
    const { href } = pathToFileURL(file);
    const page = await browser.newPage(options);
    page.on(
      'request',
      (request) => request.url() === href || /^(blob|data):/.test(request.url()) || troubles.push(request.url()),
    );
    page.on('pageerror', ({ message }) => troubles.push(message));
    page.on('console', (message) => message.type() === 'error' && troubles.push(message.text()));
    await page.goto(href);
    if (options?.javaScriptEnabled !== false) await page.locator('h1').waitFor();
    return page;
  }

  const selectedTitle = (page: Page) => expect.poll(() => page.locator('.panel h3').innerText(), PATIENT);

  async function expectSelectedInFrame(page: Page) {
    const frame = (await page.locator('.frame').boundingBox())!;
    const card = (await page.getByRole('treeitem', { selected: true }).boundingBox())!;
    const gaps = [
      card.x - frame.x,
      card.y - frame.y,
      frame.x + frame.width - card.x - card.width,
      frame.y + frame.height - card.y - card.height,
    ];
    expect(Math.min(...gaps)).toBeGreaterThanOrEqual(0);
  }

  test('a tester reads the findings, hears the proof and finds the place', async () => {
    const page = await open(railwayMap(100));
    expect(await page.locator('.verdict').innerText()).toContain('3 errors and 21 warnings');
    expect(await page.locator('#findings h3:visible').allInnerTexts()).toEqual([
      'Dead end',
      'Announced key does not work',
      'Same keys, different places',
      'Unannounced key works',
      'Low level',
    ]);
    const cards = page.locator('#findings article');
    expect(await cards.nth(1).locator('.key-path li').allInnerTexts()).toEqual(['Call', '1 Baggage', '6 Bicycles']);
    expect(await cards.nth(2).innerText()).toMatch(/4 of 5\s+“Please hold.”\s+1 of 5\s+Hangs up/);

    await page.evaluate(
      `window.heard = []; addEventListener('ended', ({ target }) => heard.push(target.duration), true)`,
    );
    for (const [index, expected] of [[1], [1, 1]].entries()) {
      await cards
        .first()
        .getByRole('button', { name: `Play recording ${index + 1}` })
        .click();
      await expect.poll(() => page.evaluate('heard'), PATIENT).toEqual(expected);
    }

    await cards.first().getByRole('link', { name: 'Show on map' }).click();
    await selectedTitle(page).toBe('Sleeper cabins');
    await expectSelectedInFrame(page);
  });

  test('search reaches into folded menus, and the keyboard walks on from there', async () => {
    const page = await open(railwayMap(100));
    const search = page.getByLabel('Search the map');
    expect(await page.getByRole('treeitem').count()).toBeLessThan(50);
    await search.fill('TOPIC 775');
    await expect.poll(() => page.locator('.panel').innerText(), PATIENT).toContain('under help topic 775.');
    await expectSelectedInFrame(page);
    await search.fill('zeppelin');
    await page.getByText('No match').waitFor();
    await search.fill('2');
    await selectedTitle(page).toBe('Refunds');

    await page.getByRole('treeitem', { selected: true }).focus();
    for (const [key, title] of [
      ['ArrowRight', 'Bookings'],
      ['ArrowDown', 'Baggage'],
      ['Home', 'Main menu'],
    ] as const) {
      await page.keyboard.press(key);
      await selectedTitle(page).toBe(title);
      await expectSelectedInFrame(page);
    }
    await page.getByText('Unfold all').click();
    await expect.poll(() => page.locator('[role=treeitem]').count(), PATIENT).toBeGreaterThan(400);
  });

  test('markup in any field stays text, and long text fits a phone', async () => {
    const text = HOSTILE;
    const map = mapOf(
      [
        { id: text, kind: 'menu', transcript: text, otherWordings: [text], audio: text },
        { id: '__proto__', kind: 'transfer', destination: text },
      ],
      [[text, text, '__proto__', text]],
      {
        target: text,
        complete: false,
        stoppedBy: text,
        findings: [{ type: 'constructor', severity: 'error', path: [text], message: text, advice: text }],
        leftAlone: [{ node: text, path: [], inputs: [text], reason: text }],
        calls: [{ id: text, seconds: 1, inputs: [text], endedBy: 'failure' }],
      },
    );
    const page = await open(map, { viewport: { width: 360, height: 700 } });
    for (const place of ['h1', '.finding .message', '.panel blockquote', '.prompt p', 'tbody th'])
      expect(await page.locator(place).first().textContent()).toBe(text);
    expect(await page.title()).toMatch(/^<\/script>.* dialtrace report$/);
    expect(await page.locator('img').count()).toBe(0);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  });

  test('the policy stops a script that was slipped into the page', async () => {
    const page = await open(railwayMap(5));
    await page.evaluate(
      `document.body.append(Object.assign(document.createElement('script'), { text: 'window.ran = 1' }))`,
    );
    expect(await page.evaluate('window.ran')).toBeUndefined();
    await expect.poll(() => troubles.splice(0).join(), PATIENT).toContain('Content Security Policy');
  });

  test('a crawl that heard nothing does not look like a pass', async () => {
    const page = await open(mapOf([], [], { complete: false, stoppedBy: 'the call budget ran out' }));
    expect(await page.locator('header').innerText()).toMatch(/Nothing was mapped.*The call budget ran out\./s);
  });

  test('with scripts blocked, the findings and the tree still show', async () => {
    const page = await open(railwayMap(5), { javaScriptEnabled: false });
    expect(await page.locator('body').innerText()).toMatch(/error: broken-option at \[1 6\].*\[9\] sleeper cabins/s);
  });
});

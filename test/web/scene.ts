import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import pg from 'pg';
import { chromium, type Browser, type Page } from 'playwright-core';
import { expect } from 'vitest';
import type { IvrMap } from '#libs/map/format';
import { crawlSpecSchema } from '#libs/platform/crawl/spec';
import { joinEmbeddedPostgres } from '#libs/platform/embedded/embedded-postgres';
import { openEmbeddedPlatform } from '#libs/platform/platform';
import { eventually, User } from '../cli/command.js';
import { DIAL_TOKEN, Dialtrace, READ_TOKEN } from '../cluster/cluster.js';
import { peer } from '../peers/program.js';

export const executablePath = peer('chromium');
export const PATIENT = { timeout: 60_000 };
const DESKTOP = { width: 1280, height: 800 };
const PHONE = { width: 360, height: 740 };
/** With a folder here, each page is checked in all four looks, and a picture of each is left in it. */
const { SCREENSHOTS } = process.env;
const LOOKS = [
  { name: 'phone-dark', size: PHONE, colorScheme: 'dark' },
  ...(SCREENSHOTS
    ? ([
        { name: 'phone-light', size: PHONE, colorScheme: 'light' },
        { name: 'desktop-dark', size: DESKTOP, colorScheme: 'dark' },
      ] as const)
    : []),
  { name: 'desktop-light', size: DESKTOP, colorScheme: 'light' },
] as const;

/** `dialtrace serve` with tokens, and Chromium. */
export class Scene {
  readonly user = new User();
  /** Requests to other hosts, errors in scripts, and breaches of the content security policy. */
  readonly troubles: string[] = [];
  server!: Dialtrace;
  browser!: Browser;
  url = '';

  async start(env = {}) {
    this.server = new Dialtrace(
      ['serve', '--port', '0', '--allow', '*@127.0.0.1:*'],
      {
        DIALTRACE_HOME: this.user.stored,
        DIALTRACE_DIAL_TOKENS: DIAL_TOKEN,
        DIALTRACE_READ_TOKENS: READ_TOKEN,
        ...env,
      },
      this.user.home,
    );
    this.browser = await chromium.launch({
      executablePath,
      args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
    });
    await eventually(() => expect(!this.server.isRunning || this.server.output.includes('Serving at')).toBe(true));
    expect(this.server.output).toContain('Serving at');
    this.url = /http:\S+/.exec(this.server.output)![0];
  }

  /** Stores maps as finished crawls, for what would take an hour of calls, or what no recogniser would write. */
  async store(name: string, ...maps: IvrMap[]): Promise<string[]> {
    const platform = await openEmbeddedPlatform(this.user.stored);
    try {
      const ids = [];
      for (const map of maps) {
        const spec = crawlSpecSchema.parse({ name, settings: { target: map.target, keys: 'announced' }, phone: {} });
        const { id } = await platform.crawls.create(map.target, spec, { answers: {} });
        await platform.crawls.end(id, 'complete');
        await platform.drawings.put(await platform.crawls.get(id), 0, { map: { ...map, crawl: id }, clips: [] });
        ids.push(id);
      }
      return ids;
    } finally {
      await platform.close();
    }
  }

  /** Gives a monitor the 20 days before today. */
  async addHistory(monitor: string) {
    const postgres = await joinEmbeddedPostgres(join(this.user.stored, 'postgres'));
    const client = new pg.Client(postgres.url);
    await client.connect();
    await client.query(
      `INSERT INTO "MonitorDay" (monitor, day, passed, failed, error, missed, "answerMsSum", answers, "responseMsSum", responses, "mosSum", scores)
       SELECT $1, (now() AT TIME ZONE 'UTC')::date - ago, 96, ago % 7 / 6 * 4, 0, 0, 300 + ago, 1, 900 - 20 * ago, 1, 4.4, 1
       FROM generate_series(1, 20) ago`,
      [monitor],
    );
    await client.end();
    await postgres.leave();
  }

  async post(path: string, body: object) {
    const headers = { authorization: `Bearer ${DIAL_TOKEN}`, 'content-type': 'application/json' };
    const response = await fetch(this.url + path, { method: 'POST', headers, body: JSON.stringify(body) });
    expect(response.status, await response.text()).toBe(201);
  }

  /** A browser of its own, which has not signed in. */
  async visit(path: string): Promise<Page> {
    const page = await this.browser.newPage({ viewport: DESKTOP });
    page.setDefaultTimeout(PATIENT.timeout);
    page.on('request', (request) => {
      if (!request.url().startsWith(`${this.url}/`) && !request.url().startsWith('data:'))
        this.troubles.push(request.url());
    });
    page.on('pageerror', ({ message }) => this.troubles.push(message));
    page.on('console', (message) => {
      if (message.type() === 'error' && !message.text().startsWith('Failed to load resource'))
        this.troubles.push(message.text());
    });
    await page.goto(this.url + path);
    return page;
  }

  async signedIn(path: string, token = DIAL_TOKEN): Promise<Page> {
    const page = await this.visit(path);
    await page.getByLabel('Token').fill(token);
    await page.keyboard.press('Enter');
    await page.getByRole('button', { name: 'Sign out' }).waitFor();
    return page;
  }

  async stop() {
    await this.browser?.close();
    await this.server?.end('SIGINT');
    await this.user.leave();
  }
}

/** axe finds nothing serious, the page is no wider than the screen, and no text has become an element. */
export async function expectSound(page: Page, name: string) {
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axe.source);
  for (const { name: look, size, colorScheme } of LOOKS) {
    await page.setViewportSize(size);
    await page.emulateMedia({ colorScheme });
    if (SCREENSHOTS) {
      mkdirSync(SCREENSHOTS, { recursive: true });
      await page.screenshot({ path: join(SCREENSHOTS, `${name}-${look}.png`), fullPage: true });
    }
    const { violations } = await page.evaluate<axe.AxeResults>('axe.run({ resultTypes: ["violations"] })');
    const grave = violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .map(({ id, nodes }) => `${id}: ${nodes[0]?.html.slice(0, 200)} ${nodes[0]?.failureSummary}`);
    expect.soft(grave, `${name}, ${look}`).toEqual([]);
    expect.soft(await page.evaluate('document.documentElement.scrollWidth'), `${name}, ${look}`).toBe(size.width);
  }
  expect(await page.locator('body :is(img, script)').count()).toBe(0);
}

export const button = (page: Page, name: string | RegExp) => page.getByRole('button', { name });
export const link = (page: Page, name: string | RegExp) => page.getByRole('link', { name });
export const textOf = (page: Page, selector: string) =>
  expect.poll(() => page.locator(selector).first().innerText(), PATIENT);

export async function expectToHear(page: Page, name: string) {
  await page.evaluate(
    `window.heardSeconds = 0; addEventListener('playing', ({ target }) => (heardSeconds = target.duration), true)`,
  );
  await button(page, name).first().click();
  await expect.poll(() => page.evaluate('heardSeconds'), PATIENT).toBeGreaterThan(1);
}

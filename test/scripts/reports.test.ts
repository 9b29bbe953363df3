import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';
import { SaxesParser } from 'saxes';
import { beforeAll, expect, test } from 'vitest';
import { toJunit } from '#libs/report/junit';
import { renderSuiteReport } from '#libs/report/suite-html';
import { peer } from '../peers/program.js';
import { toneWav } from '../report/sample-maps.js';
import { CAFE, OPENING, scene } from './scene.js';

const HOSTILE = '</script><img src=x onerror=alert(1)> ]]> & "\u0001';
const executablePath = peer('chromium');

let suite;
beforeAll(async () => {
  const fork = { kind: 'fork', by: 'turn', to: ['coffee', 'welcome', 'welcome', 'welcome', 'welcome'] };
  const scripts = await scene({ start: 'fork', states: { ...CAFE.states, fork } }).suite(
    [`Name: Unsteady\n${OPENING}`, `Name: ${HOSTILE}\n${OPENING.replace('press 2', 'press <b>3')}`, OPENING],
    {
      retries: 1,
      concurrency: 1,
      mayCall: (
        (calls) => () =>
          calls++ < 4
      )(0),
    },
  );
  scripts[1].attempts[1].audio = 'calls/a.wav';
  suite = { target: 'sip:cafe@example.com', startedAt: '2026-01-02T03:04:05.000Z', seconds: 9, scripts };
});

function elementsOf(xml: string) {
  const elements = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => elements.push({ element: name, ...attributes }));
  parser.write(xml).close();
  return elements;
}

test('junit.xml is well formed, and tells failed from flaky from skipped', () => {
  const xml = toJunit(suite, { failsOnFlaky: false, locate: (path) => `out/${path}` });
  const elements = elementsOf(xml);
  expect(elements[0]).toMatchObject({ tests: '3', failures: '1', errors: '0', skipped: '1' });
  expect(elements.map(({ element }) => element).filter((name) => /failure|skipped/i.test(name))).toEqual([
    'flakyFailure',
    'failure',
    'rerunFailure',
    'skipped',
  ]);
  expect(elements.map(({ name }) => name)).toContain(HOSTILE.slice(0, -1));
  expect(xml).toMatch(/cafe:3, step 2.*\{\+2\.\+\}.*ATTACHMENT\|out\/calls\/a\.wav/s);
  expect(elementsOf(toJunit(suite, { failsOnFlaky: true, locate: String }))[0].failures).toBe('2');
});

test.skipIf(!executablePath)(
  'report.html shows the diff as text, beside the recording',
  { timeout: 120_000 },
  async () => {
    execFileSync(process.execPath, [fileURLToPath(new URL('../../apps/web/build.mjs', import.meta.url))]);
    const browser = await chromium.launch({ executablePath });
    try {
      const page = await browser.newPage();
      await page.setContent(await renderSuiteReport(suite, async () => toneWav('pcm16')));
      expect(await page.textContent('.verdict')).toContain('1 failed, 1 flaky, 1 unfinished');
      expect(await page.textContent('#failed details[open] details[open] del')).toBe('<b>3.');
      expect(await page.textContent('#failed details[open] details[open] ins')).toBe('2.');
      expect(await page.locator('img, b').count()).toBe(0);
      expect(await page.getByRole('button', { name: 'Play step 2' }).count()).toBe(1);
    } finally {
      await browser.close();
    }
  },
);

import type { Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { serveIvr, type ServedIvr } from '#libs/simulator/serve';
import { ensureModel } from '#libs/speech/open';
import { DIAL_TOKEN, READ_TOKEN } from '../cluster/cluster.js';
import { HOSTILE, railwayMap } from '../report/sample-maps.js';
import { APPROVED, BANK, CHANGED, LIBRARY, MARKUP, NARROW, TICKETS } from './ivrs.js';
import { button, executablePath, expectSound, expectToHear, link, PATIENT, Scene, textOf } from './scene.js';
import { serveFiles } from './voicexml-site.js';

const PASSWORD = 'correct-horse-battery';

const scene = new Scene();

// One story. Whatever places calls is started first, and looked at last.
describe.skipIf(!executablePath)('the web app, on dialtrace serve', () => {
  let ivr: ServedIvr;
  let site: Awaited<ReturnType<typeof serveFiles>>;
  let page: Page;
  let changed: ServedIvr;
  let narrow: ServedIvr;
  let crawling: Page;
  let crawlUrl: string;
  let runUrl: string;

  beforeAll(async () => {
    await ensureModel();
    site = await serveFiles(TICKETS);
    [ivr, changed, narrow] = await Promise.all([
      serveIvr(LIBRARY, { credentials: { user: 'tester', password: PASSWORD } }),
      serveIvr(CHANGED),
      serveIvr(NARROW),
      scene.start({ DIALTRACE_VOICEXML_ORIGINS: site.origin, DIALTRACE_ALERT_HOSTS: new URL(site.origin).host }),
    ]);
  });
  afterAll(async () => {
    site?.close();
    await Promise.all([ivr?.close(), changed?.close(), narrow?.close(), scene.stop()]);
  });
  afterEach(() => expect(scene.troubles.splice(0)).toEqual([]));

  it('asks for a token, and then shows the page that the link named', async () => {
    page = await scene.visit('/crawls');
    await page.getByLabel('Token').fill('wrong');
    await page.keyboard.press('Enter');
    await textOf(page, '[role=alert]').toBe('That is not a token of this server.');
    await expectSound(page, 'sign-in');
    await page.getByLabel('Token').fill(DIAL_TOKEN);
    await page.keyboard.press('Enter');
    await page.getByText('No crawls yet').waitFor();
    await expectSound(page, 'crawls-empty');
    const kept = [await page.context().storageState(), await page.evaluate('document.cookie')];
    expect(JSON.stringify(kept)).not.toContain(DIAL_TOKEN);
  });

  it('makes a monitor of a crawl, and runs it', async () => {
    await link(page, 'Overview').click();
    await page.getByText('Nothing is being watched yet').waitFor();
    await expectSound(page, 'overview-empty');
    const [approved] = await scene.store(`Branch ${MARKUP}`, { ...APPROVED, target: changed.target });
    await page.goto(`${scene.url}/crawls/${approved}`);
    await link(page, 'Monitor it').click();
    await page.getByLabel('Schedule').fill('often');
    await page.keyboard.press('Enter');
    await textOf(page, '[role=alert]').toContain('expected a cron schedule');
    await expectSound(page, 'monitor-form');
    await page.getByLabel('Schedule').fill('0 3 1 1 *');
    await page.keyboard.press('Enter');
    await button(page, 'Run now').click();
    await page.getByText('The IVR is being called').waitFor();
    runUrl = page.url();
  });

  it('runs scripts that are written or chosen in a form', async () => {
    await link(page, 'Scripts').click();
    await link(page, 'Run scripts').click();
    await page.getByLabel('SIP address').fill(changed.target);
    await page.getByLabel('Script', { exact: true }).fill('IVR: For opening hours, press 1. For renewals, press 2.');
    const buffer = Buffer.from(`IVR: For ${MARKUP}, press 7.`);
    await page.getByLabel('Or script files').setInputFiles({ name: 'wrong.txt', mimeType: 'text/plain', buffer });
    await expectSound(page, 'script-form');
    await button(page, /^Run$/).click();
    await page.getByText('Calling…').waitFor();
  });

  it('starts a crawl from the form, and says why it refuses one', async () => {
    const other = await scene.signedIn('/');
    await link(page, 'Crawls').click();
    await link(page, 'New crawl').click();
    await page.getByLabel('SIP address').fill('sip:112@127.0.0.1');
    await page.getByLabel('Name').fill(MARKUP);
    await page.getByLabel('Keys to try').selectOption('announced');
    await page.getByText('SIP account').click();
    await page.getByLabel('SIP user').fill('tester');
    await page.getByLabel('SIP password').fill(PASSWORD);
    await button(page, 'Add an answer').click();
    await button(page, 'Start the crawl').click();
    await textOf(page, '[role=alert]').toContain('emergency');
    await expectSound(page, 'crawl-form');

    await page.getByLabel('SIP address').fill(ivr.target);
    await page.keyboard.press('Enter');
    await textOf(page, 'h1').toBe(MARKUP);
    crawlUrl = page.url();
    await textOf(page, '.heading').toMatch(/Running\s+\d calls? up/);
    [crawling, page] = [page, other];
  });

  it('draws the graph as it grows', async () => {
    await crawling.getByRole('treeitem', { name: /hours/i }).last().click();
    expect(await crawling.locator('.heading').innerText()).toContain('Running');
  });

  it('opens a shared link to a place in a map of 80 menus, for someone who may only read', async () => {
    const map = railwayMap(80);
    map.nodes.find(({ id }) => id === 'm7')!.transcript = HOSTILE;
    const [crawl] = await scene.store('Northern Coast Railways', map);
    const reader = await scene.signedIn(`/crawls/${crawl}?at=2,1`, READ_TOKEN);
    await expect.poll(() => reader.locator('.panel blockquote').first().textContent(), PATIENT).toBe(HOSTILE);
    await reader.keyboard.press('ArrowDown');
    await reader.waitForURL(/at=2,2$/);
    await reader.getByLabel('Search the map').fill('topic 775');
    await textOf(reader, '.panel').toContain('under help topic 775.');
    await expectSound(reader, 'map');
    expect(await link(reader, 'Crawl again').count()).toBe(0);

    await link(reader, /^Findings/).click();
    await expectSound(reader, 'findings');
    await link(reader, 'Show on map').first().click();
    await textOf(reader, '.panel h3').toBe('Sleeper cabins');
    await link(reader, /^Prompts/).click();
    await expectSound(reader, 'prompts');
    await link(reader, 'Crawls').first().click();
    await textOf(reader, 'tbody').toMatch(/Northern Coast Railways.*3 errors.*80.*<img src=x/s);
    await expectSound(reader, 'crawls');

    await reader.goto(`${scene.url}/crawls/new`);
    await reader.getByText('Your token may only read').waitFor();
    await reader.goto(`${scene.url}/crawls/none`);
    await textOf(reader, '[role=alert]').toContain('There is no such crawl.');
    await expectSound(reader, 'not-found');
    await button(reader, 'Sign out').click();
    await reader.getByLabel('Token').waitFor();
    expect((await reader.request.get(`${scene.url}/api/crawls`)).status()).toBe(401);
    await reader.close();
  });

  it('walks a map by keyboard, and asks together for values that do not depend on each other', async () => {
    const [crawl] = await scene.store('Bank', BANK);
    await page.goto(`${scene.url}/crawls/${crawl}/walk`);
    expect(await button(page, /A card/).isDisabled()).toBe(true);
    await expectSound(page, 'walk-menu');
    await button(page, /Your balance/).press('Enter');
    await page.getByLabel('PIN').waitFor();
    expect(await page.locator('.screen label').allInnerTexts()).toEqual(['Account number', 'PIN']);
    await expectSound(page, 'walk-form');
    for (const key of ['Tab', '7', 'Tab', '8', 'Enter']) await page.keyboard.press(key);
    await page.getByLabel('Day').fill('3');
    await page.keyboard.press('Enter');
    await page.getByText('The IVR ends the call.').waitFor();
    await page.goBack();
    await page.getByLabel('Day').waitFor();
  });

  it('runs a live VoiceXML application, and fetches from no other origin and no file', async () => {
    const other = await serveFiles(TICKETS);
    await link(page, 'VoiceXML').click();
    for (const [url, why] of [
      [`${other.origin}/start.vxml`, 'may not fetch from'],
      [`file://${scene.user.home}/start.vxml`, 'reads no local file'],
    ] as const) {
      await page.getByLabel('First document').fill(url);
      await page.keyboard.press('Enter');
      await textOf(page, '[role=alert]').toContain(why);
    }
    other.close();
    expect(other.requests).toEqual([]);
    await expectSound(page, 'voicexml-start');

    await page.getByLabel('First document').fill(`${site.origin}/start.vxml`);
    await page.keyboard.press('Enter');
    await button(page, 'Play audio file 1').waitFor();
    await expectSound(page, 'voicexml-menu');
    await button(page, MARKUP).click();
    await textOf(page, 'aside').toMatch(/gone\.vxml answered HTTP 404/);

    await button(page, 'Start again').click();
    await button(page, /Book a ticket/).click();
    await page.getByLabel('How many seats?').fill('3');
    await page.getByLabel('On which day?').fill('2031-05-17');
    await page.getByLabel('Standard').check();
    await expectSound(page, 'voicexml-form');
    await button(page, 'Continue').click();
    await page.getByText('3 seats. Is that right?').waitFor();
    await button(page, 'Yes').click();
    await page.getByText('You are booked.').waitFor();
    expect(site.requests.at(-1)).toBe('/booked.vxml?seats=3&day=20310517&fare=standard');
  });

  it('keeps the place that the reader chose while the map grows, and plays its audio', async () => {
    await page.close();
    page = crawling;
    await textOf(page, '.heading').toContain('Complete');
    await textOf(page, '.panel').toMatch(/noon/i);
    expect(page.url()).toBe(`${crawlUrl}?at=1`);
    await expectToHear(page, 'Play this prompt');
  });

  it('shows a call with its waveform, words, keys and SIP trace, and no password', async () => {
    await link(page, /^Calls/).click();
    await expectSound(page, 'calls');
    const rows = page.locator('tbody tr').filter({ has: page.locator('kbd', { hasText: /^1$/ }) });
    await rows.filter({ hasText: 'IVR hung up' }).first().getByRole('link').click();
    expect(await page.locator('.conversation').innerText()).toMatch(/IVR\s+For .*Caller\s+1\s.*IVR\s+We open/is);
    expect(await page.locator('.rung').allTextContents()).toEqual(
      expect.arrayContaining(['sent INVITE (SDP)', 'sent INVITE (password, SDP)', 'received 200 OK (SDP)', 'sent ACK']),
    );
    await page.getByText('INVITE (password, SDP)').click();
    const trace = (await page.locator('.ladder').textContent())!;
    expect(trace).toMatch(/response="x+"/);
    expect(new Set(trace.match(/Call-ID: \S+/g)).size).toBe(1);
    const heights = (await page.locator('.track polygon').getAttribute('points'))!.match(/(?<=,)[\d.]+/g)!.map(Number);
    expect([Math.min(...heights) < 2, Math.max(...heights) > 20]).toEqual([true, true]);

    await button(page, /^Play from/)
      .last()
      .click();
    await button(page, 'Pause').click();
    expect(page.url()).toMatch(/\?t=[1-9]/);
    await expectSound(page, 'call');
  });

  it('shows how scripts fared', async () => {
    await link(page, 'Scripts').click();
    await textOf(page, 'tbody').toMatch(/1 failed\s+1 passed/);
    await expectSound(page, 'scripts');
    await page.locator('tbody a').click();
    await textOf(page, '#failed').toMatch(/<img src=x.*Heard:.*opening/is);
    await expectSound(page, 'suite');
    await expectToHear(page, 'Play step 1');
  });

  it('shows what a run found beside the approved map, to accept a finding or approve it all', async () => {
    await page.goto(runUrl);
    await textOf(page, '.verdict').toBe('Failed');
    await textOf(page, '#changes').toContain('Option added');
    await textOf(page, '#new-findings').toContain('Caller is cut off');
    await button(page, 'Accept this finding').first().click();
    await page.getByText('Accepted: it no longer fails a run.').waitFor();
    await expectSound(page, 'run');
    await button(page, 'Approve the new map').click();
    await page.getByText('This is the approved map').waitFor();

    const [, monitor, run] = /monitors\/(.*)\/runs\/(.*)/.exec(runUrl)!;
    await scene.addHistory(monitor!);
    await page.goto(`${scene.url}/monitors/${monitor}`);
    await textOf(page, '#settings').toMatch(/Accepted findings\s+Caller is cut off/);
    expect(await link(page, 'Open the map').getAttribute('href')).toBe(`/crawls/${run}`);
    await expectSound(page, 'monitor');
    await link(page, 'Edit').click();
    await page.getByLabel('Schedule').fill('0 4 1 1 *');
    await page.keyboard.press('Enter');
    await textOf(page, '#settings').toMatch(/0 4 1 1.*Open the map.*Caller is cut off/s);
    await button(page, 'Pause').click();
    await textOf(page, '.verdict').toBe('Paused');
    await link(page, 'Overview').first().click();
    await textOf(page, 'tbody').toMatch(/Branch <img src=x.*Paused.*0%.*99\.\d%/s);
    await expectSound(page, 'overview');

    await page.goto(runUrl);
    await link(page, 'Compare with another run').click();
    await page.getByText('Choose two runs').waitFor();
    expect(await page.getByLabel('After').inputValue()).toBe(run);
    await page.goto(`${scene.url}/compare?old=${crawlUrl.split('/').at(-1)}&new=${run}`);
    await textOf(page, '#changes').toMatch(/Before\s+We open at noon.*After\s+We are closed/is);
    await expectSound(page, 'compare');
    for (const side of ['before', 'after']) await expectToHear(page, `Play the prompt: ${side}`);
  });

  it('shows a load test while it runs, and its answer when it is cancelled', async () => {
    await link(page, /^Load$/).click();
    await page.getByText('No load tests have been run').waitFor();
    await expectSound(page, 'loads-empty');
    await scene.post('/api/loads', {
      target: narrow.target,
      name: MARKUP,
      profile: { calls: 4, rampSeconds: 2, holdSeconds: 600 },
      rules: { quietCalls: 1, slowMs: 5000, stopPercent: 100 },
    });
    await page.reload();
    await link(page, MARKUP).click();
    await textOf(page, '#failed').toContain('486');
    await expectSound(page, 'load-running');
    await textOf(page, '.verdict').toMatch(/2 calls.*busy/s);
    await button(page, 'Cancel').click();
    await link(page, 'load.json').waitFor();
    expect(narrow.bill.open).toBe(0);
    await expectSound(page, 'load');
    await link(page, 'Load tests').click();
    await textOf(page, 'tbody').toMatch(/<img src=x.*Stopped/s);
    await expectSound(page, 'loads');
  });

  it('adds a channel for alerts, and tests it', async () => {
    await link(page, 'Alerts').click();
    await link(page, 'New channel').click();
    await page.getByLabel('Name').fill('on-call');
    await page.getByLabel('Kind').selectOption('Webhook');
    await page.getByLabel('URL').fill(`${site.origin}/hook`);
    await page.getByLabel('Signing key').fill(btoa('k'.repeat(32)));
    await expectSound(page, 'channel-form');
    await page.keyboard.press('Enter');
    await button(page, 'Send a test').click();
    await textOf(page, '#history').toContain('on-call: sent');
    expect(site.requests).toContain('/hook');
    await expectSound(page, 'alerts');
  });

  it('leads from a crawl that failed to the SIP trace that tells why, and resumes and cancels it', async () => {
    await page.goto(`${crawlUrl}/calls`);
    await link(page, 'Crawl again').click();
    await button(page, 'Start the crawl').click();
    await link(page, 'See the first call').waitFor();
    await expectSound(page, 'crawl-failed');
    await link(page, 'See the first call').click();
    await textOf(page, '.ladder').toMatch(/INVITE.*40[17]/s);
    await page.goBack();
    await link(page, 'Resume').click();
    await page.getByLabel('SIP password').fill(PASSWORD);
    await page.keyboard.press('Enter');
    await page.getByText('Listening to the first prompt').waitFor();
    await button(page, 'Cancel the crawl').click();
    await textOf(page, '.heading').toContain('Stopped');
  });

  it('deletes a monitor', async () => {
    await page.goto(runUrl.split('/runs/')[0]!);
    page.once('dialog', (dialog) => dialog.accept());
    await button(page, 'Delete').click();
    await page.getByText('Nothing is being watched yet').waitFor();
  });

  it('says so when the server has gone', async () => {
    await scene.server.end('SIGINT');
    await link(page, 'Scripts').click();
    await textOf(page, '[role=alert]').toContain('The server cannot be reached.');
  });
});

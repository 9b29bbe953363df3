import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it, onTestFinished } from 'vitest';
import { type Alert, bounded } from '#libs/alerts/alert';
import { channelSchema } from '#libs/alerts/channel';
import { retryInMs } from '#libs/alerts/retries';
import { send } from '#libs/alerts/send';
import { httpReceiver, mailReceiver } from './receivers.js';

const SECRET = `whsec_${randomBytes(32).toString('base64')}`;
const KEY = 'a'.repeat(32);
const MARKUP = '<!channel> *Bank* & Söhne\r\nBcc: other@example.com';

const DOWN: Alert = bounded({
  id: 'r1-down',
  incident: 'r1-down',
  type: 'down',
  at: '2026-06-01T12:00:00.000Z',
  monitor: { name: 'bank', title: MARKUP, target: 'sip:ivr@127.0.0.1' },
  run: 'r1',
  message: MARKUP,
  problems: Array.from({ length: 50 }, () => ({ type: 'prompt-changed', path: ['1'], message: MARKUP.repeat(500) })),
  link: 'https://dialtrace.example.com/monitors/bank',
});
const RECOVERED: Alert = { ...DOWN, id: 'r2-recovered', type: 'recovered', message: '1 passed.', problems: [] };

async function opened<Receiver extends { close(): unknown }>(opening: Promise<Receiver>): Promise<Receiver> {
  const receiver = await opening;
  onTestFinished(() => void receiver.close());
  return receiver;
}

async function posted(settings: object, ...alerts: Alert[]) {
  const { url, requests } = await opened(httpReceiver());
  for (const alert of alerts) expect(await send(channelSchema.parse({ ...settings, url }), alert)).toBeUndefined();
  return requests.map((request) => ({ ...request, json: JSON.parse(request.body) }));
}

describe('an alert', () => {
  it('is signed so that the Standard Webhooks library accepts it, and with no other key', async () => {
    const [{ body, headers }] = await posted({ type: 'webhook', secret: SECRET }, DOWN);
    const verify = (secret: string) => new Webhook(secret).verify(body, headers as Record<string, string>);
    expect(verify(SECRET)).toMatchObject({ type: 'monitor.down', timestamp: DOWN.at, data: { run: 'r1' } });
    expect(() => verify(randomBytes(32).toString('base64'))).toThrow(/signature/);
    expect(body.length).toBeLessThan(20_000);
  });

  it("stays text in Slack, within Slack's limits", async () => {
    const [{ json }] = await posted({ type: 'slack' }, DOWN);
    expect(json).toMatchObject({ mrkdwn: false, text: expect.stringContaining('&lt;!channel&gt; *Bank* &amp;') });
    const texts = json.blocks.map(({ text }) => text);
    expect(texts.filter(({ type }) => type !== 'plain_text')).toMatchObject([
      { text: `<${DOWN.link}|Open in dialtrace>` },
    ]);
    expect(texts.length).toBeLessThanOrEqual(50);
    for (const { text } of texts) expect(text.length).toBeLessThanOrEqual(3000);
  });

  it('opens a PagerDuty incident that its recovery resolves, and a test leaves none open', async () => {
    const test: Alert = { ...RECOVERED, type: 'test', incident: 't' };
    const events = (await posted({ type: 'pagerduty', routingKey: KEY }, DOWN, RECOVERED, test)).map(
      ({ json }) => json,
    );
    expect(events).toMatchObject([
      {
        routing_key: KEY,
        event_action: 'trigger',
        dedup_key: 'dialtrace-r1-down',
        payload: { severity: 'critical', source: 'sip:ivr@127.0.0.1' },
      },
      { routing_key: KEY, event_action: 'resolve', dedup_key: 'dialtrace-r1-down' },
      { event_action: 'trigger', dedup_key: 'dialtrace-t', payload: { severity: 'info' } },
      { event_action: 'resolve', dedup_key: 'dialtrace-t' },
    ]);
  });

  it('stays text in a mail, which logs in and joins one thread with its recovery', async () => {
    const { host, mails } = await opened(
      mailReceiver({
        authOptional: false,
        onAuth: ({ password }, _, done) =>
          password === 'p@ss%' ? done(null, { user: 'ivr' }) : done(new Error('No.')),
      }),
    );
    const channelWith = (password: string) =>
      channelSchema.parse({
        type: 'email',
        url: `smtp://ivr:${password}@${host}`,
        from: 'ivr@example.com',
        to: ['ops@example.com'],
      });
    for (const alert of [DOWN, RECOVERED]) expect(await send(channelWith('p%40ss%'), alert)).toBeUndefined();
    expect(mails).toMatchObject([
      {
        recipients: ['ops@example.com'],
        subject: '[dialtrace] <!channel> *Bank* & Söhne Bcc: other@example.com is failing',
      },
      { inReplyTo: mails[0]?.messageId },
    ]);
    expect([mails[0]?.html, mails[0]?.bcc]).toEqual([undefined, undefined]);
    expect(await send(channelWith('wrong'), DOWN)).toEqual({ final: true, message: '127.0.0.1 answered 535 (EAUTH).' });
  });
});

describe('a failed try', () => {
  it.each([
    ['slack', 400, true],
    ['slack', 429, false],
    ['slack', 500, false],
    ['slack', 307, true],
    ['webhook', 404, false],
    ['webhook', 410, true],
  ])('of %s with status %i is final: %s', async (type, status, final) => {
    const { url, host, requests } = await opened(
      httpReceiver([status], { 'retry-after': '90', location: '/elsewhere' }),
    );
    const failure = await send(channelSchema.parse({ type, url, ...(type === 'webhook' && { secret: SECRET }) }), DOWN);
    expect(failure).toEqual({ final, retryAfterMs: 90_000, message: `${host} answered with status ${status}.` });
    expect(requests).toHaveLength(1);
  });

  it('is repeated ever later, no sooner than the receiver asks, and not for ever', () => {
    const failure = { message: '', final: false };
    expect([1, 2, 10, 11].map((tries) => retryInMs(failure, tries, 0))).toEqual([5000, 30_000, 28_800_000, undefined]);
    expect(retryInMs({ ...failure, retryAfterMs: 90_000 }, 1, 0)).toBe(90_000);
    expect(retryInMs({ ...failure, final: true }, 1, 0)).toBeUndefined();
  });
});

it('refuses a channel that is garbage, and quotes none of it', () => {
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.webUrl()).map((garbage) => `${garbage}\n73914`);
  const type = fc.constantFrom('webhook', 'email', 'pagerduty', 'pigeon');
  const channel = fc.record(
    { type, url: text, secret: text, from: text, to: fc.array(text), routingKey: text },
    { requiredKeys: ['type'] },
  );
  const property = fc.property(channel, (given) => {
    const { error } = channelSchema.safeParse(given);
    expect(error?.issues.map(({ message }) => message).join()).toMatch(/^(?![^]*73914)./);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

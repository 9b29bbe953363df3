import { createHmac } from 'node:crypto';
import { type Alert, summaryOf } from './alert.js';
import type { ChannelOf } from './channel.js';
import type { Post } from './post.js';

const GONE = 410;

/** As the Standard Webhooks specification has it, so that any of its libraries can verify it. */
export function webhookPost({ url, secret }: ChannelOf<'webhook'>, alert: Alert, nowMs: number): Post {
  const { id, type, at, ...data } = alert;
  const json = JSON.stringify({ type: `monitor.${type}`, timestamp: at, data: { summary: summaryOf(alert), ...data } });
  const timestamp = String(Math.floor(nowMs / 1000));
  const key = Buffer.from(secret.replace(/^whsec_/, ''), 'base64');
  const signature = createHmac('sha256', key).update(`${id}.${timestamp}.${json}`).digest('base64');
  const headers = { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': `v1,${signature}` };
  return { url, json, headers, isFinal: (status) => status === GONE };
}

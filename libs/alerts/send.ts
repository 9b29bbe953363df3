import type { Alert } from './alert.js';
import type { Channel } from './channel.js';
import { pagerDutyPosts } from './pagerduty.js';
import { type Post, post } from './post.js';
import type { Failure } from './retries.js';
import { slackPost } from './slack.js';
import { webhookPost } from './webhook.js';

/** One try. Resolves to nothing once the receiver has taken the alert. */
export async function send(channel: Channel, alert: Alert): Promise<Failure | undefined> {
  if (channel.type === 'email') return (await import('./email.js')).sendEmail(channel, alert);
  for (const request of postsOf(channel, alert)) {
    const failure = await post(request);
    if (failure) return failure;
  }
  return undefined;
}

function postsOf(channel: Exclude<Channel, { type: 'email' }>, alert: Alert): Post[] {
  if (channel.type === 'pagerduty') return pagerDutyPosts(channel, alert);
  return [channel.type === 'slack' ? slackPost(channel, alert) : webhookPost(channel, alert, Date.now())];
}

import { type Alert, shortened, summaryOf } from './alert.js';
import type { ChannelOf } from './channel.js';
import type { Post } from './post.js';

const SUMMARY_CHARACTERS = 1024;
const SEVERITIES = { down: 'critical', blind: 'warning', test: 'info' } as const;

/** Events for the Events API v2. A test resolves itself, so that it leaves no incident open. */
export function pagerDutyPosts({ url, routingKey }: ChannelOf<'pagerduty'>, alert: Alert): Post[] {
  const { type, at, incident, monitor, run, message, problems, link } = alert;
  const event = (fields: object): Post => ({
    url,
    json: JSON.stringify({ routing_key: routingKey, dedup_key: `dialtrace-${incident}`, ...fields }),
  });
  const resolve = event({ event_action: 'resolve' });
  if (type === 'recovered' || type === 'watching') return [resolve];
  const trigger = event({
    event_action: 'trigger',
    client: 'dialtrace',
    links: link && [{ href: link, text: 'Open in dialtrace' }],
    payload: {
      summary: shortened(`${summaryOf(alert)}. ${message}`, SUMMARY_CHARACTERS),
      source: (type === 'down' && monitor?.target) || 'dialtrace',
      severity: SEVERITIES[type],
      timestamp: at,
      component: monitor?.name,
      class: type,
      custom_details: { run, problems },
    },
  });
  return type === 'test' ? [trigger, resolve] : [trigger];
}

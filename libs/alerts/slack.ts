import { type Alert, detailsOf, shortened, summaryOf } from './alert.js';
import type { ChannelOf } from './channel.js';
import type { Post } from './post.js';

/** Well within the 3,000 characters of a text object. A header takes 150. */
const LINE_CHARACTERS = 600;
const HEADER_CHARACTERS = 150;

/** Slack reads `<!channel>` and `<url|words>` in the text of a notification, whatever else is turned off. */
const escaped = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
const plain = (text: string): object => ({ type: 'plain_text', text, emoji: false });

/** For an incoming webhook. Only the link, which is the operator's, is markup. */
export function slackPost({ url }: ChannelOf<'slack'>, alert: Alert): Post {
  const summary = summaryOf(alert);
  const lines = detailsOf(alert).filter(Boolean);
  const link = alert.link && { type: 'mrkdwn', text: `<${escaped(alert.link)}|Open in dialtrace>`, verbatim: true };
  const blocks = [
    { type: 'header', text: plain(shortened(summary, HEADER_CHARACTERS)) },
    ...lines.map((line) => ({ type: 'section', text: plain(shortened(line, LINE_CHARACTERS)) })),
    ...(link ? [{ type: 'section', text: link }] : []),
  ];
  return { url, json: JSON.stringify({ text: escaped(summary), mrkdwn: false, blocks }) };
}

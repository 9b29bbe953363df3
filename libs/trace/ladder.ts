import type { Trace } from '#libs/line/sip-phone';
import { clip, columnsOf, oneLine } from '#libs/report/plain-text';
import { bodyOfType, SDP_TYPE } from '#libs/sip/messages/body';
import { isRequest, sequenceOf } from '#libs/sip/messages/message';
import { formatHostPort } from '#libs/sip/messages/uri';
import { describeHop } from '#libs/sip/transports/flow';
import { messagesOf, type TracedMessage } from './messages.js';

const TIME_COLUMNS = 8;
const RUNG_COLUMNS = 52;

export function labelOf({ message }: TracedMessage): string {
  if (message === undefined) return 'not SIP';
  const { method } = sequenceOf(message);
  const hasPassword = ['Authorization', 'Proxy-Authorization'].some((name) => message.headers.get(name));
  const notes = [
    !isRequest(message) && method !== 'INVITE' && `to ${method}`,
    hasPassword && 'password',
    bodyOfType(message, SDP_TYPE) && 'SDP',
  ].filter(Boolean);
  const name = isRequest(message) ? method : `${message.status} ${message.reason}`;
  return oneLine(notes.length > 0 ? `${name} (${notes.join(', ')})` : name);
}

function rung(label: string, isSent: boolean): string {
  const text = ` ${clip(label, RUNG_COLUMNS - 8)} `;
  const rest = '-'.repeat(RUNG_COLUMNS - 4 - columnsOf(text));
  return isSent ? `|---${text}${rest}>|` : `|<--${text}${rest}-|`;
}

const secondsSince = (first: Trace | undefined, { timeMs }: Trace): string =>
  ((timeMs - (first?.timeMs ?? 0)) / 1000).toFixed(3);

/** A line for each SIP message. One that is sent again straight away is counted instead. */
export function ladderOf(traces: readonly Trace[]): string[] {
  const messages = messagesOf(traces);
  const rows: { first: TracedMessage; times: number }[] = [];
  for (const traced of messages) {
    const last = rows.at(-1);
    if (last && Buffer.compare(last.first.bytes, traced.bytes) === 0) last.times++;
    else rows.push({ first: traced, times: 1 });
  }
  let lastPeer = '';
  return rows.flatMap(({ first, times }) => {
    const peer = describeHop(first.protocol, first.remote);
    const us = formatHostPort(first.local.address, first.local.port);
    const heading =
      peer === lastPeer ? [] : [`${' '.repeat(TIME_COLUMNS)} ${us} ${peer.padStart(RUNG_COLUMNS + 1 - us.length)}`];
    lastPeer = peer;
    const label = labelOf(first) + (times > 1 ? `, ${times} times` : '');
    const time = secondsSince(messages[0], first).padStart(TIME_COLUMNS);
    return [...heading, `${time} ${rung(label, first.direction === 'sent')}`];
  });
}

/** The ladder, and then each message in full. */
export function sipLogOf(traces: readonly Trace[]): string {
  const messages = messagesOf(traces);
  const texts = messages.map((traced) => {
    const way = `${traced.direction === 'sent' ? 'sent to' : 'received from'} ${describeHop(traced.protocol, traced.remote)}`;
    const lines = Buffer.from(traced.bytes).toString().trimEnd().split('\n').map(oneLine);
    return [`=== ${secondsSince(messages[0], traced)} s, ${new Date(traced.timeMs).toISOString()}, ${way}`, ...lines];
  });
  return `${[ladderOf(traces), ...texts].map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

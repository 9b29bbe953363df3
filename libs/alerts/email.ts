import { isIPv4 } from 'node:net';
import { createTransport } from 'nodemailer';
import { type Alert, detailsOf, summaryOf } from './alert.js';
import type { ChannelOf } from './channel.js';
import { causeOf, type Failure, TRY_MS } from './retries.js';

/** Submission, with STARTTLS and with implicit TLS (RFC 8314 section 3.3). */
const PORTS = { plain: 587, secure: 465 };

const isLocal = (host: string): boolean =>
  ['localhost', '::1'].includes(host) || (isIPv4(host) && host.startsWith('127.'));

/** A `%` that begins no escape is taken as it is. */
const decoded = (text: string): string =>
  text.replaceAll(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());

/** As plain text. It has gone once the server takes it for any of its recipients. */
export async function sendEmail({ url, from, to }: ChannelOf<'email'>, alert: Alert): Promise<Failure | undefined> {
  // The URL is taken apart here because nodemailer would read any of its options from a query.
  const { protocol, hostname, port, username, password } = new URL(url);
  const host = hostname.replaceAll(/[[\]]/g, '');
  const secure = protocol === 'smtps:';
  const auth = username ? { user: decoded(username), pass: decoded(password) } : undefined;
  const transport = createTransport({
    host,
    port: Number(port) || (secure ? PORTS.secure : PORTS.plain),
    secure,
    auth,
    requireTLS: auth !== undefined && !isLocal(host),
    connectionTimeout: TRY_MS,
    greetingTimeout: TRY_MS,
    socketTimeout: TRY_MS,
    dnsTimeout: TRY_MS,
    disableFileAccess: true,
    disableUrlAccess: true,
  });
  const idOf = (id: string): string => `<${id}@${from.split('@')[1]}>`;
  try {
    await transport.sendMail({
      from,
      to,
      subject: `[dialtrace] ${summaryOf(alert)}`,
      text: `${[...detailsOf(alert), ...(alert.link ? [alert.link] : [])].join('\n')}\n`,
      messageId: idOf(alert.id),
      ...(alert.incident !== alert.id && { inReplyTo: idOf(alert.incident), references: idOf(alert.incident) }),
      // No out-of-office replies (RFC 3834 section 5).
      headers: { 'Auto-Submitted': 'auto-generated' },
    });
    return undefined;
  } catch (error) {
    const reply = error instanceof Error && 'responseCode' in error ? Number(error.responseCode) : 0;
    if (!reply) return { message: `Cannot send through ${host} (${causeOf(error)}).`, final: false };
    // RFC 5321 section 4.2.1: 4yz may pass, and 5yz will not.
    return { message: `${host} answered ${reply} (${causeOf(error)}).`, final: reply >= 500 };
  } finally {
    transport.close();
  }
}

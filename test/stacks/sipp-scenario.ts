import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../peers/certificates.js';
import { freePorts, launch, stackProgram } from './launch.js';

/* The steps of a SIPp scenario in which it is the side that is called. It fails on any message out of turn. */

export const sippProgram = stackProgram('sipp');

interface Extras {
  headers?: string[];
  sdp?: string;
}
/** By header name, or `body`: a POSIX pattern that it has to match. */
type Checks = Record<string, string>;

const CONTACT = 'Contact: <sip:ivr@[local_ip]:[local_port]>';
const KEPT = { Via: 'via', From: 'caller', To: 'callee', CSeq: 'cseq' };

function ereg(where: string, pattern: string, variable: string): string {
  const place = where === 'body' ? 'search_in="body"' : `search_in="hdr" header="${where}:"`;
  return `<ereg regexp="${pattern}" ${place} check_it="true" assign_to="${variable}"/>`;
}

function actions(checks: Checks, ...more: string[]): string {
  const all = [...Object.entries(checks).map(([where, pattern]) => ereg(where, pattern, 'checked')), ...more];
  return all.length > 0 ? `<action>${all.join('')}</action>` : '';
}

function send(lines: string[], { headers = [], sdp }: Extras): string {
  const type = sdp ? ['Content-Type: application/sdp'] : [];
  const body = sdp?.replaceAll('\r', '') ?? '';
  const contact = headers.some((line) => line.startsWith('Contact')) ? [] : [CONTACT];
  const message = [...lines, ...contact, ...headers, ...type, 'Content-Length: [len]', '', body].join('\n');
  return `<send><![CDATA[\n${message}\n]]></send>`;
}

export function expectInvite(checks: Checks = {}, ...more: string[]): string {
  const kept = Object.entries(KEPT).map(([header, variable]) => ereg(header, '.*', variable));
  return `<recv request="INVITE" rrs="true">${actions(checks, ...kept, ...more)}</recv>`;
}

export function expectRequest(method: string, checks: Checks = {}): string {
  return `<recv request="${method}">${actions(checks)}</recv>`;
}

export function expectResponse(status: number, checks: Checks = {}): string {
  return `<recv response="${status}">${actions(checks)}</recv>`;
}

export function replyToInvite(status: string, extras: Extras = {}): string {
  const lines = ['Via:[$via]', 'From:[$caller]', 'To:[$callee];tag=sipp', 'Call-ID: [call_id]', 'CSeq:[$cseq]'];
  return send([`SIP/2.0 ${status}`, ...lines], extras);
}

/** Takes a request and gives it a 200. */
export function agreeTo(method: string, checks: Checks = {}, extras: Extras = {}): string {
  const lines = ['Via', 'From', 'To', 'Call-ID', 'CSeq'].map((name) => `[last_${name}:]`);
  return expectRequest(method, checks) + send(['SIP/2.0 200 OK', ...lines], extras);
}

export function request(method: string, sequence: number, extras: Extras = {}): string {
  const lines = [
    `${method} [next_url] SIP/2.0`,
    'Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]',
    'Max-Forwards: 70',
    'From:[$callee];tag=sipp',
    'To:[$caller]',
    'Call-ID: [call_id]',
    `CSeq: ${sequence} ${method}`,
  ];
  return send(lines, extras);
}

/** Plays the steps for `calls` calls. Its exit code is 0 only if every call went as written. */
export async function startSipp(steps: string[], calls = 1) {
  const folder = scratchFolder();
  const file = join(folder, 'scenario.xml');
  // SIPp refuses a variable that is never read.
  const read = ['checked', ...Object.values(KEPT)].filter((name) => steps.join().includes(`assign_to="${name}"`));
  const scenario = `<scenario name="ivr">\n${steps.join('\n')}\n<Reference variables="${read.join()}"/></scenario>`;
  writeFileSync(file, `<?xml version="1.0"?>\n${scenario}\n`);
  const port = freePorts();
  const addresses = ['-i', '-mi', '-ci'].flatMap((flag) => [flag, '127.0.0.1']);
  const ports = ['-p', port, '-cp', port + 1, '-mp', port + 2].map(String);
  const args = [
    '-sf',
    file,
    ...addresses,
    ...ports,
    '-m',
    String(calls),
    '-nostdin',
    '-timeout',
    '25',
    '-timeout_error',
  ];
  const { exitCode } = await launch(sippProgram!, args, folder, port);
  return { uri: `sip:5000@127.0.0.1:${port}`, exitCode };
}

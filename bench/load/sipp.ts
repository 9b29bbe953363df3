// SIPp on loopback, as an IVR that plays one recording to every caller, and as callers that stream it.
import { type ChildProcess, spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { encodeMuLaw } from '#libs/audio/g711';

const SDP = `Content-Type: application/sdp
Content-Length: [len]

v=0
o=- 1 1 IN IP4 [local_ip]
s=-
c=IN IP4 [media_ip]
t=0 0
m=audio [rtpstream_audio_port] RTP/AVP 0
a=rtpmap:0 PCMU/8000`;
const CONTACT = 'Contact: <sip:sipp@[local_ip]:[local_port]>';
const STREAM = '<nop><action><exec rtp_stream="audio.ulaw,-1,0"/></action></nop>';

const send = (text: string, attributes = ''): string => `<send ${attributes}><![CDATA[\n${text}\n]]></send>`;
const ok = (tag: string, rest: string): string =>
  `SIP/2.0 200 OK\n[last_Via:]\n[last_From:]\n[last_To:]${tag}\n[last_Call-ID:]\n[last_CSeq:]\n${CONTACT}\n${rest}`;
const request = (method: string, sequence: number, rest = 'Content-Length: 0\n'): string =>
  `${method} sip:ivr@[remote_ip]:[remote_port] SIP/2.0
Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
From: <sip:sipp@[local_ip]>;tag=[call_number]
To: <sip:ivr@[remote_ip]>${method === 'INVITE' ? '' : '[peer_tag_param]'}
Call-ID: [call_id]
CSeq: ${sequence} ${method}
${CONTACT}
${rest}`;

const IVR = [
  '<recv request="INVITE"/>',
  send(ok(';tag=[call_number]', SDP), 'retrans="500"'),
  '<recv request="ACK"/>',
  STREAM,
  '<recv request="BYE"/>',
  send(ok('', 'Content-Length: 0\n')),
];
const CALLER = [
  send(request('INVITE', 1, SDP), 'retrans="500"'),
  '<recv response="200"/>',
  send(request('ACK', 1)),
  STREAM,
  '<pause/>',
  send(request('BYE', 2), 'retrans="500"'),
  '<recv response="200"/>',
];

async function freePort(): Promise<number> {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  const { port } = socket.address();
  await new Promise<void>((resolve) => socket.close(resolve));
  return port;
}

async function start(
  folder: string,
  name: string,
  steps: string[],
  core: number,
  args: (string | number)[],
): Promise<ChildProcess> {
  writeFileSync(
    join(folder, name),
    `<?xml version="1.0"?>\n<scenario name="${name}">\n${steps.join('\n')}\n</scenario>\n`,
  );
  const addresses = ['-i', '-mi', '-ci'].flatMap((flag) => [flag, '127.0.0.1']);
  const all = ['-c', core, 'sipp', '-sf', name, ...addresses, '-nostdin', '-buff_size', 4 << 20, ...args];
  const child = spawn('taskset', all.map(String), { cwd: folder, stdio: 'ignore' });
  process.once('exit', () => child.kill('SIGKILL'));
  await sleep(500);
  if (child.exitCode !== null) throw new Error('SIPp did not start. It needs sip-tester, taskset and ulimit -n 8192.');
  return child;
}

/** Plays `audio` round and round until the caller hangs up. */
export async function sippIvr(
  folder: string,
  audio: Int16Array,
  core: number,
): Promise<{ child: ChildProcess; port: number }> {
  writeFileSync(join(folder, 'audio.ulaw'), encodeMuLaw(audio));
  const port = await freePort();
  return { child: await start(folder, 'ivr.xml', IVR, core, ['-p', port, '-mp', await freePort()]), port };
}

export interface SippCallers {
  port: number;
  calls: number;
  callSeconds: number;
  core: number;
}

/** Keeps so many calls up, each replaced when it ends. */
export async function sippCallers(
  folder: string,
  { port, calls, callSeconds, core }: SippCallers,
): Promise<ChildProcess> {
  const pace = ['-l', calls, '-r', Math.ceil(calls / callSeconds), '-d', Math.round(1000 * callSeconds)];
  const ports = ['-p', await freePort(), '-mp', await freePort()];
  return start(folder, 'caller.xml', CALLER, core, [
    ...ports,
    ...pace,
    '-trace_stat',
    '-stf',
    'calls.csv',
    '-fd',
    1,
    `127.0.0.1:${port}`,
  ]);
}

/** How many calls the callers had open a moment ago. */
export function sippCalls(folder: string): number {
  const rows = readFileSync(join(folder, 'calls.csv'), 'utf8')
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split(';'));
  return Number(rows.at(-1)?.[rows[0]?.indexOf('CurrentCall') ?? -1]);
}

import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { onTestFinished } from 'vitest';
import { until } from './caller.js';
import { boundSocket, ScriptedMedia } from './scripted-media.js';

export interface Extras {
  headers?: string[];
  /** Sent as SDP unless the headers give a Content-Type. */
  body?: string;
}

function compose(lines: string[], { headers = [], body = '' }: Extras): string {
  const type =
    body && !headers.some((line) => line.startsWith('Content-Type')) ? ['Content-Type: application/sdp'] : [];
  return [...lines, ...headers, ...type, `Content-Length: ${Buffer.byteLength(body)}`, '', body].join('\r\n');
}

/** A message that the peer received, and the way back to its sender. */
export class Seen {
  readonly method: string;
  readonly uri: string;
  readonly status: number;
  readonly body: string;
  private readonly lines: string[];

  constructor(
    readonly text: string,
    readonly sendBack: (text: string | Uint8Array) => void,
    private readonly contact: string,
  ) {
    const headEnd = text.indexOf('\r\n\r\n');
    this.lines = text.slice(0, headEnd).split('\r\n');
    this.body = text.slice(headEnd + 4);
    [this.method = '', this.uri = ''] = this.lines[0]!.split(' ');
    this.status = Number(this.uri);
  }

  all(name: string): string[] {
    const prefix = `${name.toLowerCase()}:`;
    return this.lines
      .filter((line) => line.toLowerCase().startsWith(prefix))
      .map((line) => line.slice(prefix.length).trim());
  }

  header(name: string): string {
    return this.all(name).join(', ');
  }

  reply(status: string, extras: Extras & { tag?: string } = {}) {
    const to = this.header('To');
    const hasContact = /^[3-6]/.test(status) || extras.headers?.some((line) => line.startsWith('Contact'));
    const lines = [
      `SIP/2.0 ${status}`,
      ...this.all('Via').map((via) => `Via: ${via}`),
      `To: ${to.includes('tag=') || status.startsWith('100') ? to : `${to};tag=${extras.tag ?? 'peer'}`}`,
      ...['From', 'Call-ID', 'CSeq'].map((name) => `${name}: ${this.header(name)}`),
      ...(hasContact ? [] : [`Contact: <${this.contact}>`]),
    ];
    this.sendBack(compose(lines, extras));
  }

  /** Whether this request's digest answer proves the password (RFC 7616, worked out apart from the product). */
  proves(header: string, password: string): boolean {
    const pairs = [...this.header(header).matchAll(/(\w+)=(?:"([^"]*)"|([^\s,]+))/g)];
    const given = Object.fromEntries(pairs.map(([, name, quoted, bare]) => [name, quoted ?? bare]));
    const hash = (...parts: string[]) =>
      createHash(given.algorithm === 'SHA-256' ? 'sha256' : 'md5')
        .update(parts.join(':'))
        .digest('hex');
    const protection = given.qop ? [given.nc, given.cnonce, given.qop] : [];
    return (
      given.response ===
      hash(hash(given.username, given.realm, password), given.nonce, ...protection, hash(this.method, this.uri))
    );
  }
}

export interface PeerOptions {
  address?: string;
  transport?: 'udp' | 'tcp' | 'tls';
  tls?: { cert: string; key: string };
}

/** A SIP server that does what a test tells it to, on real sockets. It shares no code with the product. */
export class ScriptedPeer {
  /** Repeats included. */
  readonly seen: Seen[] = [];
  readonly connections: Socket[] = [];
  /** Requests that get a 200 without the test's saying so. */
  readonly agreesTo = new Set(['BYE', 'CANCEL', 'PRACK', 'NOTIFY', 'INFO']);
  port = 0;
  private readonly taken = new Set<string>();
  private sequence = 100;

  private constructor(
    readonly media: ScriptedMedia,
    private readonly address: string,
    private readonly transport: string,
  ) {}

  /** Closed when the test ends. Open it before the phone, so that it is still there for the phone's BYE. */
  static async open({ address = '127.0.0.1', transport = 'udp', tls }: PeerOptions = {}) {
    const peer = new ScriptedPeer(await ScriptedMedia.open(address), address, transport);
    if (transport === 'udp') {
      const socket = await boundSocket(address);
      socket.on('message', (bytes, from) =>
        peer.receive(String(bytes), (text) => socket.send(text, from.port, from.address)),
      );
      peer.port = socket.address().port;
      return peer;
    }
    const server = tls
      ? createTlsServer(tls, (socket) => peer.accept(socket))
      : createServer((socket) => peer.accept(socket));
    await once(server.listen(0, address), 'listening');
    peer.port = (server.address() as AddressInfo).port;
    onTestFinished(() => {
      for (const socket of peer.connections) socket.destroy();
      server.close();
    });
    return peer;
  }

  get hostPort() {
    return `${this.address.includes(':') ? `[${this.address}]` : this.address}:${this.port}`;
  }

  uri(user = '5000') {
    return `sip:${user}@${this.hostPort}${this.transport === 'udp' ? '' : `;transport=${this.transport}`}`;
  }

  all(method: string) {
    return this.seen.filter((message) => message.method === method);
  }

  /** The next request of this method that is not a repeat of one already taken. */
  async next(method: string): Promise<Seen> {
    const keyOf = (message: Seen) => `${message.header('Call-ID')} ${message.header('CSeq')} ${message.header('To')}`;
    const message = await until(() => this.all(method).find((candidate) => !this.taken.has(keyOf(candidate))));
    this.taken.add(keyOf(message));
    return message;
  }

  /** Answers the next INVITE, and gives it once the answer is acknowledged. */
  async answer(extras: Extras = {}): Promise<Seen> {
    const invite = await this.next('INVITE');
    invite.reply('200 OK', { body: this.media.sdp(), ...extras });
    await this.acknowledgementOf(invite);
    return invite;
  }

  acknowledgementOf(invite: Seen): Promise<Seen> {
    const sequence = invite.header('CSeq').replace('INVITE', 'ACK');
    return until(() =>
      this.all('ACK').find(
        (ack) => ack.header('Call-ID') === invite.header('Call-ID') && ack.header('CSeq') === sequence,
      ),
    );
  }

  /** The text of a request within the call that `invite` opened. */
  inCall(invite: Seen, method: string, extras: Extras = {}, sequence = ++this.sequence): string {
    const lines = [
      `${method} ${/<(.*)>/.exec(invite.header('Contact'))![1]} SIP/2.0`,
      `Via: SIP/2.0/${this.transport.toUpperCase()} ${this.hostPort};branch=z9hG4bK${randomUUID()};rport`,
      'Max-Forwards: 70',
      `From: ${invite.header('To')};tag=peer`,
      `To: ${invite.header('From')}`,
      `Call-ID: ${invite.header('Call-ID')}`,
      `CSeq: ${sequence} ${method}`,
      `Contact: <${this.uri('contact')}>`,
    ];
    return compose(lines, extras);
  }

  /** Sends a request within the call and gives its final response. A 2xx to an INVITE gets its ACK. */
  async ask(invite: Seen, method: string, extras: Extras & { ack?: Extras } = {}): Promise<Seen> {
    const text = this.inCall(invite, method, extras);
    const sequence = this.sequence;
    invite.sendBack(text);
    const response = await this.responseTo(`${sequence} ${method}`);
    if (method === 'INVITE' && response.status < 300) invite.sendBack(this.inCall(invite, 'ACK', extras.ack, sequence));
    return response;
  }

  responseTo(sequence: string): Promise<Seen> {
    return until(() => this.seen.find((message) => message.status >= 200 && message.header('CSeq') === sequence));
  }

  private accept(socket: Socket) {
    this.connections.push(socket);
    let pending = '';
    socket.on('error', () => {});
    socket.on('data', (chunk) => {
      pending += String(chunk);
      for (;;) {
        pending = pending.trimStart();
        const headEnd = pending.indexOf('\r\n\r\n');
        const end = headEnd + 4 + Number(/^Content-Length: *(\d+)/im.exec(pending)?.[1]);
        if (headEnd < 0 || !(pending.length >= end)) return;
        this.receive(pending.slice(0, end), (text) => socket.write(text));
        pending = pending.slice(end);
      }
    });
  }

  private receive(text: string, sendBack: (text: string | Uint8Array) => void) {
    if (!text.trim()) return;
    const message = new Seen(text, sendBack, this.uri('contact'));
    this.seen.push(message);
    if (this.agreesTo.has(message.method)) message.reply('200 OK');
  }
}

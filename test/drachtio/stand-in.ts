import { randomUUID } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { serialise, type SipMessage } from '#libs/sip/messages/message';
import { HEAD_END, parseHead } from '#libs/sip/messages/parse';
import { type Application, type Peer, StandInStack } from './stand-in-stack.js';

function describe(source: string, message: SipMessage, { address, port }: Peer) {
  return [source, serialise(message).length, 'udp', address, port, new Date().toISOString().slice(11, -1)].join('|');
}

/** Speaks drachtio-server's control protocol: frames of `length#id|verb|fields`, each with a SIP message or none. */
export class StandIn {
  readonly secret = 'stand-in secret';
  stack!: StandInStack;
  port = 0;
  private readonly clients = new Set<Socket>();
  private readonly server = createServer({ noDelay: true }, (client) => this.accept(client));

  /** Started again after `stop`, it has the same admin port and remembers nothing. */
  async start() {
    const socket = createSocket('udp4');
    await once(socket.bind(0, '127.0.0.1'), 'listening');
    this.stack = new StandInStack(socket);
    await once(this.server.listen(this.port, '127.0.0.1'), 'listening');
    this.port = (this.server.address() as AddressInfo).port;
    return this;
  }

  get hostPort() {
    return `127.0.0.1:${this.port}`;
  }

  async stop() {
    if (!this.server.listening) return;
    for (const client of this.clients) client.destroy();
    this.stack.close();
    await once(this.server.close(), 'close');
  }

  private accept(client: Socket) {
    this.clients.add(client.on('error', () => {}));
    const write = (text: string) => {
      const frame = `${randomUUID()}|${text}`;
      client.write(`${Buffer.byteLength(frame)}#${frame}`);
    };
    const application: Application = (message, from, transaction, dialog) =>
      write(`sip|${describe('network', message, from)}|${transaction}|${dialog}|\r\n${String(serialise(message))}`);
    let pending = Buffer.alloc(0);
    client.on('data', (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      for (let start = pending.indexOf('#') + 1; start > 0; start = pending.indexOf('#') + 1) {
        const end = start + Number.parseInt(String(pending));
        if (pending.length < end) return;
        const frame = pending.toString('utf8', start, end);
        pending = pending.subarray(end);
        const reply = this.obey(frame, application);
        write(`response|${frame.split('|', 1)[0]}|${reply}`);
        if (reply === 'NOK|incorrect secret') client.end();
      }
    });
  }

  private obey(frame: string, application: Application): string {
    const [leader = ''] = frame.split('\r\n', 1);
    const [, verb, ...fields] = leader.split('|');
    const { local } = this.stack;
    if (verb === 'authenticate') {
      const hostPorts = `udp/${local.address}:${local.port}`;
      return fields[0] === this.secret ? `OK|${hostPorts}|v0.9.10|${hostPorts}` : 'NOK|incorrect secret';
    }
    try {
      const [transaction, sent] = this.send(frame.slice(leader.length + 2), fields, application);
      return `OK|${describe('application', sent, local)}|${transaction}|Msg sent:|\r\n${String(serialise(sent))}`;
    } catch (error) {
      return `NOK|${(error as Error).message}`;
    }
  }

  private send(text: string, fields: string[], application: Application): [string, SipMessage] {
    const [transaction = '', dialog = '', proxy = ''] = fields;
    const headEnd = text.indexOf(HEAD_END);
    const { startLine, headers } = parseHead(text.slice(0, headEnd));
    const body = text.slice(headEnd + HEAD_END.length);
    const [method = '', uri = ''] = startLine.split(' ');
    if (method === 'SIP/2.0') {
      return [transaction, this.stack.respond(transaction, { status: Number(uri), reason: '', headers, body })];
    }
    const given = { method, uri, headers, body };
    const { id, request } = dialog
      ? this.stack.inDialog(dialog, given, application)
      : transaction
        ? this.stack.cancel(transaction)
        : this.stack.begin(given, proxy, application);
    return [id, request];
  }
}

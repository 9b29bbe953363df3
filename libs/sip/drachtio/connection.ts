import type { Socket } from 'node:net';
import { SipHeaders } from '../messages/headers.js';
import {
  type Content,
  isRequest,
  localResponse,
  type SipMessage,
  type SipRequest,
  type SipResponse,
} from '../messages/message.js';
import { parseMessage } from '../messages/parse.js';
import { formatHostPort } from '../messages/uri.js';
import type { Reply, SignallingSettings } from '../signalling.js';
import { errorMessage } from '../transports/errors.js';
import type { Destination, Endpoint, SipTrace } from '../transports/flow.js';
import { COMMAND_TIMEOUT_MS, describeServer, type DrachtioServer } from './login.js';
import type { Srf, SrfContent, SrfHandler, SrfMessage, SrfRequest } from './srf.js';

/** A request for the server to complete and send. */
export interface Command extends SipRequest {
  hop: Destination;
  /** The dialog that it belongs to, or for CANCEL the INVITE's transaction. With neither, it goes to `hop`. */
  within?: { stackDialogId: string } | { stackTxnId: string };
}

export interface Heard {
  /** As the server sent it. */
  request: SipRequest;
  response: SipResponse;
  /** The server made it up, for want of a response from the network. */
  isMadeUp: boolean;
  /** Sends the ACK to a 2xx, or the PRACK to a reliable provisional response. */
  acknowledge(): void;
}

export interface Sent {
  request: SipRequest;
  transaction: string;
}

/** What hears the requests of one call. */
export interface Party {
  hop: Destination;
  /** `isServers` marks a BYE that the server itself has sent to the peer. */
  receive(request: SipRequest, isServers: boolean, respond: (reply: Reply) => void): void;
}

/** Our parser is the stricter one, and its verdict is the same whichever driver is in use. */
function tryParse({ raw }: SrfMessage): SipMessage | undefined {
  try {
    return parseMessage(Buffer.from(raw));
  } catch {
    return undefined;
  }
}

/** drachtio-srf writes header values unchecked, one to a name. These have been through SipHeaders. */
function contentOf({ headers, body }: Pick<SipRequest, 'headers' | 'body'>): SrfContent {
  const lines = headers.entries().map(([name]): [string, string] => [name.toLowerCase(), name]);
  const names = [...new Map(lines).values()];
  return { headers: Object.fromEntries(names.map((name) => [name, headers.all(name).join(`\r\n${name}: `)])), body };
}

export function fieldsOf(content: Content = {}): Pick<SipRequest, 'headers' | 'body'> {
  return { headers: new SipHeaders(content.headers), body: content.body ?? '' };
}

/** One authenticated control connection, for as long as it lasts. */
export class Connection {
  /** By Call-ID. */
  readonly parties = new Map<string, Party>();
  private readonly watchers = new Set<(error: Error) => void>();
  /** Where the server speaks SIP, as it last said. */
  private local: Endpoint = { address: '0.0.0.0', port: 0 };

  constructor(
    private readonly server: DrachtioServer,
    private readonly settings: SignallingSettings,
    private readonly srf: Srf,
    private readonly socket: Socket,
  ) {
    srf.use(this.receive);
    socket.on('close', () => {
      for (const watcher of this.watchers) watcher(this.loss());
      this.watchers.clear();
    });
  }

  get isOpen(): boolean {
    return this.socket.writable;
  }

  /** Reports the loss of the connection, until the returned function is called. */
  watch(onLoss: (error: Error) => void): () => void {
    this.watchers.add(onLoss);
    return () => void this.watchers.delete(onLoss);
  }

  /** Resolves to the request as the server sent it. `onResponse` hears no 100, and no repeats of a final response. */
  send(command: Command, onResponse?: (heard: Heard) => void): Promise<Sent> {
    const { method, uri, hop, within } = command;
    const proxy = `sip:${formatHostPort(hop.address, hop.port)};transport=${hop.protocol}`;
    const options = { method, uri, ...contentOf(command), ...(within ?? { proxy }) };
    return new Promise((resolve, reject) => {
      if (!this.isOpen) return reject(this.loss());
      const stopWaiting = this.settings.clock.after(COMMAND_TIMEOUT_MS, () => this.socket.destroy());
      const unwatch = this.watch((error) => {
        stopWaiting();
        reject(error);
      });
      this.srf.request(options, (error, echo) => {
        stopWaiting();
        unwatch();
        const request = echo && tryParse(echo);
        if (!echo || !request || !isRequest(request)) {
          const reason = error ? errorMessage(error) : 'its reply was malformed';
          return reject(new Error(`${describeServer(this.server)} could not send the ${method}: ${reason}.`));
        }
        this.follow(echo, hop, (heard) => onResponse?.({ ...heard, request }));
        resolve({ request, transaction: echo.stackTxnId });
      });
    });
  }

  /** Resolves to the final response, which the server makes up after 32 s at the latest. */
  exchange(command: Command): Promise<Heard> {
    let unwatch: (() => void) | undefined;
    return new Promise<Heard>((resolve, reject) => {
      unwatch = this.watch(reject);
      this.send(command, (heard) => {
        if (heard.response.status < 200) return;
        if (heard.response.status < 300 && command.method === 'INVITE') heard.acknowledge();
        resolve(heard);
      }).catch(reject);
    }).finally(unwatch);
  }

  close(): void {
    this.socket.end();
  }

  private loss(): Error {
    return new Error(`The connection to ${describeServer(this.server)} was lost. Its log should say why.`);
  }

  private follow(echo: SrfRequest, hop: Destination, onResponse: (heard: Omit<Heard, 'request'>) => void): void {
    this.local = { address: echo.source_address, port: echo.source_port };
    this.trace('sent', hop, echo);
    // The library hands the peer's UPDATE to a request of the same call that is still open, if there is one.
    echo.on('update', this.receive);
    echo.on('response', (message, acknowledge) => {
      const parsed = tryParse(message);
      const isMadeUp = message.source_address === '';
      if (!isMadeUp) this.trace('received', hop, message);
      onResponse({
        // Without its SDP, an answer that we cannot read is acknowledged and hung up.
        response: parsed && !isRequest(parsed) ? parsed : localResponse(message.status),
        isMadeUp,
        acknowledge: () => acknowledge({}, (_, sent) => this.trace('sent', hop, sent)),
      });
    });
  }

  private readonly receive: SrfHandler = (message, response) => {
    const party = this.parties.get(message.get('Call-ID') ?? '');
    const request = tryParse(message);
    const isServers = message.source === 'application';
    const respond = (reply: Reply): void => {
      if (message.method === 'ACK') return;
      response.send(
        reply.status,
        contentOf(fieldsOf(reply)),
        (_, sent) => party && this.trace('sent', party.hop, sent),
      );
    };
    if (!party) return respond({ status: 481 });
    this.trace(isServers ? 'sent' : 'received', party.hop, message);
    if (request && isRequest(request)) party.receive(request, isServers, respond);
    // The server forgets the dialog on any BYE, so even one that we cannot read ends the call.
    else if (message.method === 'BYE') party.receive({ method: 'BYE', uri: '', ...fieldsOf() }, isServers, respond);
    else respond({ status: 400 });
  };

  private trace(direction: SipTrace['direction'], hop: Destination, message: { raw: string } | undefined): void {
    if (!message) return;
    this.settings.onTrace?.({
      kind: 'sip',
      direction,
      timeMs: performance.timeOrigin + performance.now(),
      protocol: hop.protocol,
      local: this.local,
      remote: { address: hop.address, port: hop.port },
      bytes: Buffer.from(message.raw),
    });
  }
}

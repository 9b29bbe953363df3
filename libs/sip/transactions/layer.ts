import type { Clock } from '#libs/clock/clock';
import { tagOf } from '../messages/fields.js';
import { isRequest, sequenceOf, type SipMessage, type SipRequest, topVia } from '../messages/message.js';
import type { Flow } from '../transports/flow.js';
import { ClientTransaction, type ResponseListener, type TransactionContext } from './client.js';
import { ServerTransaction } from './server.js';

/** Over 1,500 requests a second, each remembered for 32 s. Past that the oldest are forgotten. */
const MAX_SERVER_TRANSACTIONS = 50_000;

function clientKey(message: SipMessage): string {
  return `${topVia(message).parameters.get('branch')} ${sequenceOf(message).method}`;
}

/** Leaves out the branch, so that it also fits the ACK to a 2xx, and peers from before RFC 3261. */
function serverKey(request: SipRequest, method = request.method): string {
  const { headers } = request;
  return `${headers.get('Call-ID')} ${tagOf(headers.get('From'))} ${sequenceOf(request).number} ${method}`;
}

/** Matches messages to transactions (RFC 3261 sections 17.1.3 and 17.2.3). */
export class TransactionLayer {
  private readonly clients = new Map<string, ClientTransaction>();
  private readonly servers = new Map<string, ServerTransaction>();
  private isClosed = false;

  constructor(
    private readonly clock: Clock,
    private readonly send: (flow: Flow, bytes: Buffer) => void,
  ) {}

  request(request: SipRequest, flow: Flow, listener: ResponseListener): ClientTransaction {
    if (this.isClosed) throw new Error('The phone is closed.');
    const key = clientKey(request);
    const transaction = new ClientTransaction(request, this.context(flow, this.clients, key), listener);
    this.clients.set(key, transaction);
    return transaction;
  }

  serve(request: SipRequest, flow: Flow): ServerTransaction {
    if (this.servers.size >= MAX_SERVER_TRANSACTIONS) this.servers.values().next().value?.terminate();
    const key = serverKey(request);
    const transaction = new ServerTransaction(request, this.context(flow, this.servers, key));
    this.servers.set(key, transaction);
    return transaction;
  }

  /** The INVITE that a CANCEL or an ACK refers to. */
  inviteOf(request: SipRequest): ServerTransaction | undefined {
    return this.servers.get(serverKey(request, 'INVITE'));
  }

  /** Deals with responses and repeats, and hands back a request that is new. */
  receive(message: SipMessage): SipRequest | undefined {
    if (!isRequest(message)) {
      this.clients.get(clientKey(message))?.receive(message);
      return undefined;
    }
    if (message.method === 'ACK') return this.inviteOf(message)?.acknowledge() ? message : undefined;
    const transaction = this.servers.get(serverKey(message));
    transaction?.repeat();
    return transaction ? undefined : message;
  }

  close(): void {
    this.isClosed = true;
    for (const transaction of this.clients.values()) transaction.fail(new Error('The phone is closed.'));
    for (const transaction of this.servers.values()) transaction.terminate();
  }

  private context(flow: Flow, table: Map<string, unknown>, key: string): TransactionContext {
    return { clock: this.clock, flow, send: (bytes) => this.send(flow, bytes), onTerminated: () => table.delete(key) };
  }
}

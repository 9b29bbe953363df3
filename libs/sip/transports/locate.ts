import type { SrvRecord } from 'node:dns';
import { lookup, Resolver } from 'node:dns/promises';
import { isIP } from 'node:net';
import { excerpt } from '../messages/syntax-error.js';
import type { SipUri } from '../messages/uri.js';
import { errorCode } from './errors.js';
import type { Destination, Protocol } from './flow.js';

export interface Dns {
  services(name: string): Promise<SrvRecord[]>;
  addresses(host: string): Promise<string[]>;
}

/** Most hosts have no SRV record, and a resolver that is slow to say so must not hold up the call. */
const SRV_TIMEOUT_MS = 1500;
/** Bounds how long a dead service takes to fail. */
const MAX_DESTINATIONS = 4;
const SERVICES = { udp: '_sip._udp', tcp: '_sip._tcp', tls: '_sips._tcp' };

export const systemDns: Dns = {
  services: (name) => new Resolver({ timeout: SRV_TIMEOUT_MS, tries: 1 }).resolveSrv(name),
  // IPv4 first: many servers with an AAAA record speak SIP on IPv4 only.
  addresses: async (host) =>
    (await lookup(host, { all: true })).sort((a, b) => a.family - b.family).map(({ address }) => address),
};

export function protocolOf(uri: SipUri): Protocol {
  const transport = uri.parameters.get('transport')?.toLowerCase() ?? 'udp';
  if (uri.scheme === 'sips') return 'tls';
  if (transport === 'udp' || transport === 'tcp' || transport === 'tls') return transport;
  throw new Error(`The transport ${excerpt(transport)} is not supported. Use udp, tcp or tls.`);
}

/** RFC 2782: by priority, and within one by a draw in which weight counts. */
function inOrderOfUse(records: SrvRecord[]): SrvRecord[] {
  return records
    .map((record) => ({ record, draw: Math.random() ** (1 / record.weight) }))
    .sort((a, b) => a.record.priority - b.record.priority || b.draw - a.draw)
    .map(({ record }) => record);
}

/** Where to send a request, best first (RFC 3263 section 4, without NAPTR). */
export async function locate(uri: SipUri, dns: Dns): Promise<Destination[]> {
  const protocol = protocolOf(uri);
  const name = uri.host;
  const port = uri.port ?? (protocol === 'tls' ? 5061 : 5060);
  if (isIP(name)) return [{ protocol, name, address: name, port }];

  const hasServices = uri.port === undefined && name !== 'localhost';
  const records = hasServices ? await dns.services(`${SERVICES[protocol]}.${name}`).catch(() => []) : [];
  const usable = inOrderOfUse(records.filter((record) => record.name && record.port > 0)).slice(0, MAX_DESTINATIONS);
  let failure = '';
  const found = await Promise.all(
    (usable.length > 0 ? usable : [{ name, port }]).map(async (server) => {
      const addresses = await dns.addresses(server.name).catch((error: unknown) => {
        failure = ` (${errorCode(error)})`;
        return [];
      });
      return addresses.map((address) => ({ protocol, name, address, port: server.port }));
    }),
  );
  // Each server's first address comes before any server's second.
  const destinations = [...found.flatMap((list) => list.slice(0, 1)), ...found.flatMap((list) => list.slice(1))];
  if (destinations.length === 0) {
    throw new Error(`The host ${name} was not found${failure}. Check its spelling and this machine's DNS.`);
  }
  return destinations.slice(0, MAX_DESTINATIONS);
}

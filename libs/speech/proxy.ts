import { EnvHttpProxyAgent } from 'undici';
import { SpeechError } from './error.js';

/** A host that has not answered by now is not there, and the user should hear so soon. */
const CONNECT_TIMEOUT_MS = 5000;

/** Connections that honour HTTP_PROXY, HTTPS_PROXY and NO_PROXY, in either case, as Node's own `fetch` does not. */
export function proxyAwareAgent(stallMs: number): EnvHttpProxyAgent {
  const connect = { timeout: CONNECT_TIMEOUT_MS };
  try {
    return new EnvHttpProxyAgent({
      httpProxy: proxyFor('http'),
      httpsProxy: proxyFor('https'),
      // Many proxies allow CONNECT only to port 443.
      proxyTunnel: false,
      connect,
      proxyTls: connect,
      requestTls: connect,
      headersTimeout: stallMs,
      bodyTimeout: stallMs,
    });
  } catch {
    // The setting is not quoted: it can hold a password.
    throw new SpeechError('HTTP_PROXY or HTTPS_PROXY is not a proxy address. Write it as http://host:port.');
  }
}

/** As curl does, this takes `host:port` to mean HTTP. */
function proxyFor(scheme: 'http' | 'https'): string | undefined {
  const address = process.env[`${scheme}_proxy`] || process.env[`${scheme.toUpperCase()}_PROXY`];
  return address && !address.includes('://') ? `http://${address}` : address;
}

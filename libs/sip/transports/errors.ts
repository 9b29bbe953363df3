import { describeHop, type Endpoint, type Protocol } from './flow.js';

export function errorCode(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function silenceError(protocol: Protocol, remote: Endpoint): Error {
  return new Error(
    `No response from ${describeHop(protocol, remote)}. Check the address, port and transport, ` +
      'and that no firewall or IP allow list drops SIP from this machine.',
  );
}

/** Puts a socket's error in the user's words. */
export function transportError(protocol: Protocol, remote: Endpoint, cause: unknown): Error {
  const hop = describeHop(protocol, remote);
  const code = errorCode(cause);
  const explain = (message: string): Error => new Error(message, { cause });
  if (code === 'ECONNREFUSED') {
    return explain(`Nothing listens at ${hop}. Check that the server is running, and its port and transport.`);
  }
  if (code === 'EADDRINUSE' || code === 'EADDRNOTAVAIL' || code === 'EACCES') {
    return explain(`Cannot open a local socket towards ${hop} (${code}). Check bindAddress and port.`);
  }
  if (/CERT|SIGNATURE|ISSUER/.test(code)) {
    return explain(
      `The certificate of ${hop} is not trusted (${code}). Dial the name that it bears, ` +
        'and if a private authority signed it, set tls.caFile.',
    );
  }
  if (code.startsWith('ERR_SSL')) {
    return explain(`The TLS handshake with ${hop} failed (${code}). Is that its TLS port? It is usually 5061.`);
  }
  return explain(`Cannot reach ${hop} (${code || errorMessage(cause)}). Check the address and this machine's network.`);
}

import { readFile } from 'node:fs/promises';
import { encodeUser, formatHostPort, formatUri, parseUri } from '#libs/sip/messages/uri';
import type { SignallingSettings } from '#libs/sip/signalling';
import { errorCode } from '#libs/sip/transports/errors';
import type { PhoneSettings } from './options.js';
import { withTransport } from './target.js';

async function readPem(setting: string, path: string | undefined): Promise<string | undefined> {
  if (path === undefined) return undefined;
  const bytes = await readFile(path).catch((error: unknown) => {
    throw new Error(`Cannot read tls.${setting} at ${path} (${errorCode(error)}). Check the path.`);
  });
  // PEM is ASCII, so dropping everything else undoes a byte-order mark and UTF-16 alike.
  const pem = bytes.toString('latin1').replace(/[^\n -~]/g, '');
  if (!pem.includes('-----BEGIN ')) throw new Error(`tls.${setting} at ${path} is not PEM. Convert it with openssl.`);
  return pem;
}

function registrationOf(settings: PhoneSettings): SignallingSettings['registration'] {
  const { host, user, domain, transport, registerSeconds: seconds } = settings;
  if (!settings.register) return undefined;
  if (!host || !user) throw new Error("The phone's settings are not usable. register needs a host and a user.");
  const registrar = withTransport(parseUri(`sip:${host}`), transport);
  const addressOfRecord = `sip:${encodeUser(user)}@${domain ?? formatHostPort(registrar.host)}`;
  return { registrar: formatUri(registrar), addressOfRecord, seconds };
}

/** The share of a phone's settings that concerns its signalling driver. */
export async function signallingSettingsOf(settings: PhoneSettings): Promise<Omit<SignallingSettings, 'clock'>> {
  const { password, outboundProxy, transport, tls, bindAddress, port, publicAddress } = settings;
  const user = settings.authUser ?? settings.user;
  return {
    credentials: user !== undefined && password !== undefined ? { user, password } : undefined,
    outboundProxy: outboundProxy && formatUri(withTransport(parseUri(outboundProxy), transport)),
    registration: registrationOf(settings),
    bindAddress: bindAddress === '0.0.0.0' || bindAddress === '::' ? undefined : bindAddress,
    port,
    publicAddress,
    tls: {
      ca: await readPem('caFile', tls?.caFile),
      cert: await readPem('certFile', tls?.certFile),
      key: await readPem('keyFile', tls?.keyFile),
    },
  };
}

import assert from 'node:assert';
import { refusalFailure } from '#libs/line/phone/failures';
import { keyOfInfo } from '#libs/line/phone/info-keys';
import { parsePhoneOptions } from '#libs/line/phone/options';
import { isEmergencyTarget } from '#libs/line/phone/target';
import { Dialog } from '#libs/sip/dialogs/dialog';
import { Authenticator, Challenger } from '#libs/sip/digest';
import { bodyOfType, SDP_TYPE } from '#libs/sip/messages/body';
import { parseAddress, parseParameters, parseVia } from '#libs/sip/messages/fields';
import { Framer } from '#libs/sip/messages/framing';
import { SipHeaders } from '#libs/sip/messages/headers';
import { isRequest, responseTo, serialise, type SipRequest, topVia } from '#libs/sip/messages/message';
import { parseMessage } from '#libs/sip/messages/parse';
import { SipSyntaxError } from '#libs/sip/messages/syntax-error';
import { decodeUser, formatUri, tryParseUri, withoutHeaders } from '#libs/sip/messages/uri';
import { oneOf, type Parser, unlessRefused } from './mutator.js';

const VIA = 'SIP/2.0/UDP [2001:db8::1]:5070;branch=z9hG4bK74bf9;rport';
const ACCOUNT = { user: 'tester', password: 'open sesame' };
const SETTINGS = parsePhoneOptions(ACCOUNT);

function message(startLine: string, method: string, headers: string[], body = ''): string {
  const common = [`v: ${VIA}`, 'From: "A, \\"B\\"" <sip:a@example.com>;tag=1', 'To: <sip:b@example.com>;tag=2', 'i: 7'];
  return [startLine, ...common, `CSeq: 2 ${method}`, ...headers, `Content-Length: ${body.length}`, '', body].join(
    '\r\n',
  );
}

const ROUTES = [
  'Record-Route: <sip:p1.example.com;lr>,\r\n <sip:192.0.2.1:5080>',
  'm: <sip:b@192.0.2.4;transport=tcp>',
];
const MULTIPART = '--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n--b--';
const MESSAGES = [
  message('INVITE sip:a@example.com SIP/2.0', 'INVITE', [...ROUTES, 'c: multipart/mixed;boundary="b"'], MULTIPART),
  message('SIP/2.0 200 OK', 'INVITE', [...ROUTES, 'Content-Type: application/sdp'], 'v=0\r\n'),
  message('SIP/2.0 503 Service Unavailable', 'INVITE', ['Retry-After: 30 (soon)', 'Warning: 399 pbx "Full"']),
  message('BYE sip:a@example.com SIP/2.0', 'BYE', ['Reason: Q.850;cause=16']),
];
const INVITE = parseMessage(Buffer.from(MESSAGES[0]!)) as SipRequest;
const challenger = new Challenger(ACCOUNT);

function headersOf(name: string, value: Buffer): SipHeaders | undefined {
  return unlessRefused(SipSyntaxError, () => new SipHeaders({ [name]: String(value) }));
}

/** Whatever a peer put into a message that we built from its words, it added no line. */
function assertLines(bytes: Buffer, headers: SipHeaders): void {
  const head = bytes.toString('latin1', 0, bytes.indexOf('\r\n\r\n'));
  assert.equal(head.split(/\r\n|\r|\n/).length, headers.entries().length + 2);
}

export const SIP_PARSERS: Record<string, Parser> = {
  'sip-message': {
    sample: oneOf(...MESSAGES),
    read(input) {
      const parsed = unlessRefused(SipSyntaxError, () => parseMessage(input));
      if (!parsed) return false;
      topVia(parsed);
      bodyOfType(parsed, SDP_TYPE);
      if (isRequest(parsed)) serialise(responseTo(parsed, 200));
      else refusalFailure({ by: 'refusal', response: parsed, authenticated: false }, SETTINGS, false);
      const dialog = isRequest(parsed) ? Dialog.ofCallee(parsed, 'ours') : Dialog.ofCaller(INVITE, parsed);
      const bye = dialog.request('BYE', VIA);
      assertLines(serialise(bye), bye.headers);
      return dialog.nextHop !== undefined;
    },
  },
  framing: {
    sample: oneOf(MESSAGES.join(''), `\r\n\r\n${MESSAGES[1]}\r\n${MESSAGES[3]}`),
    read(input) {
      const cut = (31 * input.length + (input[20] ?? 0)) % (input.length + 1);
      const frame = (...chunks: Buffer[]): Buffer[] | undefined => {
        const framer = new Framer();
        return unlessRefused(SipSyntaxError, () => chunks.flatMap((chunk) => framer.push(chunk)));
      };
      const [whole, halved] = [frame(input), frame(input.subarray(0, cut), input.subarray(cut))];
      if (whole && halved) assert(Buffer.concat(whole).equals(Buffer.concat(halved)), 'The cut changed the messages.');
      return Boolean(whole?.length);
    },
  },
  uri: {
    sample: oneOf(
      'sip:5000@pbx.example.com',
      'sips:+1415;phone-context=x:secret@[2001:db8::1]:5061;transport=tls;lr?Subject=a&b=c',
      'sip:%2a50%23@192.0.2.1:5060;user=phone',
      'tel:+1-415-555-0100;ext=1',
    ),
    read(input) {
      const text = String(input);
      isEmergencyTarget(text);
      withoutHeaders(text);
      const uri = tryParseUri(text);
      if (!uri) return false;
      decodeUser(uri.user ?? '');
      assert.match(formatUri(uri), /^[!#-;=?-~]+$/);
      return true;
    },
  },
  fields: {
    sample: oneOf(
      '"Smith, <J>; \\"Jo\\"" <sip:j,o@example.com;lr?Replaces=1%3B2>;q=0.5;tag=a, sip:k@example.com;expires=5',
      `${VIA};received=192.0.2.1, SIP/2.0/TCP proxy.example.com`,
      '1800;refresher=uac',
    ),
    read(input) {
      const headers = headersOf('Field', input);
      if (!headers) return false;
      for (const item of headers.list('Field')) {
        withoutHeaders(parseAddress(item).uri);
        parseParameters(item);
        assert((parseVia(item).port ?? 1) < 65_536);
      }
      assert(Number.isSafeInteger(headers.number('Field') ?? 0));
      return true;
    },
  },
  digest: {
    sample: oneOf(
      'Digest realm="a, \\"b\\"", nonce="f1a674b9", opaque="", algorithm=MD5, qop="auth-int,auth", stale=TRUE',
      'Digest realm="asterisk", nonce="1b2c"',
      'Digest algorithm=SHA-256-sess, realm=r, nonce=n, qop=auth-int, response="00", uri="sip:a"',
    ),
    read(input) {
      const headers = headersOf('WWW-Authenticate', input);
      if (!headers) return false;
      assert(!challenger.admits({ ...INVITE, headers: new SipHeaders({ Authorization: String(input) }) }));
      const authenticator = new Authenticator(ACCOUNT);
      if (!authenticator.accept({ status: 401, reason: '', headers, body: '' })) return false;
      const signed = authenticator.sign({ ...INVITE, headers: new SipHeaders() });
      assertLines(serialise(signed), signed.headers);
      return true;
    },
  },
  'info-keys': {
    sample: oneOf('Signal=5\r\nDuration=160\r\n', 'signal = 11\r\n', '#'),
    read(input) {
      const keys = ['application/dtmf-relay', 'application/dtmf'].flatMap(
        (type) => keyOfInfo({ headers: new SipHeaders({ 'Content-Type': type }), body: String(input) }) ?? [],
      );
      for (const key of keys) assert.match(key, /^[\d*#A-D]$/);
      return keys.length > 0;
    },
  },
};

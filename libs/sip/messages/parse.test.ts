import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bodyOfType } from './body.js';
import { parseAddress, parseParameters, parseVia, quote } from './fields.js';
import { Framer } from './framing.js';
import { SipHeaders } from './headers.js';
import { serialise, topVia } from './message.js';
import { parseMessage } from './parse.js';
import { SipSyntaxError } from './syntax-error.js';
import { decodeUser, encodeUser, formatUri, parseUri, tryParseUri } from './uri.js';

const SEEDED = { seed: 1, numRuns: 300 };
const HEAD =
  'BYE sip:a@b SIP/2.0\r\nVia: SIP/2.0/UDP b\r\nFrom: <sip:c@d>\r\nTo: <sip:a@b>\r\nCall-ID: 1\r\nCSeq: 1 BYE\r\n';
const parse = (text: string) => parseMessage(Buffer.from(text));
const anyText = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom(...'a1<>";,:@=\\%[]? \r\n'.split('')) }),
);

test('compact names, folded lines, lists and a body measured in bytes are all understood', () => {
  const message = parse(
    'SIP/2.0 200 \r\nv: SIP/2.0/UDP [::1]:5070 ;Branch=z9, SIP/2.0/UDP b\r\nf: a\r\nt: b\r\ni: 1\r\nCSEQ :  2\r\n\tINVITE\r\n' +
      'm: "Smith, <J>; \\"Jo\\"" <sip:j,o@b;lr>;q=1, sip:k@b;expires=5\r\nl: 3\r\n\r\né!trailing',
  );
  expect(message).toMatchObject({ status: 200, reason: '', body: 'é!' });
  expect(topVia(message)).toEqual({ port: 5070, parameters: new Map([['branch', 'z9']]) });
  expect(message.headers.list('Contact').map(parseAddress)).toEqual([
    { uri: 'sip:j,o@b;lr', parameters: new Map([['q', '1']]) },
    { uri: 'sip:k@b', parameters: new Map([['expires', '5']]) },
  ]);
});

test.each([
  ['no empty line', HEAD],
  ['shorter than its Content-Length', `${HEAD}Content-Length: 9\r\n\r\nshort`],
  ['not a usable Content-Length', `${HEAD}Content-Length: -1\r\n\r\n`],
  ['not a usable Content-Length', `${HEAD}Content-Length: 0\r\nl: 1\r\n\r\nx`],
  ['line break or control character', `${HEAD}Subject: a\nVia: smuggled\r\n\r\n`],
  ['no Call-ID', `${HEAD.replace('Call-ID', 'Other')}\r\n`],
  ['CSeq', `${HEAD.replace('1 BYE', '1 INVITE')}\r\n`],
  ['neither a request nor a response', `${HEAD.replace('SIP/2.0', 'HTTP/1.1')}\r\n`],
  ['over 256 headers', `${HEAD}${'a: b\r\n'.repeat(300)}\r\n`],
  ['over 65535 bytes', `${HEAD}\r\n${'x'.repeat(70_000)}`],
])('a bad message is refused with "%s"', (words, text) => {
  expect(() => parse(text)).toThrow(words);
});

test('a damaged message is either read or refused as bad syntax', () => {
  fc.assert(
    fc.property(fc.nat(HEAD.length), fc.nat(8), anyText, (at, cut, garbage) => {
      try {
        const message = parse(`${HEAD.slice(0, at)}${garbage}${HEAD.slice(at + cut)}\r\n`);
        expect(parseMessage(serialise(message))).toEqual(message);
      } catch (error) {
        expect(error).toBeInstanceOf(SipSyntaxError);
      }
    }),
    SEEDED,
  );
});

test('no name or value adds a second header', () => {
  fc.assert(
    fc.property(fc.oneof(anyText, fc.constant('X-A')), anyText, (name, value) => {
      let headers: SipHeaders;
      try {
        headers = new SipHeaders().add(name, value);
      } catch (error) {
        return error instanceof SipSyntaxError;
      }
      return String(serialise({ method: 'BYE', uri: 'sip:a', headers, body: '' })).split(/\r\n|\r|\n/).length === 5;
    }),
    SEEDED,
  );
});

test('a stream gives the same messages wherever it is cut', () => {
  const messages = [`${HEAD}l: 6\r\n\r\n\r\n\r\né`, `${HEAD}\r\n`];
  const stream = Buffer.from(`\r\n\r\n${messages.join('\r\n')}`);
  fc.assert(
    fc.property(fc.array(fc.nat(stream.length), { maxLength: 40 }), (cuts) => {
      const framer = new Framer();
      const edges = [0, ...cuts.sort((a, b) => a - b), stream.length];
      expect(edges.slice(1).flatMap((end, i) => framer.push(stream.subarray(edges[i], end)).map(String))).toEqual(
        messages,
      );
    }),
    SEEDED,
  );
});

test('a stream goes on after an oversized message, unless its end cannot be found', () => {
  const stream = Buffer.from(`${HEAD}l: 100000\r\n\r\n${'\r\nx '.repeat(25_000)}${HEAD}\r\n`);
  fc.assert(
    fc.property(fc.nat(stream.length), (cut) => {
      const framer = new Framer();
      const messages = [...framer.push(stream.subarray(0, cut)), ...framer.push(stream.subarray(cut))];
      expect(messages.map(String)).toEqual([`${HEAD}\r\n`]);
    }),
    { seed: 1, numRuns: 30 },
  );
  expect(() => new Framer().push(Buffer.from(`${HEAD}l: 99999999\r\n\r\n`))).toThrow('over 1048576 bytes');
  expect(() => new Framer().push(Buffer.alloc(70_000, 'x'))).toThrow('over 65535 bytes');
});

test('a URI loses its password and headers, and keeps the rest', () => {
  expect(formatUri(parseUri('SIPS:+1;x=y:secret@[::1]:5061;Transport=tls;lr?Route=x'))).toBe(
    'sips:+1;x=y@[::1]:5061;transport=tls;lr',
  );
});

test('any text survives as a user or a quoted value, and no garbage breaks a field parser', () => {
  fc.assert(
    fc.property(anyText, (text) => {
      if (text) expect(decodeUser(parseUri(`sip:${encodeUser(text)}@host`).user!)).toBe(text);
      expect(parseParameters(`a=${quote(text)};b`).get('a')).toBe(text);
      const uri = tryParseUri(`sip:${text}`);
      if (uri) expect(formatUri(uri)).toMatch(/^[^\s<>"]+$/);
      expect(parseVia(text).port ?? 1).toBeLessThan(65536);
      expect(text).toContain(parseAddress(text).uri);
    }),
    SEEDED,
  );
});

test('SDP is found inside a multipart body', () => {
  const headers = new SipHeaders({ 'Content-Type': 'multipart/mixed; boundary="b"' });
  const body =
    '--b\r\nContent-Type: application/isup\r\n\r\nxx\r\n--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n--b--';
  expect(bodyOfType({ headers, body }, 'application/sdp')).toBe('v=0\r\n');
});

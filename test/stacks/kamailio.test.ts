import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { type IncomingCall, listenForCalls } from '#libs/line/phone/answering';
import type { SipPhoneOptions } from '#libs/line/sip-phone';
import { dial, Ear, openPhone, tone, until } from '../peers/caller.js';
import { makeCertificate, scratchFolder } from '../peers/certificates.js';
import { freePorts, launch, stackProgram } from './launch.js';

const program = stackProgram('kamailio');
const PASSWORD = 'open sesame';

/** Takes calls only from a caller who has registered, and requests within a call only along its Record-Route. */
const configuration = (
  port: number,
  ivrPort: number,
  algorithm: string,
  tls: { certFile: string; keyFile: string },
) => `
children=1
tcp_children=1
auto_aliases=no
use_dns_cache=no
enable_tls=yes
listen=udp:127.0.0.1:${port}
listen=tcp:127.0.0.1:${port}
listen=tls:127.0.0.1:${port + 1}
${'tls tm sl rr pv xlog textops siputils auth usrloc registrar'.replace(/(\w+) ?/g, 'loadmodule "$1.so"\n')}
modparam("tls", "certificate", "${tls.certFile}")
modparam("tls", "private_key", "${tls.keyFile}")
modparam("tls", "tls_method", "TLSv1.2+")
modparam("auth", "algorithm", "${algorithm}")
modparam("registrar", "min_expires", 1)

request_route {
  if (is_method("CANCEL")) {
    if (t_check_trans()) t_relay();
    exit;
  }
  if (has_totag()) {
    if (loose_route()) {
      xlog("L_ALERT", "routed $rm from $proto\\n");
      t_relay();
    } else if (is_method("ACK")) t_check_trans();
    else sl_send_reply("404", "Not Routed");
    exit;
  }
  t_check_trans();
  if (!pv_auth_check("$fd", "${PASSWORD}", "0", "0")) {
    if ($rc == -2) xlog("L_ALERT", "wrong password\\n");
    auth_challenge("$fd", "1");
    exit;
  }
  if (is_method("REGISTER")) {
    save("location");
    if (registered("location", "$fu")) xlog("L_ALERT", "bound $fU\\n");
    else xlog("L_ALERT", "unbound $fU\\n");
    exit;
  }
  if (!registered("location", "$fu")) {
    sl_send_reply("403", "Register First");
    exit;
  }
  consume_credentials();
  remove_hf("Route");
  record_route();
  $ru = "sip:" + $rU + "@127.0.0.1:${ivrPort}";
  t_relay();
}
`;

/** A phone whose trunk is Kamailio, with an IVR behind that. */
async function throughKamailio(options: SipPhoneOptions, { algorithm = 'MD5', answers = true } = {}) {
  const calls: { call: IncomingCall; ear: Ear }[] = [];
  const onCall = (call: IncomingCall) => {
    if (answers) call.answer();
    else call.earlyMedia();
    calls.push({ call, ear: new Ear() });
    return calls.at(-1)!.ear;
  };
  const ivr = await listenForCalls({ host: '127.0.0.1', port: 0, onCall });
  onTestFinished(() => ivr.close());
  const folder = scratchFolder();
  const tls = makeCertificate('IP:127.0.0.1', folder);
  const port = freePorts();
  const file = join(folder, 'kamailio.cfg');
  writeFileSync(file, configuration(port, ivr.port, algorithm, tls));
  // The TLS port is the last that it opens.
  const kamailio = await launch(program!, ['-f', file, '-DD', '-E', '-Y', folder, '-w', folder], folder, port + 1);
  const host = `127.0.0.1:${options.transport === 'tls' ? port + 1 : port}`;
  const account = { host, user: '1000', password: PASSWORD, register: true, tls: { caFile: tls.certFile } };
  const logged = (pattern: RegExp) => kamailio.output.match(pattern) ?? [];
  return { calls, logged, phone: await openPhone({ ...account, ...options }) };
}

describe.skipIf(!program)('through Kamailio as a record-routing, authenticating proxy and registrar', () => {
  test.each([
    ['udp', 'MD5'],
    ['tcp', 'MD5'],
    ['tls', 'SHA-256'],
  ] as const)('over %s with %s, audio and keys pass and either side can hang up', async (transport, algorithm) => {
    const { phone, calls, logged } = await throughKamailio({ transport }, { algorithm });
    const first = dial(phone, '5000');
    await first.ear.answered();
    const second = dial(phone, '+14155550100');
    await second.ear.answered();
    expect(calls.map(({ call }) => call.dialled)).toEqual(['5000', '+14155550100']);

    await Promise.all([calls[0]!.call.play(tone(400, 200)), first.call.press('1#')]);
    await until(() => first.ear.framesOf(400) >= 8 && calls[0]!.ear.keys === '1#');
    await Promise.all([first.call.hangUp(), calls[1]!.call.hangUp()]);
    expect([await calls[0]!.ear.ended(), await second.ear.ended()]).toEqual([{ by: 'ivr' }, { by: 'ivr' }]);

    await phone.close();
    await until(() => logged(/unbound 1000/g).length);
    expect(logged(/routed \w+ from \w+/g)).toEqual(
      expect.arrayContaining([`routed ACK from ${transport}`, `routed BYE from ${transport}`, 'routed BYE from udp']),
    );
  });

  test('a call in early media is cancelled', async () => {
    const { phone, calls } = await throughKamailio({}, { answers: false });
    const { call, ear } = dial(phone, '5000');
    await until(() => ear.frames.length);
    await call.hangUp();
    expect([await calls[0]!.ear.ended(), ear.answers]).toEqual([{ by: 'ivr' }, 0]);
  });

  test('a registration is refreshed while a call goes on', async () => {
    const { phone, logged } = await throughKamailio({ registerSeconds: 2 });
    dial(phone, '5000');
    expect(await until(() => logged(/ bound 1000/g).length >= 2)).toBe(true);
  });

  test('a caller who has not registered is told what the server said', async () => {
    const { phone } = await throughKamailio({ register: false });
    expect(await dial(phone, '5000').ear.ended()).toMatchObject({
      status: 403,
      message: expect.stringContaining('Register First'),
    });
  });

  test.each([true, false])('a wrong password is offered once, with register: %s', async (register) => {
    const { phone, logged } = await throughKamailio({ register, transport: 'tcp', password: 'wrong' });
    const endings = await Promise.all([1, 2, 3].map(() => dial(phone, '5000').ear.ended()));
    expect(endings).toMatchObject(Array(3).fill({ cause: 'password' }));
    await until(() => logged(/wrong password/g).length);
    expect(logged(/wrong password/g)).toHaveLength(1);
  });
});

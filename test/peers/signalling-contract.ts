import { describe, expect, test } from 'vitest';
import { encodeALaw, encodeMuLaw } from '#libs/audio/g711';
import type { SipPhoneOptions } from '#libs/line/sip-phone';
import type { SignallingDriver } from '#libs/sip/signalling';
import { dial, openPhone, tone, until } from './caller.js';
import { ScriptedMedia } from './scripted-media.js';
import { ScriptedPeer } from './scripted-peer.js';

const ACCOUNT = { user: 'tester', password: 'open sesame' };

/** What a phone has to do on any signalling driver. It runs by the real clock, since a driver may be a server. */
export function signallingContract(name: string, driver: SignallingDriver) {
  async function calling(options: SipPhoneOptions = {}) {
    const peer = await ScriptedPeer.open();
    const phone = await openPhone({ ...options, driver });
    return { peer, phone, ...dial(phone, peer.uri()) };
  }

  async function inCall(options: SipPhoneOptions = {}) {
    const scene = await calling(options);
    const invite = await scene.peer.answer();
    await scene.ear.answered();
    return { ...scene, invite };
  }

  describe(`a call through ${name}`, () => {
    test('is answered, heard, and hung up once however often we ask', async () => {
      const { peer, invite, call, ear } = await inCall();
      peer.media.speak(invite.body, encodeMuLaw(tone(400, 100)));
      await until(() => ear.framesOf(400) === 5);
      await Promise.all([call.hangUp(), call.hangUp()]);
      expect(ear.endings).toEqual([{ by: 'us' }]);
      expect(new Set(peer.all('BYE').map((bye) => bye.header('CSeq'))).size).toBe(1);
    });

    test("ends with the IVR's BYE, after the last of its words", async () => {
      const { peer, invite, ear } = await inCall();
      peer.media.speak(invite.body, encodeMuLaw(tone(400, 500)));
      expect((await peer.ask(invite, 'BYE')).status).toBe(200);
      expect(await ear.ended()).toEqual({ by: 'ivr' });
      expect(ear.framesOf(400)).toBe(25);
      expect(peer.all('BYE')).toEqual([]);
    });

    test('carries the caller ID and custom headers', async () => {
      const { invite } = await inCall({
        callerId: '+14155550123',
        callerName: 'QA "night" run',
        headers: { 'X-Run': 'a; b' },
      });
      expect(invite.header('From')).toMatch(/^"QA \\"night\\" run" <sip:\+14155550123@127\.0\.0\.1>;tag=/);
      expect(invite.header('X-Run')).toBe('a; b');
    });

    test('hears an announcement and takes keys before the answer', async () => {
      const { peer, call, ear } = await calling();
      const invite = await peer.next('INVITE');
      invite.reply('183 Session Progress', { body: peer.media.sdp() });
      peer.media.speak(invite.body, encodeMuLaw(tone(400, 100)));
      await call.press('5');
      await until(() => ear.framesOf(400) === 5 && peer.media.ofType(101).length > 0);
      expect(ear.answers).toBe(0);
      invite.reply('200 OK');
      expect(await ear.answered()).toBe(1);
    });

    test.each([
      ['407 with qop auth', '407 Auth', 'Proxy-Authenticate', 'Proxy-Authorization', ', algorithm=MD5, qop="auth"'],
      ['401 with no qop', '401 Auth', 'WWW-Authenticate', 'Authorization', ''],
      ['401 with a list of qops', '401 Auth', 'WWW-Authenticate', 'Authorization', ', qop="auth-int,auth"'],
      ['401 with SHA-256', '401 Auth', 'WWW-Authenticate', 'Authorization', ', algorithm=SHA-256, qop="auth"'],
    ])('answers a %s, as an auth user unlike the caller ID', async (_, status, challenge, answer, rest) => {
      const { peer, ear } = await calling({ user: '1000', authUser: 'trunk-7', password: 'pässword' });
      (await peer.next('INVITE')).reply(status, { headers: [`${challenge}: Digest realm="a, b", nonce="n1"${rest}`] });
      const invite = await peer.answer();
      expect(invite.proves(answer, 'pässword')).toBe(true);
      expect(invite.header(answer)).toContain('username="trunk-7"');
      expect(invite.header('From')).toContain('sip:1000@');
      await ear.answered();
    });

    test('signs again when the nonce was stale', async () => {
      const { peer, ear } = await calling(ACCOUNT);
      for (const rest of ['nonce="old"', 'nonce="new", stale=TRUE']) {
        (await peer.next('INVITE')).reply('401 Auth', { headers: [`WWW-Authenticate: Digest realm="r", ${rest}`] });
      }
      expect((await peer.answer()).header('Authorization')).toContain('nonce="new"');
      await ear.answered();
    });

    test.each(['407 Auth', '403 Forbidden'])(
      'offers a password refused by %s once, also from calls placed together',
      async (status) => {
        const { peer, phone, ear } = await calling(ACCOUNT);
        const ears = [ear, dial(phone, peer.uri()).ear, dial(phone, peer.uri()).ear];
        for (const [nonce, reply] of ['407 Auth', status].entries()) {
          (await peer.next('INVITE')).reply(reply, {
            headers: [`Proxy-Authenticate: Digest realm="r", nonce="${nonce}"`],
          });
        }
        for (const each of ears)
          expect(await each.ended()).toMatchObject({ cause: 'password', message: expect.stringContaining('"tester"') });
        expect(await dial(phone, peer.uri()).ear.ended()).toMatchObject({ cause: 'password' });
        const signed = peer.all('INVITE').map((invite) => invite.header('Proxy-Authorization'));
        expect(new Set(signed.filter(Boolean)).size).toBe(1);
      },
    );

    test('says how to give a password when there is none', async () => {
      const { peer, ear } = await calling();
      (await peer.next('INVITE')).reply('401 Auth', { headers: ['WWW-Authenticate: Digest realm="r", nonce="n"'] });
      expect(await ear.ended()).toMatchObject({
        cause: 'password',
        message: expect.stringContaining('DIALTRACE_SIP_PASSWORD'),
      });
    });

    test.each([
      ['486 Busy Here', [], { cause: 'busy', status: 486, retryAfterMs: 2000 }],
      ['503 Overloaded', ['Retry-After: 30 (maintenance)'], { cause: 'busy', retryAfterMs: 30_000 }],
      ['500 Overloaded', ['Retry-After: 5'], { cause: 'busy', retryAfterMs: 5000 }],
      ['404 Not Found', [], { cause: 'refused', status: 404 }],
      ['403 Forbidden', [], { cause: 'refused', status: 403 }],
      ['488 Not Acceptable Here', [], { cause: 'codec', message: expect.stringContaining('PCMU, PCMA') }],
    ])('acknowledges %s and names the cause', async (status, headers, expected) => {
      const { peer, ear } = await calling();
      const invite = await peer.next('INVITE');
      invite.reply(status, { headers });
      expect(await ear.ended()).toMatchObject({ by: 'failure', ...expected });
      expect((await peer.acknowledgementOf(invite)).header('To')).toContain('tag=peer');
    });

    test('sends ACK and BYE to the Contact through the route set, and an ACK for every 200', async () => {
      const proxy = await ScriptedPeer.open();
      const { peer, call } = await calling();
      const routes = [`<sip:${peer.hostPort};lr;far>`, `<sip:${proxy.hostPort};lr>`];
      const invite = await peer.next('INVITE');
      for (const count of [1, 2]) {
        invite.reply('200 OK', { body: peer.media.sdp(), headers: [`Record-Route: ${routes.join(', ')}`] });
        await until(() => proxy.all('ACK').length >= count);
      }
      await call.hangUp();
      for (const request of [await proxy.next('ACK'), await proxy.next('BYE')]) {
        expect(request.uri).toBe(peer.uri('contact'));
        expect(request.header('Route')).toBe(routes.toReversed().join(', '));
      }
      expect([...peer.all('ACK'), ...peer.all('BYE')]).toEqual([]);
    });

    test('is cancelled only once the peer has responded', async () => {
      const { peer, call, ear } = await calling();
      const invite = await peer.next('INVITE');
      const hungUp = call.hangUp();
      await until(() => peer.all('INVITE').length > 1);
      expect(peer.all('CANCEL')).toEqual([]);
      invite.reply('180 Ringing');
      expect((await peer.next('CANCEL')).header('Via')).toBe(invite.header('Via'));
      invite.reply('487 Request Terminated');
      await Promise.all([hungUp, peer.acknowledgementOf(invite)]);
      expect(ear.endings).toEqual([{ by: 'us' }]);
    });

    test('gets ACK and then BYE when the answer crosses our CANCEL', async () => {
      const { peer, call, ear } = await calling();
      const invite = await peer.next('INVITE');
      invite.reply('180 Ringing');
      const hungUp = call.hangUp();
      await peer.next('CANCEL');
      invite.reply('200 OK', { body: peer.media.sdp() });
      await Promise.all([hungUp, peer.next('BYE')]);
      expect(peer.seen.map(({ method }) => method).join(' ')).toMatch(/CANCEL ACK BYE/);
      expect(ear.answers).toBe(0);
    });

    test('acknowledges a reliable provisional response, once', async () => {
      const { peer, ear } = await calling();
      const invite = await peer.next('INVITE');
      expect(invite.header('Supported')).toContain('100rel');
      const reliable = { headers: ['Require: 100rel', 'RSeq: 7'], body: peer.media.sdp() };
      invite.reply('183 Session Progress', reliable);
      invite.reply('183 Session Progress', reliable);
      expect((await peer.next('PRACK')).header('RAck')).toBe(`7 ${invite.header('CSeq')}`);
      invite.reply('200 OK');
      await ear.answered();
      expect(new Set(peer.all('PRACK').map((prack) => prack.header('CSeq'))).size).toBe(1);
    });

    test('follows a redirect on the same host', async () => {
      const other = await ScriptedPeer.open();
      const { peer, ear } = await calling();
      const contacts = `Contact: <${other.uri('backup')}>;q=0.1, <${other.uri('main')}?X-Smuggled=1>;q=0.9`;
      (await peer.next('INVITE')).reply('302 Moved', { headers: [contacts] });
      const invite = await other.answer();
      expect(invite.uri).toBe(other.uri('main'));
      expect(invite.text).not.toContain('Smuggled');
      await ear.answered();
    });

    test('asks again for the session interval that a 422 names', async () => {
      const { peer, ear } = await calling({ sessionSeconds: 90 });
      (await peer.next('INVITE')).reply('422 Too Small', { headers: ['Min-SE: 600'] });
      const invite = await peer.answer();
      expect([invite.header('Session-Expires'), invite.header('Min-SE')]).toEqual(['600', '600']);
      await ear.answered();
    });

    test('answers OPTIONS, UPDATE and a session refresh, with its SDP unchanged', async () => {
      const { peer, invite, ear } = await inCall();
      expect((await peer.ask(invite, 'OPTIONS')).status).toBe(200);
      expect(await peer.ask(invite, 'UPDATE')).toMatchObject({ status: 200, body: '' });
      const refresh = { body: peer.media.sdp(), headers: ['Supported: timer', 'Session-Expires: 120;refresher=uac'] };
      const first = await peer.ask(invite, 'INVITE', refresh);
      expect(first.header('Session-Expires')).toBe('120;refresher=uac');
      expect((await peer.ask(invite, 'INVITE', refresh)).body).toBe(first.body);
      expect(ear.endings).toEqual([]);
    });

    test.each(['INVITE', 'UPDATE'])('moves to the port and codec of a new offer by %s', async (method) => {
      const moved = await ScriptedMedia.open();
      const { peer, invite, call, ear } = await inCall();
      const response = await peer.ask(invite, method, { body: moved.sdp({ 8: 'PCMA/8000' }) });
      expect(response.body).toMatch(/m=audio \d+ RTP\/AVP 8\r\n/);
      await until(() => moved.ofType(8).length > 0);
      moved.speak(response.body, encodeALaw(tone(600, 100)), { type: 8, ssrc: 99 });
      await until(() => ear.framesOf(600) === 5);
      expect(call.network()?.codec).toBe('PCMA');
    });

    test('makes the offer when a re-INVITE has none, and takes the answer from the ACK', async () => {
      const moved = await ScriptedMedia.open();
      const { peer, invite } = await inCall();
      const response = await peer.ask(invite, 'INVITE', { ack: { body: moved.sdp() } });
      expect(response.body).toContain('m=audio');
      expect(await until(() => moved.packets[0])).toMatchObject({ type: 0 });
    });

    test('goes on as it was after an offer that we cannot use', async () => {
      const { peer, invite, call, ear } = await inCall();
      expect((await peer.ask(invite, 'UPDATE', { body: peer.media.sdp({ 18: 'G729/8000' }) })).status).toBe(488);
      expect([call.network()?.codec, ear.endings]).toEqual(['PCMU', []]);
    });

    test('sends and takes keys by INFO', async () => {
      const { peer, invite, call, ear } = await inCall({ keyMode: 'info', keyToneMs: 40, keyGapMs: 40 });
      await call.press('1#');
      expect([(await peer.next('INFO')).body, (await peer.next('INFO')).body]).toEqual([
        'Signal=1\r\nDuration=40\r\n',
        'Signal=#\r\nDuration=40\r\n',
      ]);
      await peer.ask(invite, 'INFO', { headers: ['Content-Type: application/dtmf-relay'], body: 'Signal= 10\r\n' });
      expect([ear.keys, call.network()?.keyMode]).toEqual(['*', 'info']);
    });

    test('ends as a transfer on REFER, and the destination is not called', async () => {
      const desk = await ScriptedPeer.open();
      const { peer, invite, ear } = await inCall();
      expect((await peer.ask(invite, 'REFER', { headers: [`Refer-To: "Desk" <${desk.uri('agent')}>`] })).status).toBe(
        202,
      );
      expect(await ear.ended()).toEqual({ by: 'transfer', destination: desk.uri('agent') });
      expect((await peer.next('NOTIFY')).header('Subscription-State')).toContain('terminated');
      await peer.next('BYE');
      expect(desk.seen).toEqual([]);
    });

    test('is hung up when the phone closes', async () => {
      const { peer, phone, ear } = await inCall();
      await phone.close();
      expect(ear.endings).toEqual([{ by: 'us' }]);
      expect(peer.all('BYE')).not.toEqual([]);
    });
  });
}

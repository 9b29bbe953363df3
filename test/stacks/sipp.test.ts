import { describe, expect, test } from 'vitest';
import type { SipPhoneOptions } from '#libs/line/sip-phone';
import { dial, openPhone, until } from '../peers/caller.js';
import { ScriptedMedia } from '../peers/scripted-media.js';
import { SteppedClock } from '../peers/stepped-clock.js';
import {
  agreeTo,
  expectInvite,
  expectRequest,
  expectResponse,
  replyToInvite,
  request,
  sippProgram,
  startSipp,
} from './sipp-scenario.js';

/** The clock stands still, so no repeat of ours surprises a scenario on a busy machine. */
async function callingSipp(script: (sdp: string) => string[], options: SipPhoneOptions = {}, calls = 1) {
  const media = await ScriptedMedia.open();
  const { uri, exitCode } = await startSipp(script(media.sdp()), calls);
  const clock = new SteppedClock();
  return { media, clock, exitCode, ...dial(await openPhone({ clock, ...options }), uri) };
}

const answer = (sdp: string, ...headers: string[]) => replyToInvite('200 OK', { sdp, headers }) + expectRequest('ACK');
const hangUp = request('BYE', 99) + expectResponse(200);

describe.skipIf(!sippProgram)('SIPp is satisfied', () => {
  test('with a PRACK for each reliable response, and an UPDATE answered before the call is', async () => {
    const moved = await ScriptedMedia.open();
    const { call, ear, exitCode } = await callingSipp((sdp) => [
      expectInvite(),
      replyToInvite('183 Session Progress', { sdp, headers: ['Require: 100rel', 'RSeq: 41'] }),
      agreeTo('PRACK', { RAck: '41 1 INVITE' }),
      request('UPDATE', 1, { sdp: moved.sdp({ 8: 'PCMA/8000' }) }),
      expectResponse(200, { body: 'RTP/AVP 8' }),
      replyToInvite('180 Ringing', { headers: ['Require: 100rel', 'RSeq: 42'] }),
      agreeTo('PRACK', { RAck: '42 1 INVITE' }),
      replyToInvite('200 OK'),
      expectRequest('ACK', { CSeq: ' 1 ACK' }),
      agreeTo('BYE', { CSeq: ' 4 BYE' }),
    ]);
    await ear.answered();
    await until(() => moved.ofType(8).length);
    await call.hangUp();
    expect(await exitCode).toBe(0);
  });

  test('with the INVITE that follows a 422, and with the refresh halfway through that session', async () => {
    const timer = ['Require: timer', 'Session-Expires: 600;refresher=uac'];
    const { clock, ear, exitCode } = await callingSipp(
      (sdp) => [
        expectInvite({}, '<ereg regexp="Min-SE: 600" search_in="msg" assign_to="raised"/>'),
        '<nop next="raised" test="raised"/>',
        replyToInvite('422 Session Interval Too Small', { headers: ['Min-SE: 600'] }),
        '<recv request="ACK" next="done"/><label id="raised"/>',
        answer(sdp, ...timer),
        agreeTo('INVITE', { 'Session-Expires': '600;refresher=uac' }, { sdp, headers: timer }),
        expectRequest('ACK'),
        hangUp,
        '<label id="done"/><nop/>',
      ],
      { sessionSeconds: 90, noAudioSeconds: 1000 },
      2,
    );
    await ear.answered();
    await until(() => ear.frames.length);
    clock.advance(300_000);
    expect([await ear.ended(), await exitCode]).toEqual([{ by: 'ivr' }, 0]);
  });

  test('with an offer of every codec when its re-INVITE has no SDP', async () => {
    const moved = await ScriptedMedia.open();
    const { call, exitCode } = await callingSipp((sdp) => [
      expectInvite(),
      answer(sdp),
      request('INVITE', 1, { sdp }),
      expectResponse(200, { body: 'RTP/AVP 0 101' }),
      request('ACK', 1),
      request('INVITE', 2),
      expectResponse(200, { body: 'RTP/AVP 0 101 8 9' }),
      request('ACK', 2, { sdp: moved.sdp({ 8: 'PCMA/8000' }) }),
      agreeTo('BYE'),
    ]);
    await until(() => moved.ofType(8).length);
    await call.hangUp();
    expect(await exitCode).toBe(0);
  });

  test('with our answers to hold, to an inactive stream, to resuming and to OPTIONS', async () => {
    const directions = [
      ['sendonly', 'recvonly'],
      ['inactive', 'inactive'],
      ['sendrecv', 'sendrecv'],
    ];
    const { ear, exitCode } = await callingSipp((sdp) => [
      expectInvite(),
      answer(sdp),
      ...directions.flatMap(([theirs, ours], i) => [
        request('INVITE', i + 1, { sdp: `${sdp}a=${theirs}\r\n` }),
        expectResponse(200, { body: `a=${ours}` }),
        request('ACK', i + 1),
      ]),
      request('OPTIONS', 4),
      expectResponse(200, { Allow: 'UPDATE' }),
      hangUp,
    ]);
    expect([await ear.ended(), await exitCode]).toEqual([{ by: 'ivr' }, 0]);
  });

  test.each([
    ['a 487', () => [replyToInvite('487 Request Terminated'), expectRequest('ACK')]],
    ['a 200 that crossed it', (sdp: string) => [answer(sdp), agreeTo('BYE')]],
  ])('with what follows our CANCEL and %s', async (_, outcome) => {
    const { call, ear, exitCode } = await callingSipp((sdp) => [
      expectInvite(),
      replyToInvite('183 Session Progress', { sdp }),
      agreeTo('CANCEL'),
      ...outcome(sdp),
    ]);
    await until(() => ear.frames.length);
    await call.hangUp();
    expect([ear.endings, ear.answers, await exitCode]).toEqual([[{ by: 'us' }], 0, 0]);
  });

  test('with a redirect that is acknowledged and followed', async () => {
    const media = await ScriptedMedia.open();
    const other = await startSipp([expectInvite(), answer(media.sdp()), hangUp]);
    const { ear, exitCode } = await callingSipp(() => [
      expectInvite(),
      replyToInvite('302 Moved Temporarily', { headers: [`Contact: <${other.uri}>`] }),
      expectRequest('ACK'),
    ]);
    expect([await ear.ended(), await exitCode, await other.exitCode]).toEqual([{ by: 'ivr' }, 0, 0]);
  });

  test('with the 202, NOTIFY and BYE that follow its REFER', async () => {
    const { ear, exitCode } = await callingSipp((sdp) => [
      expectInvite(),
      answer(sdp),
      request('REFER', 1, { headers: ['Refer-To: <tel:+14155550199>'] }),
      expectResponse(202),
      agreeTo('NOTIFY', { Event: 'refer', 'Subscription-State': 'terminated', body: '^SIP/2.0 200' }),
      agreeTo('BYE'),
    ]);
    expect([await ear.ended(), await exitCode]).toEqual([{ by: 'transfer', destination: 'tel:+14155550199' }, 0]);
  });

  test('with the ACK to a 503, whose Retry-After is passed on', async () => {
    const { ear, exitCode } = await callingSipp(() => [
      expectInvite(),
      replyToInvite('503 Service Unavailable', { headers: ['Retry-After: 7'] }),
      expectRequest('ACK'),
    ]);
    expect([await ear.ended(), await exitCode]).toMatchObject([{ cause: 'busy', retryAfterMs: 7000 }, 0]);
  });

  test('not with a header that differs from its scenario, so these checks can fail', async () => {
    const { exitCode } = await callingSipp(() => [expectInvite({ 'X-Run': 'night' })], { headers: { 'X-Run': 'day' } });
    expect(await exitCode).toBe(1);
  });
});

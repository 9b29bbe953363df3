import { describe, expect, test } from 'vitest';
import { decodeMuLaw, encodeMuLaw } from '#libs/audio/g711';
import { dial, shareOf, tone, until } from '../../../test/peers/caller.js';
import { calling, inCall } from '../../../test/peers/scene.js';
import { rtpPacket, ScriptedMedia } from '../../../test/peers/scripted-media.js';

describe('keys', () => {
  test("go as events of the peer's type and the codec's rate, in the audio's own stream", async () => {
    const formats = { 0: 'PCMU/8000', 96: 'telephone-event/48000', 97: 'telephone-event/8000' };
    const { peer, call } = await inCall({}, ({ media }) => ({ body: media.sdp(formats) }));
    await until(() => peer.media.packets.length > 0);
    await call.press('111');
    await until(() => peer.media.ofType(97).length === 18 && peer.media.packets.at(-1)?.type === 0);

    const { packets } = peer.media;
    const events = peer.media.ofType(97);
    // One press has a growing duration and three end packets.
    const described = events.map(
      ({ marker, payload }) => `${marker ? 'M' : ''}${payload.readUInt16BE(2)}${payload[1]! & 0x80 ? 'E' : ''}`,
    );
    expect(described.join(' ')).toBe(Array(3).fill('M160 320 480 640E 640E 640E').join(' '));
    expect(new Set(events.map(({ payload }) => payload[0]))).toEqual(new Set([1]));
    // It keeps one timestamp, and the next has a new one after a gap: 80 ms and 60 ms make 1120 samples.
    const starts = events.map(({ timestamp }) => (timestamp - events[0]!.timestamp) | 0);
    expect(starts).toEqual([0, 1120, 2240].flatMap((start) => Array(6).fill(start)));
    // Audio and events share the SSRC, the sequence numbers and the running clock.
    packets.forEach(({ ssrc, sequence, timestamp, type, marker }, i) => {
      expect([ssrc, sequence]).toEqual([packets[0]!.ssrc, (packets[0]!.sequence + i) & 0xffff]);
      if (type === 0 || marker) expect((timestamp - packets[0]!.timestamp) | 0).toBe(160 * i);
    });
  });

  test('are paced, not sent in a burst', async () => {
    const eventsMs: number[] = [];
    const startMs = performance.timeOrigin + performance.now();
    const { call } = await inCall({
      keyToneMs: 1000,
      onTrace: ({ kind, bytes, timeMs }) => kind === 'rtp' && (bytes[1]! & 0x7f) === 101 && eventsMs.push(timeMs),
    });
    await call.press('1');
    await until(() => eventsMs.length === 52);
    // A busy machine can make a packet late, but never early.
    expect(eventsMs.filter((timeMs, i) => timeMs - startMs < 20 * (i - 1))).toEqual([]);
  });

  test('go as tones when the user says so, with the chosen gap, though the peer takes events', async () => {
    const { peer, invite, call } = await inCall({ keyMode: 'inband', keyToneMs: 40, keyGapMs: 100 });
    await call.press('66');
    const pattern = () =>
      peer.media.packets.map(({ payload }) => (shareOf(770, decodeMuLaw(payload)) > 0.3 ? 'T' : '-'));
    await until(() => /T-+T+-/.test(pattern().join('')));
    expect(pattern().join('')).toMatch(/^-*TT-----TT-+$/);
    expect(invite.body).not.toContain('telephone-event');
  });

  test('go as events when the user says so, though the answer has none', async () => {
    const { peer, call } = await inCall({ keyMode: 'rfc4733' }, ({ media }) => ({
      body: media.sdp({ 0: 'PCMU/8000' }),
    }));
    await call.press('6');
    expect((await until(() => peer.media.ofType(101)[0])).payload[0]).toBe(6);
  });

  test('are taken in the type that we offered, though we send in another', async () => {
    const { peer, invite, ear } = await inCall({}, ({ media }) => ({
      body: media.sdp({ 0: 'PCMU/8000', 96: 'telephone-event/8000' }),
    }));
    [0, 0, 0x80, 0x80, 0x80].forEach((end, sequence) => {
      peer.media.send(invite.body, rtpPacket({ type: 101, sequence, payload: Buffer.from([11, end, 0, 160]) }));
    });
    peer.media.speak(invite.body, encodeMuLaw(tone(400, 20)));
    await until(() => ear.framesOf(400));
    expect(ear.keys).toBe('#');
  });

  test('become tones of the chosen length when the answer has no telephone-event', async () => {
    const { peer, call } = await inCall({ keyToneMs: 120 }, ({ media }) => ({ body: media.sdp({ 0: 'PCMU/8000' }) }));
    await call.press('6');
    const sent = peer.media.packets.length;
    await until(() => peer.media.packets.length > sent + 8);
    const frames = peer.media.packets.map(({ payload }) => decodeMuLaw(payload));
    expect(frames.filter((frame) => shareOf(770, frame) > 0.3 && shareOf(1477, frame) > 0.3)).toHaveLength(6);
    expect(call.network()?.keyMode).toBe('inband');
  });

  test('go by INFO on G.722 without telephone-event, and as tones if INFO is refused', async () => {
    const { peer, call } = await inCall({}, ({ media }) => ({ body: media.sdp({ 9: 'G722/8000' }) }));
    expect(call.network()?.keyMode).toBe('info');
    peer.agreesTo.delete('INFO');
    const pressed = call.press('6');
    (await peer.next('INFO')).reply('501 Not Implemented');
    await pressed;
    expect(call.network()?.keyMode).toBe('inband');
  });

  test('pressed before there is media wait for it, and never outlive the call', async () => {
    const { peer, call } = await calling();
    const early = call.press('4');
    await peer.answer();
    await early;
    expect((await until(() => peer.media.ofType(101)[0])).payload[0]).toBe(4);
    await Promise.all([call.press('1'.repeat(500)), call.play(tone(400, 60_000)), call.hangUp()]);
    await call.press('2');
  });
});

describe('audio', () => {
  test('is sent as silence from the start, and frames come though no packet does', async () => {
    const { peer, ear } = await inCall();
    await until(() => peer.media.packets.length >= 3 && ear.frames.length >= 3);
    expect(decodeMuLaw(peer.media.packets[0]!.payload)).toEqual(new Int16Array(160));
    expect(ear.frames[0]).toEqual({ samples: new Int16Array(160), lost: false });
  });

  test('keeps going out while the main thread is blocked', async () => {
    const sentMs: number[] = [];
    await inCall({ onTrace: ({ kind, timeMs }) => kind === 'rtp' && sentMs.push(timeMs) });
    await until(() => sentMs.length > 0);
    const fromMs = performance.timeOrigin + performance.now();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600);
    await until(() => sentMs.at(-1)! > fromMs + 600);
    expect(sentMs.filter((timeMs) => timeMs > fromMs + 50 && timeMs < fromMs + 590)).not.toEqual([]);
  });

  test('that overtakes its SDP is not lost', async () => {
    const { peer, ear } = await calling();
    const invite = await peer.next('INVITE');
    peer.media.speak(invite.body, encodeMuLaw(tone(400, 200)));
    await new Promise((resolve) => setTimeout(resolve, 60));
    invite.reply('200 OK', { body: peer.media.sdp() });
    await until(() => ear.framesOf(400) === 10);
    expect(ear.frames.some(({ lost }) => lost)).toBe(false);
  });

  test('plays clip after clip with no seam, and stops when told', async () => {
    const { peer, call } = await calling();
    const whole = tone(400, 100);
    const played = Promise.all([call.play(whole.subarray(0, 333)), call.play(whole.subarray(333))]);
    await peer.answer();
    await played;
    await until(() => peer.media.packets.length >= 5);
    expect(Buffer.concat(peer.media.packets.slice(0, 5).map(({ payload }) => payload))).toEqual(
      Buffer.from(encodeMuLaw(whole)),
    );
    const endless = call.play(tone(400, 60_000));
    call.stopPlaying();
    await endless;
  });

  test('stops going out on hold while the music is still heard, and resumes', async () => {
    const { peer, invite, ear } = await inCall();
    const held = await peer.ask(invite, 'INVITE', { body: peer.media.sdp(undefined, ['a=sendonly']) });
    expect(held.body).toContain('a=recvonly');
    peer.media.speak(invite.body, encodeMuLaw(tone(400, 400)));
    await until(() => ear.framesOf(400) >= 8);
    const sent = peer.media.packets.length;
    const frames = ear.frames.length;
    await until(() => ear.frames.length > frames + 5);
    expect(peer.media.packets).toHaveLength(sent);
    expect((await peer.ask(invite, 'INVITE', { body: peer.media.sdp() })).body).toContain('a=sendrecv');
    expect(await until(() => peer.media.packets[sent])).toMatchObject({ marker: true });
  });

  test('goes to where the packets come from when the SDP names another address, and not to a stranger', async () => {
    const [named, stranger] = [await ScriptedMedia.open('::1'), await ScriptedMedia.open()];
    const { peer, invite, ear } = await inCall({}, () => ({ body: named.sdp() }));
    peer.media.speak(invite.body, encodeMuLaw(tone(400, 20)));
    await until(() => peer.media.packets.length > 0);
    stranger.speak(invite.body, encodeMuLaw(tone(1000, 100)), { ssrc: 666 });
    peer.media.speak(invite.body, encodeMuLaw(tone(600, 20)));
    await until(() => ear.framesOf(600));
    expect([ear.framesOf(1000), stranger.packets]).toEqual([0, []]);
  });

  test('comes from the phone that answered, when two sent early media and the 200 has no SDP', async () => {
    const other = await ScriptedMedia.open();
    const { peer, call, ear } = await calling();
    const invite = await peer.next('INVITE');
    invite.reply('183 Session Progress', { body: peer.media.sdp() });
    invite.reply('183 Session Progress', { body: other.sdp({ 8: 'PCMA/8000' }), tag: 'other' });
    await until(() => other.packets.length);
    invite.reply('200 OK');
    await ear.answered();
    expect(call.network()?.codec).toBe('PCMU');
  });

  test('is reported on by RTCP, at the port that the SDP names', async () => {
    const { peer, invite } = await inCall();
    peer.media.speak(invite.body, encodeMuLaw(tone(400, 100)), { ssrc: 1234 });
    const report = await until(() => peer.media.reports.find((bytes) => bytes[0] === 0x81));
    expect([report[1], report.readUInt32BE(4), report.readUInt32BE(28)]).toEqual([
      200,
      peer.media.packets[0]!.ssrc,
      1234,
    ]);
  });

  test('goes on, in this call and in another, after malformed and oversized RTP, RTCP and SDP', async () => {
    const { peer, phone, invite, ear } = await inCall();
    const other = dial(phone, peer.uri());
    const otherInvite = await peer.answer();
    const controlSdp = invite.body.replace(/(?<=m=audio )\d+/, (port) => String(Number(port) + 1));
    for (const bytes of [Buffer.alloc(0), Buffer.alloc(13, 0xbf), Buffer.alloc(40, 0x81), Buffer.alloc(9000, 0x80)]) {
      for (const sdp of [invite.body, controlSdp]) peer.media.send(sdp, bytes);
    }
    for (const body of [
      '\0\uffff',
      'm=audio -1 RTP/AVP 0',
      peer.media.sdp(undefined, ['a=x'.repeat(2900)]).replace('AVP', ''),
    ]) {
      expect((await peer.ask(invite, 'UPDATE', { body })).status).toBe(488);
    }
    for (const { body } of [invite, otherInvite]) peer.media.speak(body, encodeMuLaw(tone(400, 100)));
    await until(() => ear.framesOf(400) === 5 && other.ear.framesOf(400) === 5);
    expect([ear.endings, other.ear.endings]).toEqual([[], []]);
  });

  test('has a port of its own in each call, within the range', async () => {
    const { peer, phone } = await calling({ rtpPorts: '9000-9999' });
    for (let i = 0; i < 3; i++) dial(phone, peer.uri());
    const ports = new Set<number>();
    for (let i = 0; i < 4; i++) ports.add(Number(/m=audio (\d+)/.exec((await peer.answer()).body)![1]));
    expect([...ports].filter((port) => port >= 9000 && port < 9999 && port % 2 === 0)).toHaveLength(4);
  });

  test('cannot be had once the range is used up, and the message names the setting', async () => {
    const { peer, phone } = await calling({ rtpPorts: '8990-8993' });
    await peer.answer();
    const ears = [dial(phone, peer.uri()).ear, dial(phone, peer.uri()).ear];
    const ending = await until(() => ears.flatMap(({ endings }) => endings)[0]);
    expect(ending).toMatchObject({ cause: 'dropped', message: expect.stringContaining('rtpPorts') });
  });

  test('is never sent in the clear when SRTP is required', async () => {
    const { peer, ear } = await calling({ srtp: 'required' });
    expect((await peer.answer()).body).toMatch(/RTP\/SAVP[^]*a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:/);
    expect(await ear.ended()).toMatchObject({ cause: 'codec', message: expect.stringContaining('srtp is required') });
    expect(peer.media.packets).toEqual([]);
  });
});

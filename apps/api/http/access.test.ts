import { describe, expect, it } from 'vitest';
import { Access } from './access.js';

const [DIAL, READ] = ['d'.repeat(24), 'r'.repeat(24)];
const access = new Access([DIAL], [READ]);

function signIn(token: string, untilMs = Date.now() + 60_000) {
  const { cookie, key } = access.passFor({ authorization: `Bearer ${token}` }, untilMs)!;
  return { cookie: `theme=dark; dialtrace_pass=${cookie}`, 'x-dialtrace-key': key };
}

describe("a browser's pass", () => {
  it('dials only with both halves, and only for a token that may', () => {
    const [dialler, reader] = [signIn(DIAL), signIn(READ)];
    const attempts = [
      dialler,
      { cookie: dialler.cookie },
      { ...reader, cookie: dialler.cookie },
      reader,
      { ...dialler, cookie: '' },
    ];
    expect(attempts.map((headers) => access.callerOf(headers)?.may)).toEqual([
      'dial',
      'read',
      'read',
      'read',
      undefined,
    ]);
  });

  it('ends when its time is up or its token is withdrawn, and cannot be made longer', () => {
    const old = signIn(DIAL, Date.now() - 1);
    expect(access.callerOf(old)).toBeUndefined();
    expect(access.callerOf({ ...old, cookie: old.cookie.replace('pass=', 'pass=9') })).toBeUndefined();
    expect(new Access([READ], []).callerOf(signIn(DIAL))).toBeUndefined();
    expect(access.passFor(signIn(DIAL), Infinity)).toBeUndefined();
    expect(access.passFor({ authorization: `Basic ${btoa(`:${DIAL}`)}` }, Infinity)).toBeUndefined();
  });

  it('is of no use to a page of another site', () => {
    expect(access.refusal('POST', signIn(DIAL))).toBeUndefined();
    expect(access.refusal('POST', { ...signIn(DIAL), 'sec-fetch-site': 'same-site' })?.status).toBe(403);
  });
});

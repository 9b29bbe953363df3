import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, describe, expect, it, type TestContext } from 'vitest';
import { decodeWav } from '#libs/audio/wav';
import type { Ivr } from '#libs/simulator/ivr';
import { serveIvr } from '#libs/simulator/serve';
import { peer } from '../peers/program.js';
import { ScriptedPeer, Seen } from '../peers/scripted-peer.js';
import { eventually, User } from './command.js';
import { ACCOUNT } from './small-ivrs.js';

const user = new User();
afterAll(() => user.leave());

/** Lines are joined, since where they wrap is of no account. */
async function call(out: string, args: string[], env = {}) {
  const { status, output } = await user.run(['call', ...args, '--out', out], env);
  return { status, output: output.replaceAll(/\s+/g, ' '), file: (name) => readFileSync(join(user.home, out, name)) };
}

const BANK: Ivr = {
  start: 'main',
  manners: { timeoutMs: 60_000, responseDelayMs: 100 },
  states: {
    main: { kind: 'menu', say: ['For orders, press 1.'], keys: { 1: 'account', 2: 'bye', 3: 'agent' } },
    account: { kind: 'input', say: ['Your account number?'], name: 'account', value: `${ACCOUNT}#`, next: 'order' },
    order: { kind: 'hangup', say: [`You entered ${ACCOUNT.split('').join(' ')}.`] },
    bye: { kind: 'hangup', say: ['Goodbye.'] },
    agent: { kind: 'transfer', to: 'ringing' },
  },
};

async function bank({ onTestFinished }: TestContext) {
  const ivr = await serveIvr(BANK);
  onTestFinished(() => ivr.close());
  return ivr;
}

const loudSeconds = (samples: Int16Array) => samples.filter((sample) => Math.abs(sample) > 500).length / 8000;

describe.concurrent('a call', () => {
  const withAnswer = ['--keys', '1 {account}', '--answer', `account=${ACCOUNT}#`];

  it('presses keys at their prompts, tells what is said, and saves no answer', async (context) => {
    const { status, output, file } = await call('told', [(await bank(context)).target, ...withAnswer, '--transcript']);
    expect(output).toMatch(
      /IVR For orders.* keys 1 .*account number.* keys \{account\} .*entered,? \{account\}.*hung up/i,
    );
    expect(status).toBe(0);
    expect(String(file('call.txt'))).toContain('{account}');
    expect(String(file('call.sip.txt'))).toMatch(/INVITE \(SDP\) -+>.*<-- BYE/s);
    expect(user.filesHolding(ACCOUNT)).toEqual([]);
    const recording = decodeWav(file('call.wav'));
    expect(loudSeconds(recording)).toBeGreaterThan(0.5);
    expect(loudSeconds(recording.subarray(-3 * 8000))).toBe(0);
    expect(existsSync(user.stored)).toBe(false);
  });

  it('waits for no model, and then silences whatever follows an answer', async (context) => {
    const env = { XDG_CACHE_HOME: join(user.home, 'empty'), HF_ENDPOINT: 'nowhere' };
    const { status, output, file } = await call('unread', [(await bank(context)).target, ...withAnswer], env);
    expect(output).toMatch(/--transcript downloads it.*\(speech, .*The call worked.*silenced/);
    expect(status).toBe(0);
    expect(loudSeconds(decodeWav(file('call.wav')).subarray(-3 * 8000))).toBe(0);
  });

  it('says that keys are ignored, although the model that was asked for cannot be had', async (context) => {
    const args = [(await bank(context)).target, '--keys', '1', '--key-mode', 'inband', '--model', './missing'];
    const { status, output } = await call('deaf', args);
    expect(output).toMatch(/No transcript.*Keys ignored .*sent as tones.*--key-mode rfc4733/);
    expect(status).toBe(2);
  });

  it('hangs up on ringing, and blames the IVR for keys that are left over', async (context) => {
    const { status, output } = await call('left', [(await bank(context)).target, '--keys', '3 1', '--no-transcript']);
    expect(output).toMatch(/We hung up.*put through with 1 step of --keys still to press/);
    expect(status).toBe(1);
  });

  it('does not complete an emergency number key by key', async (context) => {
    const args = [(await bank(context)).target, '--keys', '0s 9 0s 1 0s 1', '--key-mode', 'info', '--no-transcript'];
    const { status, output, file } = await call('emergency', args);
    expect(output).toContain('could make an emergency number');
    expect(
      String(file('call.sip.txt'))
        .match(/(?<=Signal=)./g)
        ?.join(''),
    ).toMatch(/^9+1+$/);
    expect(output.match(/keys \d/g)).toEqual(['keys 9', 'keys 1']);
    expect(status).toBe(2);
  });

  it('is hung up and saved at Ctrl-C', async (context) => {
    const running = user.start([
      'call',
      (await bank(context)).target,
      '--keys',
      '600s',
      '--no-transcript',
      '--out',
      'cut',
    ]);
    await eventually(() => expect(running.output()).toContain('(speech'));
    running.signal('SIGINT');
    expect((await running.ended).status).toBe(3);
    expect(readFileSync(join(user.home, 'cut/call.sip.txt'), 'utf8')).toMatch(/BYE -+>/);
  });

  // util-linux's `script` gives the command a terminal.
  it.runIf(process.platform === 'linux' && peer('script'))('takes keys that are typed', async (context) => {
    const main = fileURLToPath(new URL('../../dist/apps/cli/main.js', import.meta.url));
    const env = { ...process.env, TERM: 'xterm', NO_COLOR: '1', NODE: process.execPath, MAIN: main, SHELL: '/bin/sh' };
    const command = `"$NODE" "$MAIN" call ${(await bank(context)).target} --no-transcript --out typed`;
    const terminal = spawn('script', ['-qec', command, '/dev/null'], { cwd: user.home, env });
    context.onTestFinished(() => void terminal.kill());
    let screen = '';
    terminal.stdout.on('data', (chunk) => (screen += chunk));
    const closed = once(terminal, 'close');
    await eventually(() => expect(screen).toContain('(speech'));
    terminal.stdin.write('911\r2\r');
    expect((await closed)[0]).toBe(0);
    expect(screen).toMatch(/never keys one.*keys {2}2.*The IVR hung up/s);
  });
});

describe('a first call that fails', () => {
  it.each([
    ['403 Forbidden', /<-- 403 Forbidden.*Not allowed.*--user.*We called as sip:dialtrace@127.0.0.1/],
    ['404 Not Found', /No such number.*We sent 4155550100.*--number-format/],
    ['488 Not Acceptable Here', /No audio format in common.*--srtp required/],
  ])('with %s is explained', async (refusal, advice) => {
    const server = await ScriptedPeer.open();
    const number = [
      '(415) 555-0100',
      '--country',
      'US',
      '--number-format',
      'national',
      '--sip-server',
      server.hostPort,
    ];
    const calling = call('refused', [...number, '--no-transcript', '--header', 'X-Trunk: tiger-lily']);
    await eventually(() => expect(server.all('INVITE')).not.toEqual([]));
    const invite = await server.next('INVITE');
    invite.reply(refusal, { headers: ['Warning: 399 pbx "not tiger-lily"'] });
    const { status, output } = await calling;
    expect(invite.header('X-Trunk')).toBe('tiger-lily');
    expect(output).toMatch(advice);
    expect(output).not.toContain('tiger-lily');
    expect(user.filesHolding('tiger-lily')).toEqual([]);
    expect(status).toBe(2);
  });

  it('with no response is explained, also to a user who gives up early', async () => {
    const server = await ScriptedPeer.open();
    const running = user.start(['call', server.uri(), '--no-transcript', '--out', 'unheard']);
    await eventually(() => expect(server.all('INVITE').length).toBeGreaterThan(1));
    running.signal('SIGINT');
    const { status, output } = await running.ended;
    expect(output).toMatch(/INVITE \(SDP\), \d times.*No response\n.* over UDP, and nothing came back.*allow list/s);
    expect(status).toBe(3);
  });

  it('with one-way audio names the address that the server saw', async () => {
    const server = await ScriptedPeer.open();
    const calling = call('one-way', [server.uri(), '--no-transcript', '--sip', 'noAudioSeconds=0.3']);
    await eventually(() => expect(server.all('INVITE')).not.toEqual([]));
    const invite = await server.next('INVITE');
    const behindNat = invite.text.replace(/^Via: .*(?=\r)/m, '$&;received=203.0.113.5');
    new Seen(behindNat, invite.sendBack, server.uri()).reply('200 OK', { body: server.media.sdp() });
    const { status, output } = await calling;
    expect(output).toMatch(/One-way audio .*no audio reached us.*--public-address 203.0.113.5/);
    expect(status).toBe(2);
  });
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { getPriority } from 'node:os';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Subprocess } from './subprocess.js';
import type { Utterance } from './voice.js';

const options = { name: 'speech synthesiser', entry: '#libs/speech/flite/entry' };
const utterance: Utterance = { text: 'Hello.', voice: 'rms' };

async function started() {
  const child = new Subprocess<Utterance, Int16Array>(options);
  onTestFinished(() => child.close());
  return { child, audio: await child.ask(utterance), pid: child.pid! };
}

function isRunning(pid: number) {
  try {
    process.kill(pid, 0);
    // In a container, nothing may ever collect an orphan's exit status.
    return process.platform !== 'linux' || !readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z ');
  } catch {
    return false;
  }
}

test('the child yields to calls, ignores Ctrl-C, and is gone once closed', async () => {
  const { child, pid } = await started();
  expect(getPriority(pid)).toBe(Math.min(19, getPriority() + 5));
  process.kill(pid, 'SIGINT');
  await child.ask(utterance);
  expect(child.pid).toBe(pid);
  await child.close();
  expect(isRunning(pid)).toBe(false);
  await expect(child.ask(utterance)).rejects.toThrow(/closed/);
});

test('a child that is killed is replaced, and its request still answered', async () => {
  const { child, audio, pid } = await started();
  const answer = child.ask(utterance);
  process.kill(pid, 'SIGKILL');
  expect(await answer).toEqual(audio);
  expect(child.pid).not.toBe(pid);
});

test('the child ends when its parent is killed outright', async () => {
  const script = `
    const { Subprocess } = await import('#libs/speech/subprocess');
    const child = new Subprocess(${JSON.stringify(options)});
    await child.ask(${JSON.stringify(utterance)});
    console.log(String(child.pid));
    setInterval(() => {}, 1000);`;
  const parent = spawn(process.execPath, ['--input-type=module', '-e', script], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const pid = Number(String(await once(parent.stdout, 'data')));
  expect(isRunning(pid)).toBe(true);
  parent.kill('SIGKILL');
  await vi.waitFor(() => expect(isRunning(pid)).toBe(false), 10_000);
});

import { mkdir } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';

/** A holder renews its lock every second, so one this old was left by a command that was killed. */
const STALE_MS = 10_000;
const RENEW_MS = 1000;
const POLL_MS = 200;

/** Creates the folder, and runs `work` while no other command is working in it. */
export async function withFolderLock(folder: string, work: () => Promise<void>, onWait?: () => void): Promise<void> {
  const { lock } = await import('proper-lockfile');
  await mkdir(folder, { recursive: true });
  // A lock lost while the machine slept is no reason to crash: downloads are verified before they are used.
  const options = { stale: STALE_MS, update: RENEW_MS, onCompromised: () => undefined };
  for (;;) {
    const release = await lock(folder, options).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ELOCKED') throw error;
    });
    if (release) return work().finally(() => release().catch(() => undefined));
    onWait?.();
    await sleep(POLL_MS);
  }
}

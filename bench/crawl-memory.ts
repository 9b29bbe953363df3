// The peak memory of a command, over all its processes and the embedded database. Linux only.
//   npm run bench crawl-memory                     the demo, which must stay under 90 s and 1.2 GB
//   npm run bench crawl-memory -- crawl sip:...    any other command line
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ensureModel } from '#libs/speech/open';

const MAIN = fileURLToPath(new URL('../dist/apps/cli/main.js', import.meta.url));
const SAMPLE_MS = 500;
const LIMIT_MB = 1200;
const DEMO_LIMIT_SECONDS = 90;

interface Usage {
  name: string;
  /** Proportional set size: a page that processes share is split between them. */
  pssMb: number;
  /** Resident set size: a shared page counts in full for each. */
  rssMb: number;
}

function read(pid: string, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

function usageUnder(root: string): Usage[] {
  const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  const parents = pids.map((pid) => [pid, /\) \S (\d+)/.exec(read(pid, 'stat'))?.[1]] as const);
  const tree = new Set([root]);
  for (const member of tree) for (const [pid, parent] of parents) if (parent === member) tree.add(pid);
  return [...tree].map((pid) => {
    const totals = read(pid, 'smaps_rollup');
    const megabytes = (field: string): number =>
      Number(new RegExp(`^${field}: +(\\d+)`, 'm').exec(totals)?.[1] ?? 0) * 0.001024;
    const name = /(\w+)\/entry\.js/.exec(read(pid, 'cmdline'))?.[1] ?? read(pid, 'comm').trim();
    return { name, pssMb: megabytes('Pss'), rssMb: megabytes('Rss') };
  });
}

const sum = (usages: Usage[], field: 'pssMb' | 'rssMb'): number =>
  Math.round(usages.reduce((total, usage) => total + usage[field], 0));

const given = process.argv.slice(2);
await ensureModel();
const scratch = mkdtempSync(join(tmpdir(), 'dialtrace-bench-'));
const startMs = performance.now();
const command = spawn(
  process.execPath,
  [MAIN, ...(given.length > 0 ? given : ['demo', '--out', join(scratch, 'out')])],
  {
    env: { ...process.env, DIALTRACE_HOME: join(scratch, 'home') },
    stdio: ['ignore', 'ignore', 'inherit'],
  },
);

let peak: Usage[] = [];
let peakRssMb = 0;
const sampler = setInterval(() => {
  const now = usageUnder(String(command.pid));
  if (sum(now, 'pssMb') > sum(peak, 'pssMb')) peak = now;
  peakRssMb = Math.max(peakRssMb, sum(now, 'rssMb'));
}, SAMPLE_MS);
await once(command, 'exit');
clearInterval(sampler);
const seconds = (performance.now() - startMs) / 1000;
rmSync(scratch, { recursive: true });

for (const name of new Set(peak.map((usage) => usage.name))) {
  const group = peak.filter((usage) => usage.name === name);
  console.log(`${name} (${group.length}): ${sum(group, 'pssMb')} MB PSS, ${sum(group, 'rssMb')} MB RSS`);
}
const peakMb = sum(peak, 'pssMb');
console.log(`peak: ${peakMb} MB PSS, ${peakRssMb} MB summed RSS; ${seconds.toFixed(0)} s; status ${command.exitCode}`);
const ran = command.exitCode === 0 || command.exitCode === 1;
const inTime = given.length > 0 || seconds < DEMO_LIMIT_SECONDS;
process.exitCode = ran && inTime && peakMb > 0 && peakMb < LIMIT_MB ? 0 : 1;

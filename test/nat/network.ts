import { execFileSync, spawn, type SpawnOptionsWithoutStdio } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

export const SIP_PORT = 5060;
/** Documentation addresses (RFC 5737) stand for the internet. */
export const IVR_ADDRESS = '203.0.113.2';
const ROUTER_OUTSIDE = '203.0.113.1';
const ROUTER_INSIDE = '192.168.77.1';
const CALLER_ADDRESS = '192.168.77.2';

/** A network namespace. It has no name and lives by its processes, so even a killed test leaves nothing behind. */
class Host {
  private constructor(readonly pid: number) {}

  static async open(): Promise<Host> {
    const holder = spawn('unshare', ['--net', 'cat'], { stdio: ['pipe', 'pipe', 'inherit'] });
    onTestFinished(() => void holder.stdin.end());
    // Once `cat` echoes, the namespace is there. A command that entered sooner would change this machine's network.
    holder.stdin.on('error', () => {}).write('\n');
    const [echo] = await Promise.race([once(holder.stdout, 'data'), once(holder, 'close')]);
    if (!Buffer.isBuffer(echo)) throw new Error('Cannot make a network namespace. Run this test as root, on Linux.');
    const host = new Host(holder.pid!);
    host.ip('link set lo up');
    return host;
  }

  run(command: string[], input = ''): string {
    return execFileSync('nsenter', this.entering(command), { input, encoding: 'utf8' });
  }

  ip(...commands: string[]) {
    this.run(['ip', '-batch', '-'], `${commands.join('\n')}\n`);
  }

  start(command: string[], options: SpawnOptionsWithoutStdio) {
    const child = spawn('nsenter', this.entering(command), options);
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    const ended = once(child, 'close').then(([status]) => status);
    const stop = () => (child.kill('SIGINT'), ended);
    onTestFinished(stop, 60_000);
    return { output: () => output, ended, stop };
  }

  private entering(command: string[]): string[] {
    return [`--net=/proc/${this.pid}/ns/net`, ...command];
  }
}

function rules(loss: { signallingPercent: number; mediaPercent: number }): string {
  const losing = (name: string, percent: number) => `
    counter ${name}_seen {}
    counter ${name}_lost {}
    chain ${name} {
      counter name ${name}_seen
      numgen random mod 100 < ${percent} counter name ${name}_lost drop
      accept
    }`;
  return `table ip router {
    ${losing('signalling', loss.signallingPercent)}
    ${losing('media', loss.mediaPercent)}
    chain forward {
      type filter hook forward priority filter; policy drop;
      iifname "outside" ct state != established drop
      udp sport ${SIP_PORT} goto signalling
      udp dport ${SIP_PORT} goto signalling
      meta l4proto udp goto media
    }
    chain postrouting {
      type nat hook postrouting priority srcnat;
      oifname "outside" masquerade fully-random
    }
  }`;
}

/**
 * caller ── router ── IVR. The router gives each flow a random port, lets in only replies, and loses packets in both
 * directions. The IVR has no route to the caller's own address.
 */
export async function openNetwork(loss: Parameters<typeof rules>[0]) {
  const [caller, router, ivr] = [await Host.open(), await Host.open(), await Host.open()];
  router.ip(
    `link add inside type veth peer name wire netns ${caller.pid}`,
    `link add outside type veth peer name wire netns ${ivr.pid}`,
    `address add ${ROUTER_INSIDE}/24 dev inside`,
    `address add ${ROUTER_OUTSIDE}/24 dev outside`,
    'link set inside up',
    'link set outside up',
  );
  caller.ip(`address add ${CALLER_ADDRESS}/24 dev wire`, 'link set wire up', `route add default via ${ROUTER_INSIDE}`);
  ivr.ip(`address add ${IVR_ADDRESS}/24 dev wire`, 'link set wire up');
  router.run(['tee', '/proc/sys/net/ipv4/ip_forward'], '1');
  router.run(['nft', '--file', '-'], rules(loss));

  const count = (name: string) =>
    Number(/packets (\d+)/.exec(router.run(['nft', 'list', 'counter', 'router', name]))?.[1]);
  const packets = (kind: 'signalling' | 'media') => ({ seen: count(`${kind}_seen`), lost: count(`${kind}_lost`) });
  return { caller, ivr, packets };
}

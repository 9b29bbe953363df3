import { beforeAll } from 'vitest';
import { mediaEngine } from '#libs/rtp/media/engine';
import { drachtioDriver } from '#libs/sip/drachtio/driver';
import { signallingContract } from '../peers/signalling-contract.js';
import { SERVERS } from './servers.js';

// One media thread serves every test, which saves most of their time.
beforeAll(() => mediaEngine.retain());

for (const [name, open] of SERVERS) {
  signallingContract(name, async (settings) => {
    const { hostPort, secret } = await open();
    return drachtioDriver(hostPort, secret)(settings);
  });
}

import { readFileSync, statSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { SERVICE_NAMES } from '#libs/platform/service/environment';
import { composeLaunch } from '../cluster/compose-file.js';
import { composeServices, makeSecrets, withEnvFile } from './compose.js';
import { settingsOf } from './settings.js';
import { hasTool, INSTALL_MS } from './tools.js';

describe('deploy/make-secrets.sh', () => {
  it('writes secrets that all differ, for their owner only, and never over others', () =>
    withEnvFile(async (path) => {
      const values = [makeSecrets(path), await withEnvFile(makeSecrets)].flatMap(Object.values);
      for (const value of values) expect(value).toMatch(/^[\da-f]{64}$/);
      expect(new Set(values).size).toBe(values.length);
      expect(statSync(path).mode & 0o777).toBe(0o600);
      const before = readFileSync(path, 'utf8');
      expect(() => makeSecrets(path)).toThrow('already there');
      expect(readFileSync(path, 'utf8')).toBe(before);
    }));
});

describe.runIf(hasTool('docker-compose'))('docker-compose.yml', { timeout: 120_000 }, () => {
  let secrets: Record<string, string>;
  let services: Awaited<ReturnType<typeof composeServices>>;

  beforeAll(async () => {
    secrets = await withEnvFile(makeSecrets);
    services = await composeServices(secrets);
  }, INSTALL_MS);

  it('does not start while a secret is empty', async () => {
    for (const name of Object.keys(secrets).filter((each) => each !== 'DIALTRACE_READ_TOKENS')) {
      await expect(composeServices({ ...secrets, [name]: '' })).rejects.toThrow(new RegExp(`${name}.*make-secrets`));
    }
  });

  it('publishes only the API, and only on loopback', () => {
    const published = Object.entries(services).filter(([, { ports, network_mode }]) => ports ?? network_mode);
    const target = Number(services.api.environment.DIALTRACE_PORT);
    expect(published).toMatchObject([['api', { ports: [{ host_ip: '127.0.0.1', published: '8080', target }] }]]);
  });

  it.each(SERVICE_NAMES)('gives %s settings that it knows, and a read-only root', (name) => {
    const { DIALTRACE_OPS_PORT } = settingsOf(name, services[name].environment);
    expect(services[name]).toMatchObject({ command: ['service', name], read_only: true });
    expect(services[name].healthcheck.test.at(-1)).toContain(`:${DIALTRACE_OPS_PORT}/readyz`);
  });

  it("is read by the cluster's tests as Compose reads it", async () => {
    for (const dotEnv of [secrets, { ...secrets, DIALTRACE_DRACHTIO: '', DIALTRACE_ALLOWED_TARGETS: '5000@pbx' }]) {
      for (const [name, { command, environment }] of Object.entries(await composeServices(dotEnv))) {
        expect(composeLaunch(name, dotEnv), name).toEqual({ args: command ?? [], env: environment ?? {} });
      }
    }
  });

  it('lets a worker finish its calls before it is killed', () => {
    const [, minutes = 0, seconds] = /^(?:(\d+)m)?(\d+)s$/.exec(services.worker.stop_grace_period)!;
    const { DIALTRACE_DRAIN_SECONDS } = settingsOf('worker', services.worker.environment);
    expect(60 * Number(minutes) + Number(seconds)).toBeGreaterThanOrEqual(DIALTRACE_DRAIN_SECONDS + 30);
  });

  it('dials only the practice IVR, and what .env adds', async () => {
    const changed = await composeServices({
      ...secrets,
      DIALTRACE_ALLOWED_TARGETS: '5000@pbx',
      DIALTRACE_DRACHTIO: '',
    });
    const allowedBy = (all, name) => {
      const list = settingsOf(name, all[name].environment).DIALTRACE_ALLOWED_TARGETS;
      return ['sip:practice@ivr:5070', 'sip:5000@pbx', 'sip:6000@pbx'].map((target) => !list.objection(target, {}));
    };
    for (const name of ['api', 'worker']) {
      expect(allowedBy(services, name)).toEqual([true, false, false]);
      expect(allowedBy(changed, name)).toEqual([true, true, false]);
    }
    expect(settingsOf('worker', changed.worker.environment).DIALTRACE_DRACHTIO).toBeUndefined();
  });
});

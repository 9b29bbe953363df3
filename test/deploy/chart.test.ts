import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { SERVICE_NAMES } from '#libs/platform/service/environment';
import { peer } from '../peers/program.js';
import { launchOf, manifestOf, podOf, render, REQUIRED, withRequired } from './chart.js';
import { makeSecrets, withEnvFile } from './compose.js';
import { settingsOf } from './settings.js';
import { hasTool, inProject, INSTALL_MS, installTool, tool } from './tools.js';

const read = (path: string) => readFileSync(inProject(path), 'utf8');
const scaled = { autoscaling: { enabled: true } };

const VALUES = {
  least: REQUIRED,
  documented: parse(/```yaml\n(# values.yaml[^`]+)```/.exec(read('docs/deploying.md'))![1]!),
  most: withRequired({
    image: { repository: 'registry.example.com:5000/a/b', tag: '1.10', pullSecrets: ['pull'] },
    secretRefs: { DIALTRACE_DATABASE_URL: { name: 'postgres', key: 'uri' } },
    redis: { host: 'fd00::6', port: 6380, database: 2, tls: true, username: 'crawler' },
    allowedTargets: ['*@pbx.example.com', '+1202555*@trunk.example.com'],
    limits: ['trunk.example.com=200/1.5'],
    retention: { audioDays: 0 },
    serviceAccountName: 'crawler',
    api: {
      service: { type: 'NodePort', annotations: { a: 'b' } },
      ingress: {
        enabled: true,
        className: 'nginx',
        host: 'ivr.example.com',
        tlsSecret: 'tls',
        annotations: { c: 'on' },
      },
    },
    scheduler: { podLabels: { team: 'no' }, podAnnotations: { 'prometheus.io/scrape': 'false' } },
    worker: {
      ...scaled,
      maxUnavailable: '25%',
      opsPort: 19464,
      publicAddress: '192.0.2.10',
      drachtio: { enabled: true, adminPort: 9023 },
      nodeSelector: { voip: 'true' },
      tolerations: [{ key: 'voip', operator: 'Exists' }],
      priorityClassName: 'calls',
      env: [{ name: 'DIALTRACE_TLS_CA_FILE', value: '/tls/ca.crt' }],
      volumes: [{ name: 'tls', secret: { secretName: 'trunk' } }],
      volumeMounts: [{ name: 'tls', mountPath: '/tls' }],
    },
    asr: { ...scaled, model: 'small', modelCache: { createClaim: true, storageClass: 'nfs' } },
  }),
  other: withRequired({
    secretRefs: { DIALTRACE_REDIS_URL: { name: 'redis', key: 'url' } },
    redis: { auth: false },
    worker: { hostNetwork: false, drainSeconds: 0 },
    asr: { ...scaled, speechUrl: 'http://whisper:8000/v1', modelCache: { existingClaim: 'shared' } },
    graph: { replicas: 0, topologySpreadConstraints: [] },
  }),
};

describe.runIf(hasTool('helm') && peer('python3'))('the Helm chart', { timeout: 180_000 }, () => {
  const rendered: Record<string, Awaited<ReturnType<typeof render>>> = {};
  let secrets: Record<string, Record<string, string>>;
  const settingsIn = (set: string, service) =>
    settingsOf(service, launchOf(podOf(rendered[set], service).containers[0], secrets).env);

  beforeAll(async () => {
    await Promise.all([installTool('helm'), installTool('python')]);
    const ours = { ...(await withEnvFile(makeSecrets)), DIALTRACE_DATABASE_URL: 'postgresql://ours/db' };
    const elsewhere = { postgres: { uri: 'postgresql://theirs/db' }, redis: { url: 'redis://theirs' } };
    secrets = { ours, [VALUES.documented.existingSecret]: ours, ...elsewhere };
    // The longest name that Helm allows a release.
    for (const [set, values] of Object.entries(VALUES)) rendered[set] = await render(values, 'x'.repeat(53));
  }, INSTALL_MS);

  it('has the version of the package', () => {
    expect(parse(read('deploy/chart/Chart.yaml')).appVersion).toBe(JSON.parse(read('package.json')).version);
  });

  it('fits the oldest and newest schemas of Kubernetes, and those of KEDA, with no unknown field', async () => {
    const mistyped = ['Deployment', 'ScaledObject'].map((kind) =>
      structuredClone(manifestOf(rendered.most, kind, 'asr')),
    );
    mistyped[0].spec.template.spec.containers[0].livenesProbe = {};
    mistyped[1].spec.advanced.scalingModifiers.formular = '';
    const distinct = new Map(Object.values(rendered).flatMap((all) => all.map((each) => [JSON.stringify(each), each])));
    const cases = [
      ...rendered.most!.map((manifest) => ['1.29', manifest]),
      ...[...distinct.values(), ...mistyped].map((manifest) => ['1.37', manifest]),
    ];
    const faults = JSON.parse(await tool('python', ['test/deploy/validate.py'], JSON.stringify(cases)));
    expect(faults.filter(Boolean)).toEqual(['livenesProbe', 'formular'].map((name) => expect.stringContaining(name)));
  });

  describe.each(Object.keys(VALUES))('with the %s values', (set) => {
    it('passes lint, and makes no secret and no name that is too long', async () => {
      const args = ['lint', '--strict', 'deploy/chart', '--values', '-'];
      expect(await tool('helm', args, JSON.stringify(VALUES[set]))).toContain('0 chart(s) failed');
      expect(rendered[set]!.filter(({ kind, metadata }) => kind === 'Secret' || metadata.name.length > 63)).toEqual([]);
    });

    it.each(SERVICE_NAMES)('runs %s confined, with settings that it knows, probes and a budget', (service) => {
      const { selector, template, replicas } = manifestOf(rendered[set], 'Deployment', service).spec;
      const [container] = template.spec.containers;
      const settings = settingsIn(set, service);
      expect(container.ports).toContainEqual({ name: 'ops', containerPort: settings.DIALTRACE_OPS_PORT });
      expect(container.securityContext.readOnlyRootFilesystem && template.spec.securityContext.runAsNonRoot).toBe(true);
      expect(template.spec.volumes).toMatchObject(container.volumeMounts.map(({ name }) => ({ name })));
      expect(template.spec.terminationGracePeriodSeconds).toBe((settings.DIALTRACE_DRAIN_SECONDS ?? 0) + 30);
      expect(template.metadata.labels).toMatchObject(selector.matchLabels);
      expect(manifestOf(rendered[set], 'PodDisruptionBudget', service).spec.selector).toEqual(selector);
      // An upgrade would otherwise undo what KEDA has decided.
      expect(replicas === undefined).toBe(manifestOf(rendered[set], 'ScaledObject', service) !== undefined);
    });
  });

  it('leads the ingress to the port that the API listens on', () => {
    const service = manifestOf(rendered.most, 'Service', 'api');
    const [{ name, targetPort }] = service.spec.ports;
    const [{ backend }] = manifestOf(rendered.most, 'Ingress', 'api').spec.rules[0].http.paths;
    const { metadata, spec } = manifestOf(rendered.most, 'Deployment', 'api').spec.template;
    const containerPort = settingsIn('most', 'api').DIALTRACE_PORT;
    expect(backend.service).toEqual({ name: service.metadata.name, port: { name } });
    expect(metadata.labels).toEqual(service.spec.selector);
    expect(spec.containers[0].ports).toContainEqual({ name: targetPort, containerPort });
  });

  it("puts workers on the host's network, with their RTP range and a quarter of an hour to finish", () => {
    const expected = { hostNetwork: true, dnsPolicy: 'ClusterFirstWithHostNet', terminationGracePeriodSeconds: 900 };
    expect(podOf(rendered.least, 'worker')).toMatchObject(expected);
    expect(settingsIn('least', 'worker').DIALTRACE_RTP_PORTS).toBe('10000-19999');
    expect(podOf(rendered.other, 'worker').hostNetwork).toBeUndefined();
  });

  it("takes secrets from where they are kept, and keeps a retention of 0 from becoming the service's default", () => {
    expect(settingsIn('most', 'scheduler')).toMatchObject({
      DIALTRACE_DATABASE_URL: 'postgresql://theirs/db',
      DIALTRACE_REDIS_URL: `rediss://crawler:${secrets.ours!.REDIS_PASSWORD}@[fd00::6]:6380/2`,
      DIALTRACE_KEEP_AUDIO_DAYS: 0,
    });
    expect(settingsIn('other', 'graph').DIALTRACE_REDIS_URL).toBe('redis://theirs');
  });

  it('gives asr a cache to write to, of its own or shared', () => {
    const cacheIn = (set: string) => {
      const { containers, volumes } = podOf(rendered[set], 'asr');
      const { XDG_CACHE_HOME } = launchOf(containers[0], secrets).env;
      const mount = containers[0].volumeMounts.find((each) => each.mountPath === XDG_CACHE_HOME && !each.readOnly);
      return volumes.find(({ name }) => name === mount.name);
    };
    const claim = manifestOf(rendered.most, 'PersistentVolumeClaim', 'models');
    expect(cacheIn('least')).toHaveProperty('emptyDir');
    expect(cacheIn('most').persistentVolumeClaim).toEqual({ claimName: claim.metadata.name });
    expect(claim.spec.accessModes).toEqual(['ReadWriteMany']);
    expect(cacheIn('other').persistentVolumeClaim).toEqual({ claimName: 'shared' });
  });

  it("has a drachtio sidecar that outlives its worker, obeys only loopback, and won't start with no secret", () => {
    const [sidecar] = podOf(rendered.most, 'worker').initContainers;
    const { args, env } = launchOf(sidecar, secrets);
    expect(sidecar.restartPolicy).toBe('Always');
    expect(args).toEqual(expect.arrayContaining(['--address=127.0.0.1', '--port=9023', '--external-ip=192.0.2.10']));
    expect(settingsIn('most', 'worker')).toMatchObject({
      DIALTRACE_DRACHTIO: '127.0.0.1:9023',
      DIALTRACE_DRACHTIO_SECRET: env.DRACHTIO_SECRET,
    });
    const options = { env: { DRACHTIO_SECRET: '', PATH: '/nowhere' }, encoding: 'utf8' } as const;
    expect(spawnSync('/bin/sh', sidecar.command.slice(1), options).stderr).toContain('DRACHTIO_SECRET: is empty');
  });

  it.each([
    ['the default values alone', {}, /existingSecret is not set[^]*image.repository[^]*redis.host[^]*s3.url/],
    ['a mistyped key', withRequired({ worker: { replica: 3 } }), /worker.*replica/],
    ['a secret among the values', withRequired({ redis: { password: 'x' } }), /redis.*password/],
    ['a target with no user', withRequired({ allowedTargets: ['pbx.example.com'] }), /allowedTargets/],
    ['too few RTP ports', withRequired({ worker: { rtpPorts: { last: 10_100 } } }), /two ports for each/],
    ['an ingress without TLS', withRequired({ api: { ingress: { enabled: true, host: 'a.b' } } }), /tlsSecret/],
    ['a Redis that KEDA cannot find', withRequired({ redis: { host: 'redis' }, asr: scaled }), /redis.calls.svc/],
    ['a least above the most', withRequired({ asr: { autoscaling: { enabled: true, minReplicas: 11 } } }), /above/],
    [
      'a cache that only one node can mount',
      withRequired({ asr: { replicas: 2, modelCache: { createClaim: true, accessMode: 'ReadWriteOnce' } } }),
      /ReadWriteMany/,
    ],
  ])('refuses %s', async (_, values, message) => {
    await expect(render(values)).rejects.toMatchObject({ stderr: expect.stringMatching(message) });
  });
});

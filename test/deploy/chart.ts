import { parseAllDocuments } from 'yaml';
import { tool } from './tools.js';

/** The least that the chart takes. */
export const REQUIRED = {
  image: { repository: 'registry.example.com/dialtrace' },
  existingSecret: 'ours',
  redis: { host: 'redis.stores.svc.cluster.local' },
  s3: { url: 'http://s3.stores:8333' },
};

export const withRequired = (values) => ({ ...REQUIRED, ...values, redis: { ...REQUIRED.redis, ...values.redis } });

export async function render(values, release = 'dialtrace') {
  const args = ['template', release, 'deploy/chart', '--namespace', 'calls', '--values', '-'];
  // Kubernetes reads YAML 1.1, in which `no` and `on` are not text.
  const documents = parseAllDocuments(await tool('helm', args, JSON.stringify(values)), { version: '1.1' });
  for (const { errors } of documents) if (errors[0]) throw errors[0];
  return documents.map((document) => document.toJS()).filter(Boolean);
}

export function manifestOf(manifests, kind: string, service: string) {
  return manifests.find((each) => each.kind === kind && each.metadata.name.endsWith(`-${service}`));
}

export const podOf = (manifests, service: string) => manifestOf(manifests, 'Deployment', service).spec.template.spec;

/** A container's arguments and variables, as the kubelet makes them from Secrets, by name, and the pod's address. */
export function launchOf({ args, env: variables }, secrets: Record<string, Record<string, string>>) {
  const env: Record<string, string> = {};
  const expand = (text: string) => text.replaceAll(/\$\((\w+)\)/g, (whole, name) => env[name] ?? whole);
  for (const { name, value, valueFrom } of variables) {
    const { secretKeyRef: secret, fieldRef: field } = valueFrom ?? {};
    const found = secret
      ? secrets[secret.name]?.[secret.key]
      : field?.fieldPath === 'status.podIP'
        ? '127.0.0.1'
        : expand(value);
    if (found !== undefined) env[name] = found;
    else if (!secret.optional) throw new Error(`The Secret ${secret.name} has no ${secret.key}.`);
  }
  return { args: args.map(expand) as string[], env };
}

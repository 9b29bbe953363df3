import { relative } from 'node:path';
import { type Channel, channelSchema } from '#libs/alerts/channel';
import type { ConfigFile, Entry } from '#libs/platform/config/config-file';
import { crawlSpecSchema } from '#libs/platform/crawl/spec';
import type { AllowList } from '#libs/platform/dialling/allow-list';
import { MACHINE_SETTINGS } from '#libs/platform/dialling/policy';
import { type Definition, defineMonitor, watchSchema } from '#libs/platform/monitors/definition';
import type { Platform } from '#libs/platform/platform';
import { packScripts } from '#libs/platform/scripts/portable';
import { loadScripts } from '#libs/platform/scripts/selection';
import { UserError } from '#libs/platform/user-error';
import { crawlRequest, settle } from '../request/crawl-request.js';
import { readMapFile } from '../request/map-file.js';

/** What the configuration file has for a server. */
export interface Declared {
  monitors: Definition[];
  channels: Map<string, Channel>;
}

/** Reads every script and map that the monitors name, so that a mistake shows before the server starts. */
export async function readDeclared(file: ConfigFile | undefined, env: NodeJS.ProcessEnv): Promise<Declared> {
  if (file === undefined) return { monitors: [], channels: new Map() };
  const channels = new Map(file.names('alerts').map((name) => [name, channelSchema.parse(file.entry('alerts', name))]));
  const monitors: Definition[] = [];
  for (const name of file.names('monitors')) {
    const entry = file.entry('monitors', name)!;
    try {
      monitors.push(await definitionOf(name, entry, file, env));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      throw new UserError(`${file.where('monitors', name)}: monitors.${name}: ${error.message}`);
    }
  }
  return { monitors, channels };
}

async function definitionOf(
  name: string,
  entry: Entry<'monitors'>,
  file: ConfigFile,
  env: NodeJS.ProcessEnv,
): Promise<Definition> {
  const { target, scripts: paths = [], baseline, closedBaseline, ...rest } = entry;
  const watch = watchSchema.parse(rest);
  const unknown = watch.alerts?.find((channel) => !file.names('alerts').includes(channel));
  if (unknown !== undefined) {
    throw new UserError(
      `there is no channel "${unknown}". Under alerts there are: ${file.names('alerts').join(', ') || 'none'}.`,
    );
  }
  if (baseline !== undefined && watch.check !== 'map') throw new UserError('baseline: it needs `check: map`.');
  const request = await crawlRequest(target, { out: '' }, file, env);
  if (request.document) throw new UserError('target: a monitor watches only by phone, and not VoiceXML.');
  const { spec, secrets } = settle(
    baseline === undefined ? request : { ...request, baseline: await readMapFile(file.locate(baseline)) },
  );
  const located = paths.map((path) => relative('.', file.locate(path)) || '.');
  const scripts = paths.length > 0 ? await loadScripts(located, { env, answers: secrets.answers }) : [];
  const ownPhone = Object.entries(spec.phone).filter(([setting]) => !(setting in MACHINE_SETTINGS));
  return defineMonitor({
    name,
    watch,
    spec: crawlSpecSchema.parse({ ...spec, phone: Object.fromEntries(ownPhone) }),
    sealed: { ...packScripts(scripts), secrets },
    closedBaseline: closedBaseline === undefined ? undefined : await readMapFile(file.locate(closedBaseline)),
  });
}

/** Workers would refuse each run. A process that has its own workers can say so at once. */
export function checkAllowed({ monitors }: Declared, allowed: AllowList): void {
  for (const { name, settings } of monitors) {
    const objection = allowed.objection(settings.spec.settings.target, settings.spec.phone);
    if (objection !== undefined) throw new UserError(`monitors.${name}: ${objection} The flag --allow does the same.`);
  }
}

/** Makes the stored monitors and channels that came from a file those of this one. */
export async function declare({ monitors, alerts }: Platform, declared: Declared): Promise<void> {
  for (const [name, channel] of declared.channels) await alerts.saveChannel(name, channel, true);
  for (const definition of declared.monitors) await monitors.save(definition, true);
  await monitors.retireAllBut(declared.monitors.map(({ name }) => name));
  await alerts.removeDeclaredBut([...declared.channels.keys()]);
}

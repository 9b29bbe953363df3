import { existsSync } from 'node:fs';
import { z } from 'zod';
import type { IvrMap } from '#libs/map/format';
import { type Settings, settingsSchema } from '#libs/map/settings';
import { ConfigFile } from '#libs/platform/config/config-file';
import type { Numbering, Options } from '#libs/platform/config/schema';
import { type CrawlSpec, crawlSpecSchema } from '#libs/platform/crawl/spec';
import type { Secrets } from '#libs/platform/database/crawl-store';
import { UserError } from '#libs/platform/user-error';
import type { RecogniserOptions } from '#libs/speech/options';

import { documentOf, type DocumentTarget } from './document.js';
import { type CrawlFlags, optionsOf } from './flags.js';
import { overlay } from './layers.js';
import { readMapFile } from './map-file.js';
import { readNumber } from './phone-number.js';
import { sipUriOf } from './target.js';

const DEFAULT_CONFIG = 'dialtrace.yaml';

/** What the user asked for, with no defaults filled in: a resumed crawl keeps whatever this leaves open. */
export interface CrawlRequest {
  /** The SIP URI, or the URL or path of a VoiceXML document. */
  target: string;
  /** Set where the target is VoiceXML. */
  document?: DocumentTarget | undefined;
  /** What followed the number, as in "x204". */
  extension: string | undefined;
  name: string | undefined;
  options: Omit<Options, 'trunk' | 'baseline' | 'speech' | keyof Numbering>;
  baseline: IvrMap | undefined;
  speech: RecogniserOptions;
}

export async function loadConfig(path: string | undefined, env: NodeJS.ProcessEnv): Promise<ConfigFile | undefined> {
  if (path === undefined && !existsSync(DEFAULT_CONFIG)) return undefined;
  return ConfigFile.read(path ?? DEFAULT_CONFIG, env);
}

/** From the weakest to the strongest: the file's top level, the trunk, the named target, the flags. */
export async function crawlRequest(
  argument: string,
  flags: CrawlFlags,
  file: ConfigFile | undefined,
  env: NodeJS.ProcessEnv,
): Promise<CrawlRequest> {
  const given = optionsOf(flags);
  const { dial = argument.trim(), ...named } = file?.entry('targets', argument) ?? {};
  const document = documentOf(dial, flags.allowFetch ?? [], dial === argument.trim() ? undefined : file);
  const number = document ? undefined : readNumber(dial);
  const own = overlay<Options>(named, given);
  const trunk = trunkOf(file, own.trunk, number !== undefined && own.sip?.host === undefined);
  const fromFile = withFilesLocated(overlay<Options>(sharedOptions(file), trunk, named), file);
  const fromEnv = { sip: { password: env.DIALTRACE_SIP_PASSWORD || undefined } };
  // The exported password goes with --user. It may be for another server, so it does not displace the file's.
  const layers = given.sip?.user === undefined ? [fromEnv, fromFile] : [fromFile, fromEnv];
  const all = overlay<Options>(...layers, given);
  const { trunk: _trunk, speech: _speech, country, numberFormat, dialPrefix, baseline, ...options } = all;
  const callerId = readNumber(String(options.sip?.callerId ?? ''))?.number;
  return {
    document,
    target:
      document?.name ??
      sipUriOf(dial, options.sip?.host, file?.names('targets') ?? [], { country, numberFormat, dialPrefix }),
    extension: number?.extension,
    name: file?.names('targets').includes(argument) ? argument : undefined,
    options: overlay(options, callerId === undefined ? undefined : { sip: { callerId } }),
    baseline: baseline === undefined ? undefined : await readMapFile(baseline),
    speech: speechOf(given, file, env, named),
  };
}

/** Fills in what a request leaves open, from the crawl that it resumes or else from the defaults. */
export function settle(
  { target, extension, name, options, baseline }: CrawlRequest,
  resumed?: { spec: unknown; secrets: Secrets },
): { spec: CrawlSpec; secrets: Secrets } {
  const { answers, hours, languages, sip, ...settings } = options;
  if (extension !== undefined) settings.start = [extension, ...(settings.start ?? [])];
  const { password, headers, ...phone } = sip ?? {};
  const headerTexts = headers && Object.fromEntries(Object.entries(headers).map(([key, text]) => [key, String(text)]));
  const secrets = overlay<Secrets>(resumed?.secrets, { answers: answers ?? {}, password, headers: headerTexts });
  const answerNames = Object.keys(secrets.answers);
  const asked = { name, settings: { ...settings, target, answerNames, baseline }, phone, hours, languages };
  const parsed = crawlSpecSchema.safeParse(overlay<object>(resumed && crawlSpecSchema.parse(resumed.spec), asked));
  if (!parsed.success) throw new UserError(`The settings do not fit together.\n${z.prettifyError(parsed.error)}`);
  return { spec: parsed.data, secrets };
}

/** A stored crawl's settings, with the file's present view of what counts as a fault. */
export function rejudged(stored: unknown, file: ConfigFile | undefined): Settings {
  const { name, settings } = crawlSpecSchema.parse(stored);
  if (file === undefined) return settings;
  const named = name === undefined ? undefined : file.entry('targets', name);
  const { thresholds, severities, accepted } = overlay<Options>(sharedOptions(file), named);
  return settingsSchema.parse({ ...settings, thresholds, severities, accepted });
}

export function speechOf(
  given: Options,
  file: ConfigFile | undefined,
  env: NodeJS.ProcessEnv,
  named?: Options,
): RecogniserOptions {
  const fromFile = overlay(file?.config.speech, named?.speech);
  const folder = fromFile.url === undefined && fromFile.model?.includes('/') ? file?.locate(fromFile.model) : undefined;
  return overlay({ apiKey: env.DIALTRACE_SPEECH_KEY || undefined }, fromFile, { model: folder }, given.speech);
}

function withFilesLocated(options: Options, file: ConfigFile | undefined): Options {
  const locate = (path: string | undefined): string | undefined => path && file?.locate(path);
  const tls = options.sip?.tls;
  const sip = tls && {
    tls: { caFile: locate(tls.caFile), certFile: locate(tls.certFile), keyFile: locate(tls.keyFile) },
  };
  return overlay(options, { baseline: locate(options.baseline), sip });
}

function sharedOptions(file: ConfigFile | undefined): Options {
  const { targets: _targets, trunks: _trunks, ...options } = file?.config ?? {};
  return options;
}

/** What has a host of its own goes through a trunk only when told to, so that no other host is offered its password. */
function trunkOf(file: ConfigFile | undefined, chosen: string | undefined, needsHost: boolean): Options | undefined {
  const names = file?.names('trunks') ?? [];
  const usual = file?.config.trunk ?? (names.length === 1 ? names[0] : undefined);
  const name = chosen ?? (needsHost ? usual : undefined);
  if (name === undefined) return undefined;
  const trunk = file?.entry('trunks', name);
  if (trunk === undefined) {
    const known = names.join(', ') || 'none';
    throw new UserError(`There is no trunk "${name}". ${file?.path ?? DEFAULT_CONFIG} has: ${known}.`);
  }
  const { country, numberFormat, dialPrefix, ...sip } = trunk;
  return { country, numberFormat, dialPrefix, sip };
}

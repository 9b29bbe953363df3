import { z } from 'zod';
import { type Options, optionsSchema } from '#libs/platform/config/schema';
import { UserError } from '#libs/platform/user-error';
import { ConfigFile } from '#libs/platform/config/config-file';
import { type CrawlRequest, crawlRequest, loadConfig } from '../request/crawl-request.js';
import { overlay } from '../request/layers.js';

/** The settings of dialtrace.yaml, as an object. */
export interface TargetOptions extends Options {
  /** A configuration file, whose settings the others override. None is read unless it is named. */
  config?: string;
  /** Origins and folders that a VoiceXML application may fetch from, beside those of its first document. */
  allowFetch?: string[];
  /** Hangs up every call. */
  signal?: AbortSignal;
}

export const NEVER_ABORTED: AbortSignal = new AbortController().signal;

/** Options are read as a configuration file in the working folder would be, so that both have the same rules. */
export async function requestFor(
  target: string,
  { config, signal: _signal, allowFetch, ...options }: TargetOptions,
): Promise<CrawlRequest> {
  const checked = optionsSchema.safeParse(options);
  if (!checked.success) throw new UserError(`The options are wrong.\n${z.prettifyError(checked.error)}`);
  const { env } = process;
  if (config === undefined) {
    const file = new ConfigFile('options', JSON.stringify(options).replaceAll(/\$(?=\{[A-Za-z_]\w*\})/g, '$$$$'), env);
    return crawlRequest(target, { out: '', allowFetch }, file, env);
  }
  const { trunk, baseline, speech, country, numberFormat, dialPrefix, ...rest } = options;
  if ((country ?? numberFormat ?? dialPrefix) !== undefined) {
    throw new UserError('With `config`, put country, numberFormat and dialPrefix in that file.');
  }
  const request = await crawlRequest(
    target,
    { out: '', trunk, baseline, allowFetch },
    await loadConfig(config, env),
    env,
  );
  return { ...request, options: overlay(request.options, rest), speech: overlay(request.speech, speech) };
}

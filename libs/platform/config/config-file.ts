import { dirname, resolve } from 'node:path';
import { readTextFile } from '../text-file.js';
import { UserError } from '../user-error.js';
import { tidyPasted } from './pasted.js';
import { type Config, configSchema } from './schema.js';
import type { Path } from './typed-text.js';
import { YamlFile } from './yaml-file.js';

/** Thousands of targets fit. */
const MAX_BYTES = 2 ** 20;
const VARIABLE = /\$(\$?)\{([A-Za-z_]\w*)\}/g;

const SECTIONS = ['targets', 'trunks', 'monitors', 'alerts'] as const;
type Section = (typeof SECTIONS)[number];
export type Entry<Of extends Section> = NonNullable<Config[Of]>[string];

/** dialtrace.yaml, checked, with `${NAME}` replaced from the environment. */
export class ConfigFile {
  /** What bears on a call. A server reads the rest with `entry`. */
  readonly config: Omit<Config, 'monitors' | 'alerts'>;
  readonly #whole: Config;
  /** A variable that only some other entry needs does not have to be set. */
  readonly #unusable: Record<Section, Map<string, UserError>> = {
    targets: new Map(),
    trunks: new Map(),
    monitors: new Map(),
    alerts: new Map(),
  };
  readonly #yaml: YamlFile;

  constructor(
    readonly path: string,
    text: string,
    private readonly env: NodeJS.ProcessEnv,
  ) {
    this.#yaml = new YamlFile(path, text);
    this.#whole = this.#yaml.check(configSchema, this.#expand(this.#yaml.data, []), labelOf);
    const { monitors: _monitors, alerts: _alerts, ...config } = this.#whole;
    this.config = config;
    this.#checkTrunk(this.config.trunk, ['trunk']);
    for (const [name, { trunk }] of Object.entries(this.config.targets ?? {})) {
      this.#checkTrunk(trunk, ['targets', name, 'trunk']);
    }
  }

  static async read(path: string, env: NodeJS.ProcessEnv): Promise<ConfigFile> {
    return new ConfigFile(path, tidyPasted(await readTextFile(path, MAX_BYTES)), env);
  }

  names(section: Section): string[] {
    return [...Object.keys(this.#whole[section] ?? {}), ...this.#unusable[section].keys()];
  }

  entry<Of extends Section>(section: Of, name: string): Entry<Of> | undefined {
    const error = this.#unusable[section].get(name);
    if (error) throw error;
    return Object.entries(this.#whole[section] ?? {}).find(([key]) => key === name)?.[1] as Entry<Of> | undefined;
  }

  /** A path that the file names is relative to the file. */
  locate(path: string): string {
    return resolve(dirname(this.path), path);
  }

  /** `file:line` of an entry. */
  where(section: Section, name: string): string {
    return this.#yaml.where([section, name]);
  }

  #checkTrunk(name: string | undefined, path: Path): void {
    if (name === undefined || this.names('trunks').includes(name)) return;
    const known = this.names('trunks').join(', ') || 'none';
    throw new UserError(`${this.#yaml.where(path)}: there is no trunk "${name}". Under trunks there are: ${known}.`);
  }

  #expand(value: unknown, path: Path): unknown {
    if (typeof value === 'string') return this.#substitute(value, path);
    if (Array.isArray(value)) return value.map((item, index) => this.#expand(item, [...path, index]));
    if (!(value instanceof Object)) return value;
    const section = path.length === 1 ? SECTIONS.find((name) => name === path[0]) : undefined;
    const entries = Object.entries(value).flatMap(([key, item]) => {
      try {
        return [[key, this.#expand(item, [...path, key])]];
      } catch (error) {
        if (section === undefined || !(error instanceof UserError)) throw error;
        this.#unusable[section].set(key, error);
        return [];
      }
    });
    return Object.fromEntries(entries);
  }

  #substitute(text: string, path: Path): string {
    return text.replaceAll(VARIABLE, (whole, escape: string, name: string) => {
      if (escape) return whole.slice(1);
      const value = Object.hasOwn(this.env, name) ? this.env[name] : undefined;
      if (value) return value;
      throw new UserError(
        `${this.#yaml.where(path)}: the environment variable ${name} is not set, or is empty. Export it first.`,
      );
    });
  }
}

/** A slip such as `{pin=1234}` or `{password:x}` puts a secret where a name belongs, so odd names are not shown. */
function labelOf(path: Path): string {
  const isPlain = (key: string): boolean => /^[\p{L}_ -]{1,40}\d?$/u.test(key);
  const parts = path.map((key) => (typeof key === 'string' ? `.${isPlain(key) ? key : '…'}` : `[${String(key)}]`));
  return parts.join('').replace(/^\./, '') || 'the file';
}

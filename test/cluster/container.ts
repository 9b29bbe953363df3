import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { cacheFolder } from '#libs/speech/model/folder';
import { eventually } from '../cli/command.js';
import { Process } from './process.js';

/** What a deployment file gives a container. */
export interface Launch {
  args: string[];
  env: Record<string, string>;
}

/** Where the hosts, ports and mounts of a deployment file are on this machine. */
export type Places = Record<string, string>;

const dockerfile = readFileSync(new URL('../../Dockerfile', import.meta.url), 'utf8');
const [entrypoint] = JSON.parse(/^ENTRYPOINT (.*)$/m.exec(dockerfile)![1]!);
const linked = new RegExp(`ln -s /app/(\\S+) /usr/local/bin/${entrypoint}\\b`).exec(dockerfile)![1]!;
const IMAGE_ENV = Object.fromEntries(Array.from(dockerfile.matchAll(/(?<=^ENV .*?)(\w+)=(\S+)/gm), (m) => m.slice(1)));

export const MAIN = fileURLToPath(new URL(`../../${linked}`, import.meta.url));

/** Each container has these to itself. Its ops port is any free one, which its log names. */
const OWN: Places = { '0.0.0.0': '127.0.0.1', 9464: '0', '/cache': dirname(cacheFolder()) };

/** Changes only what is a key of `places`. */
export function onLoopback(text: string, places: Places) {
  const all = { ...OWN, ...places };
  const names = Object.keys(all).map((name) => name.replaceAll('.', '\\.'));
  return text.replaceAll(new RegExp(`(?<![\\w.])(${names.join('|')})(?![\\w.:])`, 'g'), (name) => all[name]!);
}

/** The image's entry point, with the image's variables, the container's, those `added`, and no others. */
export class Container extends Process {
  constructor({ args, env }: Launch, places: Places, added = {}) {
    const variables = Object.entries<string>({ ...IMAGE_ENV, ...env });
    const moved = variables.map(([name, value]) => [name, onLoopback(value, places)]);
    super(process.execPath, [MAIN, ...args.map((each) => onLoopback(each, places))], {
      env: { ...Object.fromEntries(moved), ...added },
    });
  }

  async says(text: string) {
    await eventually(() => expect(!this.isRunning || this.output.includes(text), this.output).toBe(true));
    expect(this.isRunning, this.output).toBe(true);
    return this;
  }
}

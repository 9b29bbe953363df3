import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import type { Launch } from './container.js';

const VARIABLE = /\$\{(\w+)(:-|-|:\?)([^}]*)\}/g;

/**
 * A service of docker-compose.yml with this .env. The cluster's tests must not need Compose, so this stands in for it, and
 * test/deploy/compose.test.ts holds the two against each other.
 */
export function composeLaunch(name: string, dotEnv: Record<string, string>): Launch {
  const file = readFileSync(new URL('../../docker-compose.yml', import.meta.url), 'utf8');
  const { command = [], environment = {} } = parse(file, { merge: true }).services[name];
  const expand = (text: string) =>
    text.replaceAll(VARIABLE, (_, variable: string, operator: string, otherwise: string) => {
      const value = dotEnv[variable];
      if (operator === '-') return value ?? otherwise;
      if (operator === ':?' && !value) throw new Error(`The .env has no ${variable}.`);
      return value || otherwise;
    });
  const variables = Object.entries<string>(environment).map(([variable, text]) => [variable, expand(text)]);
  return { args: command.map(expand), env: Object.fromEntries(variables) };
}

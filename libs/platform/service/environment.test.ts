import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { clusterSchema, readEnvironment, STAGE_SCHEMAS } from './environment.js';

it('names every variable that is wrong, and quotes no value', () => {
  const env = {
    DIALTRACE_DATABASE_URL: 'mysql://user:hunter2@db',
    DIALTRACE_S3_URL: 'https://s3.example/hunter2',
    DIALTRACE_SECRET_KEY: 'hunter2',
    DIALTRACE_DIAL_TOKENS: 'hunter2',
    DIALTRACE_PORT: 'tcp://hunter2:8080',
  };
  const read = () => readEnvironment(clusterSchema.extend(STAGE_SCHEMAS.api.shape), env);
  for (const name of [...Object.keys(env), 'DIALTRACE_REDIS_URL: is not set']) expect(read).toThrow(name);
  expect(read).not.toThrow('hunter2');
});

it('takes an empty variable for one that is not set, and a Secret with its line break', () => {
  const token = 'a'.repeat(24);
  expect(
    readEnvironment(STAGE_SCHEMAS.api, { DIALTRACE_PORT: '', DIALTRACE_READ_TOKENS: `${token}\r\n` }),
  ).toMatchObject({
    DIALTRACE_PORT: 8080,
    DIALTRACE_READ_TOKENS: [token],
  });
});

it('has every variable in docs/cluster.md, and no other', () => {
  const page = readFileSync(new URL('../../../docs/cluster.md', import.meta.url), 'utf8');
  const names = [clusterSchema, ...Object.values(STAGE_SCHEMAS)].flatMap(({ shape }) => Object.keys(shape));
  expect(new Set(page.match(/DIALTRACE_\w+/g))).toEqual(new Set(names));
});

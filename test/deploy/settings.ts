import { expect } from 'vitest';
import { clusterSchema, readEnvironment, type ServiceName, STAGE_SCHEMAS } from '#libs/platform/service/environment';

/** What a service makes of its variables. It would ignore a mistyped name, so that is a failure here. */
export function settingsOf(service: ServiceName, env: Record<string, string>): any {
  const schema = clusterSchema.extend(STAGE_SCHEMAS[service].shape);
  expect(Object.keys(env).filter((name) => name.startsWith('DIALTRACE_') && !(name in schema.shape))).toEqual([]);
  return readEnvironment(schema, env);
}

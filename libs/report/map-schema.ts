import { z } from 'zod';
import { MAP_FORMAT, mapSchema } from '#libs/map/format';

/** The JSON Schema of map.json. It describes what is accepted as input, so it allows fields that it does not know. */
export function mapJsonSchema(): Record<string, unknown> {
  return z.toJSONSchema(mapSchema.meta({ title: MAP_FORMAT, description: 'A map of an IVR, with its findings.' }), {
    io: 'input',
  });
}

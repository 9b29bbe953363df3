import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { mapJsonSchema } from './map-schema.js';
import { parseMap } from './parse-map.js';

const docs = (name: string) => fileURLToPath(new URL(`../../docs/${name}`, import.meta.url));

test('the published schema is that of the code', async () => {
  const filepath = docs('map.schema.json');
  const text = await format(JSON.stringify(mapJsonSchema()), { ...(await resolveConfig(filepath)), filepath });
  await expect(text, 'Regenerate it with: npx vitest run map-schema --update').toMatchFileSnapshot(filepath);
});

test('the schema lets later versions add fields', () => {
  expect(JSON.stringify(mapJsonSchema())).not.toContain('"additionalProperties":false');
});

test('the example in the manual is a valid map', async () => {
  const example = /```json\n(.*?)```/s.exec(await readFile(docs('map-format.md'), 'utf8'))?.[1] ?? '';
  expect(parseMap(example, 'the example').findings).toHaveLength(1);
});

import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const root = fileURLToPath(new URL('.', import.meta.url));

/** These place real calls through the built command. They wait far more than they compute, but need steady timing. */
const END_TO_END = 'test/cli/**/*.test.ts';
/** This needs root and takes minutes, so it runs only when it is named: `npm run test:nat`. */
const NAT = 'test/nat';
const natIsNamed = process.argv.some((argument) => argument.startsWith(NAT));

export default defineConfig({
  resolve: { alias: [{ find: /^#(libs|apps)\/(.*)$/, replacement: `${root}$1/$2.ts` }] },
  oxc: { decorator: { legacy: true } },
  test: {
    testTimeout: 30_000,
    // One group after the other, so that nothing heavy runs beside the end-to-end tests.
    projects: [
      {
        extends: true,
        test: {
          name: 'parts',
          include: ['{apps,libs,test}/**/*.test.{ts,tsx}'],
          exclude: [END_TO_END, `${NAT}/**`],
          maxWorkers: 2,
        },
      },
      {
        extends: true,
        test: {
          name: 'end-to-end',
          include: [END_TO_END],
          testTimeout: 180_000,
          hookTimeout: 600_000,
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
        },
      },
      { extends: true, test: { name: 'nat', include: natIsNamed ? [`${NAT}/*.test.ts`] : [], testTimeout: 1_200_000 } },
    ],
  },
});

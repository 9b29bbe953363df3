import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const root = fileURLToPath(new URL('.', import.meta.url));

/** These place real calls through the built command. They wait far more than they compute, but need steady timing. */
const END_TO_END = ['test/{cli,monitors}/**/*.test.ts', 'test/cluster/serve.test.ts', 'test/web/**/*.test.ts'];
/** As those, and a whole cluster is as much as two cores can carry. */
const CLUSTER = 'test/cluster/**/*.test.ts';
/** Crawls in virtual time only compute, and `npm test` runs them on the time that the calls leave. */
const VIRTUAL = 'test/{crawling,ivrs}/**/*.test.ts';
/** These take minutes, and the first needs root, so each runs only when it is named: `npm run test:nat`. */
const ON_REQUEST = ['nat', 'faults', 'deploy/start', 'load/workers'];
const isNamed = (name: string): boolean => process.argv.some((argument) => argument.startsWith(`test/${name}`));

export default defineConfig({
  resolve: { alias: [{ find: /^#(libs|apps)\/(.*)$/, replacement: `${root}$1/$2.ts` }] },
  oxc: { decorator: { legacy: true } },
  test: {
    testTimeout: 30_000,
    // One group after the other, so that nothing heavy runs beside the end-to-end tests.
    projects: [
      {
        // They run the build, since imports that pass through Vite make them half as slow again.
        resolve: { alias: [{ find: /^#(libs|apps)\/(.*)$/, replacement: `${root}dist/$1/$2.js` }] },
        test: {
          name: 'virtual',
          include: [VIRTUAL],
          server: { deps: { external: [/\/dist\//] } },
          testTimeout: 300_000,
          maxWorkers: 2,
        },
      },
      {
        extends: true,
        test: {
          name: 'parts',
          include: ['{apps,libs,test}/**/*.test.{ts,tsx}'],
          exclude: [VIRTUAL, ...END_TO_END, CLUSTER, ...ON_REQUEST.map((name) => `test/${name}/**`)],
          maxWorkers: 2,
        },
      },
      {
        extends: true,
        test: {
          name: 'end-to-end',
          include: END_TO_END,
          testTimeout: 180_000,
          hookTimeout: 600_000,
          maxWorkers: 3,
          sequence: { groupOrder: 1 },
        },
      },
      {
        extends: true,
        test: {
          name: 'cluster',
          include: [CLUSTER],
          exclude: END_TO_END,
          testTimeout: 300_000,
          hookTimeout: 600_000,
          maxWorkers: 1,
          sequence: { groupOrder: 2 },
        },
      },
      ...ON_REQUEST.map((name, index) => ({
        extends: true as const,
        test: {
          name,
          include: isNamed(name) ? [`test/${name}/*.test.ts`] : [],
          testTimeout: 1_200_000,
          sequence: { groupOrder: 3 + index },
          hookTimeout: 600_000,
        },
      })),
    ],
  },
});

import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const root = fileURLToPath(new URL('.', import.meta.url));

export default defineConfig({
  resolve: { alias: [{ find: /^#(libs|apps)\/(.*)$/, replacement: `${root}$1/$2.ts` }] },
  oxc: { decorator: { legacy: true } },
  test: { include: ['{apps,libs,test}/**/*.test.{ts,tsx}'], testTimeout: 30_000 },
});

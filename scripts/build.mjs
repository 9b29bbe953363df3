import { readdirSync, existsSync, chmodSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { installDependencies, root, run, runTool } from './tools.mjs';

const quiet = { stdio: ['ignore', 'ignore', 2] };
const toStandardError = { stdio: ['ignore', 2, 2] };

/** tsc leaves the output of a deleted or renamed source behind, where it would still be imported, and packed. */
function removeOrphans() {
  for (const file of readdirSync(join(root, 'dist'), { recursive: true })) {
    const isCompiled = /^(apps|libs)\/.*\.js$/.test(file) && !file.startsWith('apps/web/');
    if (isCompiled && !existsSync(join(root, file.replace(/\.js$/, '.ts')))) rmSync(join(root, 'dist', file));
  }
}

installDependencies();
console.error('Building...');
runTool('prisma', 'prisma', ['generate', '--no-hints'], {
  ...quiet,
  // `generate` never runs the schema engine, but downloads it unless this names a file that exists.
  env: { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' },
});
// Types are checked by `npm test`; without them, the first start is much quicker.
runTool('typescript', 'tsc', ['--noCheck'], toStandardError);
removeOrphans();
run(process.execPath, ['apps/web/build.mjs'], toStandardError);
chmodSync(join(root, 'dist/apps/cli/main.js'), 0o755);

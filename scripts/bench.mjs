import { installDebianPackages } from './debian-packages.mjs';
import { run } from './tools.mjs';

installDebianPackages();
await import('./build.mjs');
run(process.execPath, ['--import', 'tsx', 'bench/run.ts', ...process.argv.slice(2)]);

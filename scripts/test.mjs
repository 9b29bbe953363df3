import { installDebianPackages } from './debian-packages.mjs';
import { runTool } from './tools.mjs';

const filters = process.argv.slice(2);

installDebianPackages();
await import('./build.mjs');
if (filters.length === 0) await import('./check.mjs');
runTool('vitest', 'vitest', ['run', ...filters]);

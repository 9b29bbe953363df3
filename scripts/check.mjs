import { installDependencies, runTool } from './tools.mjs';

const checks = {
  Format: ['prettier', 'prettier', ['--check', '--log-level=warn', '.']],
  Lint: ['oxlint', 'oxlint', ['--type-aware', '--deny-warnings']],
  Types: ['typescript', 'tsc', ['--project', 'tsconfig.check.json']],
  'Types of the report': ['typescript', 'tsc', ['--project', 'apps/web', '--noEmit']],
  Imports: ['dependency-cruiser', 'depcruise', ['apps', 'libs']],
};

installDependencies();
for (const [name, tool] of Object.entries(checks)) {
  console.error(`${name}...`);
  runTool(...tool);
}

const TESTS = '\\.test\\.tsx?$';

/** @type {import('dependency-cruiser').IConfiguration} */
module.exports = {
  forbidden: [
    { name: 'no-cycle-of-files', from: {}, to: { circular: true } },
    {
      name: 'no-cycle-of-libs',
      scope: 'folder',
      from: { path: '^libs/[^/]+$' },
      to: { path: '^libs/[^/]+$', circular: true },
    },
    { name: 'libs-import-no-app', from: { path: '^libs/' }, to: { path: '^apps/' } },
    {
      name: 'only-cli-imports-other-apps',
      from: { path: '^apps/([^/]+)/', pathNot: '^apps/(cli|web)/' },
      to: { path: '^apps/', pathNot: '^apps/$1/' },
    },
    {
      name: 'web-imports-only-types-of-other-apps',
      from: { path: '^apps/web/' },
      to: { path: '^apps/', pathNot: '^apps/web/', dependencyTypesNot: ['type-only'] },
    },
    {
      name: 'plain-libs-know-no-platform',
      from: { path: '^libs/', pathNot: '^libs/platform/' },
      to: { path: '^libs/platform/|node_modules/(@nestjs|@prisma|bullmq|fastify|ioredis|minio|pg|prom-client)/' },
    },
    { name: 'source-imports-no-test', from: {}, to: { path: `^(test|bench)/|${TESTS}` } },
    {
      name: 'shipped-code-imports-no-dev-dependency',
      from: { pathNot: '^apps/web/' },
      to: { dependencyTypes: ['npm-dev', 'npm-no-pkg'], dependencyTypesNot: ['type-only', 'npm', 'npm-optional'] },
    },
    { name: 'every-import-resolves', from: {}, to: { couldNotResolve: true } },
  ].map((rule) => ({ severity: 'error', ...rule })),
  options: {
    doNotFollow: { path: 'node_modules' },
    exclude: { path: `^(apps|libs)/.*${TESTS}|^libs/platform/database/generated/` },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.check.json' },
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'require', 'node', 'default', 'types'],
    },
  },
};

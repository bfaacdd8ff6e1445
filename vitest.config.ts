import { defineConfig } from 'vitest/config';

const NOT_TESTS = ['**/node_modules/**', '**/.tmp/**'];

export default defineConfig({
  test: {
    // Packages meet each other as they are published: built, and loaded by Node itself.
    server: { deps: { external: [/packages\/[^/]+\/dist\//] } },
    // Most tests wait for child processes, so Vitest's default of one core fewer would leave a small machine half idle.
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // "main" is `npm test`. Every other project is a slow suite with an npm script, which .ci/run calls.
    projects: [
      {
        extends: true,
        test: {
          name: 'main',
          include: ['{packages,examples,e2e}/**/*.test.ts'],
          exclude: [...NOT_TESTS, 'e2e/{api,browsers,install,libraries,runtimes}/**', '**/test/clickhouse/**'],
          typecheck: {
            enabled: true,
            include: ['{packages,e2e}/**/*.test-d.ts'],
            exclude: NOT_TESTS,
            tsconfig: 'tsconfig.type-tests.json',
          },
        },
      },
      {
        extends: true,
        test: {
          name: 'install',
          include: ['e2e/install/**/*.test.ts'],
          exclude: NOT_TESTS,
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
      {
        extends: true,
        test: { name: 'libraries', include: ['e2e/libraries/*.test.ts'], testTimeout: 300_000, hookTimeout: 900_000 },
      },
      { extends: true, test: { name: 'api', include: ['e2e/api/*.test.ts'] } },
      {
        extends: true,
        test: { name: 'runtimes', include: ['e2e/runtimes/**/*.test.ts'], exclude: NOT_TESTS, testTimeout: 600_000 },
      },
      {
        extends: true,
        test: {
          name: 'browsers',
          include: ['e2e/browsers/**/*.test.ts'],
          exclude: NOT_TESTS,
          testTimeout: 180_000,
          hookTimeout: 900_000,
        },
      },
      {
        extends: true,
        test: {
          name: 'clickhouse',
          include: ['packages/dashboard/test/clickhouse/**/*.test.ts'],
          exclude: NOT_TESTS,
          testTimeout: 300_000,
        },
      },
    ],
  },
});

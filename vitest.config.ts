import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{packages,examples,e2e}/**/*.test.ts'],
    exclude: ['**/node_modules/**', '**/.tmp/**'],
    // Packages meet each other as they are published: built, and loaded by Node itself.
    server: { deps: { external: [/packages\/[^/]+\/dist\//] } },
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});

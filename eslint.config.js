import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const TESTS = ['**/*.test.ts', '**/*.test-d.ts', '**/test/**', 'e2e/**'];

/** The packages that each one may import. Imports point one way. */
const MAY_IMPORT = {
  core: [],
  otel: ['core'],
  sourcemaps: ['core'],
  node: ['core', 'otel', 'sourcemaps'],
  browser: ['core', 'otel', 'sourcemaps'],
  dashboard: ['core', 'otel', 'sourcemaps'],
};

export default defineConfig(
  globalIgnores(['**/dist/', '**/.tmp/', '**/.turbo/', '**/.next/']),
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['packages/browser/test/app/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/*.{ts,tsx,cts}'],
    ignores: TESTS,
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
  Object.entries(MAY_IMPORT).map(([name, allowed]) => ({
    files: [`packages/${name}/src/**`],
    ignores: TESTS,
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: `^@tracefault/(?!(${allowed.join('|')})(/|$))`,
              message: `${name} may import only: ${allowed.join(', ') || 'its own files'}.`,
            },
          ],
        },
      ],
    },
  })),
);

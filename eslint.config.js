import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { floors } from './scripts/floors-rule.mjs';

const TESTS = ['**/*.test.ts', '**/*.test-d.ts', '**/test/**', 'e2e/**'];

/** The packages that each one may import. Imports point one way. */
const MAY_IMPORT = {
  core: [],
  otel: ['core'],
  sourcemaps: ['core'],
  node: ['core', 'otel', 'sourcemaps'],
  browser: ['core', 'otel', 'sourcemaps'],
  dashboard: ['core', 'sourcemaps'],
};

/** The folders of each package, lowest first. None imports one that comes after it. */
const FLOORS = {
  'core/src':
    'value settings redact config stack fault inspect libraries report grouping print define wrap flow many match boundary',
  'otel/src': 'runtime export occurrence report pipeline client calls',
  'node/src':
    'lazy context config snapshot transport otlp spool protocol delivery watchdog thread export traces sdk endings request operations integration watch client program loggers integrations init testing',
  'browser/src': 'page export host watch setup loader frameworks react sourcemaps',
  'sourcemaps/src': 'lazy resolver source frames report node stamp upload plugin',
  'dashboard/src':
    'threads upgrade otlp stacktrace grouping events store maps merges ingest triage receiver access api views mcp webhook tail migrate serve cli',
  'dashboard/pages/src': 'styles text api navigation controls trace event issue issue-list shell',
};

/** One thought a line. */
const CHAINED = [
  { selector: 'SequenceExpression', message: 'Write one statement for each step.' },
  {
    selector:
      ":not(ExpressionStatement, ForStatement, ArrowFunctionExpression) > AssignmentExpression[operator!='??=']",
    message: 'Assign in a statement of its own.',
  },
  { selector: "ReturnStatement > UnaryExpression[operator='void']", message: 'Do it, and return on the next line.' },
];

export default defineConfig(
  globalIgnores(['**/dist/', '**/.tmp/', '**/.turbo/', '**/.next/']),
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node }, plugins: { tracefault: { rules: { floors } } } },
  { files: ['packages/browser/test/app/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/*.{ts,tsx,cts}'],
    ignores: TESTS,
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      'no-nested-ternary': 'error',
      'no-restricted-syntax': ['error', ...CHAINED],
    },
  },
  Object.entries(FLOORS).map(([root, order]) => ({
    files: [`packages/${root}/**`],
    ignores: TESTS,
    rules: {
      'tracefault/floors': ['error', { root: `${import.meta.dirname}/packages/${root}`, order: order.split(' ') }],
    },
  })),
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

import { Linter } from 'eslint';
import ts from 'typescript-eslint';
import { expect, test } from 'vitest';
import { floors } from '../scripts/floors-rule.mjs';

function complaints(file, code) {
  const config = {
    files: ['**/*.ts'],
    languageOptions: { parser: ts.parser },
    plugins: { tracefault: { rules: { floors } } },
    rules: { 'tracefault/floors': ['error', { root: '/app/src', order: ['low', 'high'] }] },
  };
  return new Linter({ cwd: '/app' }).verify(code, config, `/app/src/${file}`).map(({ message }) => message);
}

test.each([
  ['low/a.ts', "import { b } from '../high/b.ts'"],
  ['low/a.ts', "import type { B } from '../high/b.ts'"],
  ['low/a.ts', "export * from '../high/deep/b.ts'"],
  ['low/a.ts', "export { b } from '../high/b.ts'"],
  ['low/a.ts', "type B = import('../high/b.ts').B"],
  ['low/deep/a.ts', "await import('../../high/b.ts')"],
])('%s may not say %s', (file, code) => {
  expect(complaints(file, code)).toEqual(['low/ may not import high/, which stands above it.']);
});

test('entries stand above all folders, and a new folder needs a floor', () => {
  expect(complaints('high/a.ts', "import '../low/b.ts'; import './c.ts'; import 'high'")).toEqual([]);
  expect(complaints('index.ts', "export * from './high/a.ts'")).toEqual([]);
  expect(complaints('high/a.ts', "import '../index.ts'")).toEqual([expect.stringContaining('an entry')]);
  expect(complaints('new/a.ts', '')).toEqual(['Give new/ a floor in eslint.config.js.']);
});

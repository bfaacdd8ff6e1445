import { expect, test } from 'vitest';
import { sourcePath } from './source-path.ts';

test.each([
  'src/a b.ts',
  '../../src/a b.ts',
  '..\\src\\a b.ts',
  './src/lib/../a b.ts?vue&type=script',
  'webpack://app/./src/a b.ts',
  'webpack://@shop/app/./src/a b.ts?1f2e',
  'webpack:///./src/a b.ts',
  'https://cdn.example/src/a%20b.ts',
  'file:///home/me/app/src/a%20b.ts',
  'C:\\app\\src\\a b.ts',
  '/src/a b.ts',
])('%s is src/a b.ts', (source) => expect(sourcePath(source)).toBe('src/a b.ts'));

test('packages stay apart, wherever they are installed', () => {
  expect(sourcePath('../../packages/ui/src/a.ts')).toBe('packages/ui/src/a.ts');
  expect(sourcePath('../node_modules/.pnpm/b@1/node_modules/b/src/a.js')).toBe('node_modules/b/src/a.js');
});

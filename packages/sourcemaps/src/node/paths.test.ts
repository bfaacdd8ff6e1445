import { expect, test } from 'vitest';
import { displayPath, isRemote, resolveReference, toPath } from './paths.ts';

test.each([
  ['C:\\My App\\dist\\a.js', 'C:\\My App', 'dist/a.js'],
  ['file:///c:/My%20App/caf%C3%A9.js?v=1', 'C:\\My App', 'café.js'],
  ['D:\\other\\a.js', 'C:\\app', 'D:/other/a.js'],
  ['file://host/share/app/a.js', '\\\\host\\share\\app', 'a.js'],
  ['C:\\app\\dist\\webpack:\\shop\\src\\a.ts', 'C:\\app', 'src/a.ts'],
  ['webpack://@acme/shop/./src/a.ts?1f2e', '/app', 'src/a.ts'],
  ['webpack:///./src/a.ts', '/app', 'src/a.ts'],
  ['/app/100%/a.js', '/app', '100%/a.js'],
  ['/repo/packages/db/a.ts', '/repo/apps/shop', '../../packages/db/a.ts'],
  ['/repo/node_modules/.pnpm/pg@8/node_modules/pg/a.js', '/repo/apps/shop', 'node_modules/pg/a.js'],
  ['/usr/lib/node_modules/shop/a.js', '/usr/lib/node_modules/shop', 'a.js'],
  ['/opt/a.js', '/srv/app', '/opt/a.js'],
])('%s under %s is reported as %s', (file, root, expected) => {
  expect(displayPath(toPath(file, root), root)).toBe(expected);
});

test.each(['node:fs', '<anonymous>', 'https://example.com/a.js', 'src/a.ts'])('%s names no file', (file) => {
  expect(toPath(file, '/app')).toBeUndefined();
});

test('sources are found from a map on Windows, and in one that was built there', () => {
  expect(resolveReference('../src/a.ts', 'C:\\app\\dist\\a.js.map', 'C:\\app')).toBe('C:\\app\\src\\a.ts');
  expect(resolveReference('..\\src\\a.ts', '/app/dist/a.js.map', '/app')).toBe('/app/src/a.ts');
});

test("only the app's own share is local", () => {
  expect(['C:\\app', '\\\\host\\share\\app'].map((root) => isRemote('\\\\host\\share\\a.js', root))).toEqual([
    true,
    false,
  ]);
});

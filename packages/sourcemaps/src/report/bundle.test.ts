import { expect, test } from 'vitest';
import { bundleOrigin, readBundle } from './bundle.ts';

test.each([
  ['http://localhost:5173/src/views/cart/index.vue', 'index.vue', 'src/views/cart/index.vue'],
  ['http://localhost:5173/src/views/cart/index.vue', '../../money.ts', 'money.ts'],
  ['https://shop.example/assets/app.js', 'app.js', 'app.js'],
])('in %s, the source %s is %s', (file, source, path) => {
  const bundle = readBundle(JSON.stringify({ version: 3, sources: [source], names: [], mappings: 'AAAA' }));
  expect(bundleOrigin(bundle, { file, line: 1, column: 1 }).locate(source)).toBe(path);
});

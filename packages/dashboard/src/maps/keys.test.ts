import { expect, test } from 'vitest';
import { whyMissing } from './keys.ts';

test.each([
  ['http://localhost:5173/src/views/Cart.vue', 'the option "sourcemaps"'],
  ['http://localhost:5173/src/main.ts', 'the option "sourcemaps"'],
  ['http://localhost:5173/node_modules/.vite/deps/vue.js', 'the option "sourcemaps"'],
  ['https://shop.example/assets/index.js', 'build with the tracefault plugin'],
])('the remedy for %s is %s', (file, remedy) => expect(whyMissing({ file }, undefined)).toContain(remedy));

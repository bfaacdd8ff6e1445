import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import webpack from 'webpack';
import { useChromium } from '../support/browser.ts';
import { ROOT } from '../support/processes.ts';
import { useApp } from './framework-app.ts';

const profileOf = useChromium();

/** Builds `page.js` for production, and gives the folder to serve. */
async function build(files: Record<string, string>) {
  mkdirSync(join(ROOT, '.tmp'), { recursive: true });
  const dir = mkdtempSync(join(ROOT, '.tmp/webpack-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  writeFileSync(join(dir, 'index.html'), '<script src="/main.js"></script>');
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text);
  const stats = await promisify(webpack)({ mode: 'production', entry: join(dir, 'page.js'), output: { path: dir } });
  expect(stats.compilation.errors).toEqual([]);
  return dir;
}

const START = `import { flush, init } from '@tracefault/browser';
  if (window.endpoint) init({ service: 'web', endpoint });
  window.flush = flush;`;

test("the SDK works after webpack's minifier", async () => {
  const dir = await build({ 'page.js': `${START} Object.assign(window, { pay() { throw new Error('declined'); } });` });
  const { reports } = await useApp(profileOf(), dir, {}, (page) => page.evaluate('setTimeout(pay)'));
  expect(reports).toMatchObject([{ message: 'declined', origin: { function: expect.stringContaining('pay') } }]);
});

test.for([
  ['nothing catches', 'void load()', 'ChunkLoadError'],
  ['the app keeps to itself', 'load().catch(() => {})', 'ResourceError'],
])('a missing chunk whose failure %s is one error', async ([, call, type]) => {
  const dir = await build({
    'page.js': `${START} window.load = () => import(/* webpackChunkName: 'cart' */ './lazy.js');`,
    'lazy.js': 'console.log("cart")',
  });
  rmSync(join(dir, 'cart.js'));
  const { reports } = await useApp(profileOf(), dir, {}, (page) => page.evaluate(call));
  expect(reports).toMatchObject([{ type, message: expect.stringContaining('cart.js') }]);
});

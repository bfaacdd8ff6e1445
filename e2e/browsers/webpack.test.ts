import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import webpack from 'webpack';
import { useChromium } from '../support/browser.ts';
import { ROOT } from '../support/processes.ts';
import { useApp } from './framework-app.ts';

const profileOf = useChromium();

test("the SDK works after webpack's minifier", async () => {
  mkdirSync(join(ROOT, '.tmp'), { recursive: true });
  const dir = mkdtempSync(join(ROOT, '.tmp/webpack-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  writeFileSync(join(dir, 'index.html'), '<script src="/main.js"></script>');
  writeFileSync(
    join(dir, 'page.js'),
    `import { flush, init } from '@tracefault/browser';
    if (window.endpoint) init({ service: 'web', endpoint });
    Object.assign(window, { flush, pay() { throw new Error('declined'); } });`,
  );
  const stats = await promisify(webpack)({ mode: 'production', entry: join(dir, 'page.js'), output: { path: dir } });
  expect(stats.compilation.errors).toEqual([]);

  const { reports } = await useApp(profileOf(), dir, {}, (page) => page.evaluate('setTimeout(pay)'));
  expect(reports).toMatchObject([{ message: 'declined', origin: { function: expect.stringContaining('pay') } }]);
});

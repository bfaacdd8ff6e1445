import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { useChromium } from './support/browser.ts';
import { ROOT, start } from './support/processes.ts';

const SHOP = join(ROOT, 'examples/shop');
const profile = useChromium();

test('a click whose request fails yields an error from the browser and from each server, on one trace', async () => {
  const { child, output } = start(process.execPath, ['--import', 'tsx', 'examples/shop/demo/main.ts']);
  onTestFinished(() => void child.kill());
  await vi.waitFor(() => expect(output.stdout).toContain('Ctrl+C'), 40_000);
  const [, url] = /storefront at (\S+)/.exec(output.stdout)!;
  const before = output.stdout.length;

  const page = await profile().newPage();
  await page.goto(`${url}?token=plum-orchard-7`);
  await page.getByLabel('Gift note').pressSequentially('For Ottilie');
  const answered = page.waitForResponse('**/orders');
  await page.getByRole('button', { name: 'Buy now' }).click();
  const { traceId } = await (await answered).json();
  await page.getByText('We could not take your payment').waitFor();

  const printed = () => output.stdout.slice(before);
  await vi.waitFor(
    () => expect(printed().match(/trace [0-9a-f]{32}/g)).toEqual(Array(3).fill(`trace ${traceId}`)),
    15_000,
  );
  for (const service of ['storefront', 'shop', 'payments']) expect(printed()).toMatch(new RegExp(`\\b${service}[ @]`));

  const assets = join(SHOP, 'dist/storefront/assets');
  const bundle = readdirSync(assets).find((name) => /^index-.*\.js$/.test(name))!;
  expect(readFileSync(join(assets, bundle), 'utf8')).not.toContain('submitOrder');
  const source = readFileSync(join(SHOP, 'storefront/src/buy.ts'), 'utf8').split('\n');
  const line = source.findIndex((text) => text.includes('throw wrap(')) + 1;
  expect(printed()).toMatch(new RegExp(`buy.*src/buy\\.ts:${line}:[^]*throw wrap\\(await fromResponse`));
  expect(printed()).not.toMatch(/Ottilie|plum-orchard-7|assets\/index-/);
});

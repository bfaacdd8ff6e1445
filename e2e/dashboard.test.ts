import { expect, onTestFinished, test, vi } from 'vitest';
import { useChromium } from './support/browser.ts';
import { expectAccessible, watchedPage } from './support/pages.ts';
import { start } from './support/processes.ts';

const profile = useChromium();

test('a click in the storefront leads to its source line and its trace, and regresses once resolved', async () => {
  const { child, output } = start(process.execPath, ['--import', 'tsx', 'examples/shop/demo/main.ts']);
  onTestFinished(() => void child.kill());
  await vi.waitFor(() => expect(output.stdout).toContain('Ctrl+C'), 60_000);
  const storefront = await profile().newPage();
  await storefront.goto(/storefront at (\S+)/.exec(output.stdout)![1]!);
  const buy = () => storefront.getByRole('button', { name: 'Buy now' }).click();
  await buy();

  const { page, complaints } = await watchedPage(profile());
  await page.goto(/dashboard at (\S+)/.exec(output.stdout)![1]!);
  const row = page.getByRole('listitem').filter({ has: page.getByText('storefront', { exact: true }) });
  await row.waitFor();
  await expectAccessible(page);

  await row.getByRole('link').click();
  const call = page.locator('details[open]', { hasText: 'src/buy.ts:' }).first();
  expect(await call.locator('[aria-current]').innerText()).toContain('throw wrap(await fromResponse(response)');
  await expectAccessible(page);

  await page.getByText('Ids and resource attributes').click();
  const traceId = await page.locator('dt:text-is("trace id") + dd').innerText();
  await page.getByRole('link', { name: 'View trace' }).click();
  await page.getByText(`Trace ${traceId}`, { exact: true }).waitFor();
  for (const service of ['storefront', 'shop', 'payments']) {
    await page.locator('.service').getByText(service, { exact: true }).first().waitFor();
  }
  await page.locator('.statement', { hasText: 'UPDATE stock SET reserved' }).waitFor();
  await page.getByRole('button', { name: 'count the shelf' }).getByText('attempt 1').waitFor();
  await page.getByRole('heading', { name: 'It began in payments' }).waitFor();
  await page.getByRole('listitem').filter({ hasText: 'First failure' }).getByRole('button').click();
  await page.getByText('span kind').waitFor();
  await expectAccessible(page);

  await page.goBack();
  await page.getByRole('button', { name: 'Resolve' }).click();
  await page.getByText('resolved', { exact: true }).waitFor();
  await buy();
  await page.bringToFront();
  await page.getByText('regressed', { exact: true }).waitFor();
  await page.locator('[aria-disabled=false]', { hasText: 'Newer' }).click();
  await page.locator('[aria-disabled=false]', { hasText: 'Older' }).waitFor();
  expect(complaints).toEqual([]);
});

import axe from 'axe-core';
import type { BrowserContext, Page } from 'playwright-core';
import { expect } from 'vitest';

/** A tab, and what it complains of. Chromium logs each violation of a content security policy as an error. */
export async function watchedPage(profile: BrowserContext) {
  const page = await profile.newPage();
  const complaints: string[] = [];
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  page.on('pageerror', (error) => complaints.push(error.message));
  return { page, complaints };
}

/** Checks the current view with axe in both themes, and at the width of a phone, which it must fit. */
export async function expectAccessible(page: Page): Promise<void> {
  if (await page.evaluate('!window.axe')) await page.evaluate(axe.source);
  const size = page.viewportSize()!;
  const phone = { width: 375, height: 700 };
  for (const [colorScheme, viewport] of [
    ['dark', size],
    ['light', size],
    ['light', phone],
  ] as const) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(viewport);
    const { violations } = await page.evaluate<axe.AxeResults>(
      `axe.run({ resultTypes: ['violations'], preload: false })`,
    );
    expect(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${colorScheme} ${id}: ${html}`))).toEqual([]);
  }
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(375);
  await page.setViewportSize(size);
}

import { fileURLToPath } from 'node:url';
import type { Page } from 'playwright-core';
import { type TestContext, afterAll, beforeAll, expect, vi } from 'vitest';
import { type Build, type Site, buildSite, serveSite } from '../../../e2e/support/browser-site.ts';
import { useChromium } from '../../../e2e/support/browser.ts';
import { type Behaviour, type Collector, startCollector } from '../../../e2e/support/collector.ts';

export const APP = fileURLToPath(new URL('app', import.meta.url));

/** One browser and one production build for a test file. Each test gets an origin and a collector of its own. */
export function useApp(pages = 'index') {
  const profileOf = useChromium();
  let build: Build;
  beforeAll(async () => void (build = await buildSite(APP, { PAGES: pages })));
  // Sites stay up to the end, so that no test gets an earlier one's port, and with it that origin's storage.
  const sites: Site[] = [];
  afterAll(() => {
    for (const site of sites) site.stop();
    build?.remove();
  });

  return async ({ onTestFinished }: TestContext, behaviour?: Behaviour) => {
    const collector = await startCollector(behaviour, onTestFinished);
    const newSite = async () => {
      const site = await serveSite(build.dir);
      sites.push(site);
      return site;
    };
    const site = await newSite();
    const profile = profileOf();
    const defaults = { service: 'web', release: '1.2.3', endpoint: collector.url };

    /** Calls `init` in a page. */
    const start = (page: Page, options = {}) => page.evaluate(`start(${JSON.stringify({ ...defaults, ...options })})`);
    /** Opens a tab, and calls `init` unless `options` is `false`. */
    async function open(options: object | false = {}, path = '/') {
      const page = await profile.newPage();
      await page.goto(site.url + path);
      if (options) await start(page, options);
      return page;
    }
    return { collector, site, newSite, profile, defaults, start, open };
  };
}

/** Waits for so many log records, and fails on more. */
export async function arrival({ logs }: Collector, count: number) {
  await vi.waitFor(() => expect(logs.length).toBeGreaterThanOrEqual(count), { timeout: 20_000, interval: 20 });
  expect(logs.map((log) => log.attributes['exception.message'])).toHaveLength(count);
  return logs;
}

/** Every log record, once the page has run its due timers and has nothing left to send. */
export async function delivered(page: Page, { logs }: Collector) {
  expect(await page.evaluate('new Promise((done) => setTimeout(done, 50)).then(() => flush(20000))')).toBe(true);
  return logs;
}

/** What a page writes to its console, and its uncaught errors. */
export function consoleOf(page: Page): string[] {
  const lines: string[] = [];
  page.on('console', (message) => lines.push(`${message.type()}: ${message.text().split('\n')[0]}`));
  page.on('pageerror', (error) => lines.push(`uncaught: ${error.message}`));
  return lines;
}

import { type Browser, type BrowserContext, chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll } from 'vitest';
import { type Binary, CHROMIUM_REMEDY, findChromium } from './browser-binary.ts';

const OFF_THE_NETWORK = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-quic',
  '--disable-sync',
  '--no-first-run',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];

/** Starts a real, headless Chromium that can reach only loopback. Playwright can barely drive one with a back/forward cache. */
export async function launchChromium(binary?: Binary, hasPageCache = false): Promise<Browser> {
  const { path, env } = binary ?? (await findChromium());
  try {
    const args = [...OFF_THE_NETWORK, '--disable-gpu'];
    const ignoreDefaultArgs = hasPageCache ? ['--disable-back-forward-cache'] : [];
    return await chromium.launch({ executablePath: path, args, ignoreDefaultArgs, env: { ...process.env, ...env } });
  } catch (cause) {
    throw new Error(`${path} did not start. ${CHROMIUM_REMEDY}`, { cause });
  }
}

/** One Chromium for a test file, whose tabs are closed after each test. One profile serves all: a new one is slow. */
export function useChromium(): () => BrowserContext {
  let browser: Browser | undefined;
  let profile: BrowserContext;
  beforeAll(async () => {
    browser = await launchChromium();
    profile = await browser.newContext();
    // With its last tab, the profile's window would close too.
    await profile.newPage();
  }, 300_000);
  afterEach(async () => {
    await Promise.all(
      profile
        .pages()
        .slice(1)
        .map((page) => page.close()),
    );
    await profile.setOffline(false);
  });
  afterAll(() => browser?.close());
  return () => profile;
}

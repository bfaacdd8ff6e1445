import { type Browser, type BrowserContext, chromium } from 'playwright-core';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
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

/** Starts a real, headless Chromium that can reach only loopback. */
export async function launchChromium(binary?: Binary): Promise<Browser> {
  const { path, env } = binary ?? (await findChromium());
  try {
    const args = [...OFF_THE_NETWORK, '--disable-gpu'];
    return await chromium.launch({ executablePath: path, args, env: { ...process.env, ...env } });
  } catch (cause) {
    throw new Error(`${path} did not start. ${CHROMIUM_REMEDY}`, { cause });
  }
}

/** One Chromium for a test file. The function that it returns gives a test a profile of its own. */
export function useChromium(): (finished?: typeof onTestFinished) => Promise<BrowserContext> {
  let browser: Browser | undefined;
  beforeAll(async () => void (browser = await launchChromium()), 300_000);
  afterAll(() => browser?.close());
  return async (finished = onTestFinished) => {
    const profile = await browser!.newContext();
    finished(() => profile.close());
    return profile;
  };
}

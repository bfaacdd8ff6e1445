import { once } from 'node:events';
import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { vi } from 'vitest';
import { launchChromium } from './browser.ts';
import { installOnDemand } from './on-demand.ts';
import { freePort, systemProgram } from './system.ts';

/** One tab of a real browser. */
export interface Tab {
  goto(url: string): Promise<unknown>;
  /** Evaluates one expression, and waits for its promise. */
  evaluate(expression: string): Promise<unknown>;
  click(selector: string): Promise<unknown>;
  quit(): Promise<unknown>;
}

/** Starts each engine. */
export const ENGINES = { Chromium: chromium, Firefox: firefox, WebKit: webkit };

async function chromium(): Promise<Tab> {
  const browser = await launchChromium();
  return tabOf(await browser.newPage(), () => browser.close());
}

async function firefox(): Promise<Tab> {
  const executablePath = await systemProgram(['firefox-esr', 'firefox'], ['firefox-esr']);
  const puppeteer = createRequire(join(await installOnDemand({ 'puppeteer-core': '24.43.1' }), 'package.json'))(
    'puppeteer-core',
  );
  // Firefox asks for settings and updates when it starts, so no name may resolve to anything but loopback.
  const extraPrefsFirefox = { 'network.dns.forceResolve': '127.0.0.1', 'network.proxy.type': 0 };
  const browser = await puppeteer.launch({ browser: 'firefox', executablePath, extraPrefsFirefox, timeout: 120_000 });
  return tabOf(await browser.newPage(), () => browser.close());
}

function tabOf(page: Omit<Tab, 'quit'>, quit: Tab['quit']): Tab {
  return {
    quit,
    goto: (url) => page.goto(url),
    evaluate: (expression) => page.evaluate(expression),
    click: (selector) => page.click(selector),
  };
}

async function webkit(): Promise<Tab> {
  const driver = await systemProgram(['WebKitWebDriver'], ['webkit2gtk-driver']);
  const xvfb = await systemProgram(['xvfb-run'], ['xvfb']);
  await systemProgram(['xauth'], ['xauth']);
  const port = await freePort();
  const home = mkdtempSync(join(tmpdir(), 'tracefault-'));
  const env = { PATH: process.env.PATH, HOME: home, TMPDIR: home, WEBKIT_DISABLE_COMPOSITING_MODE: '1' };
  // A process group of its own, so that the X server and the browser end with the driver.
  const child = spawn(xvfb, ['-a', driver, `--port=${port}`], { env, detached: true, stdio: 'ignore' });
  const ended = once(child, 'close');
  async function quit() {
    if (child.exitCode === null) process.kill(-child.pid!);
    await ended;
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }

  async function command(path: string, body?: object) {
    const init = body && { method: 'POST', body: JSON.stringify(body) };
    const response = await fetch(`http://127.0.0.1:${port}${path}`, init);
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebKitWebDriver refused ${path}: ${value.error}: ${value.message}`);
    return value;
  }
  try {
    await vi.waitFor(() => command('/status'), { timeout: 60_000, interval: 100 });
    const session = `/session/${(await command('/session', { capabilities: {} })).sessionId}`;
    return {
      quit,
      goto: (url) => command(`${session}/url`, { url }),
      evaluate: (expression) => command(`${session}/execute/sync`, { script: `return (${expression})`, args: [] }),
      async click(value) {
        const [element] = Object.values(await command(`${session}/element`, { using: 'css selector', value }));
        await command(`${session}/element/${element}/click`, {});
      },
    };
  } catch (error) {
    await quit();
    throw error;
  }
}

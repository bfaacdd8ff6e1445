import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { BrowserContext } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { consoleOf } from '../../packages/browser/test/site.ts';
import { serveSite } from '../support/browser-site.ts';
import { startCollector } from '../support/collector.ts';
import { QUIET, installOnDemand } from '../support/on-demand.ts';
import { ROOT, run } from '../support/processes.ts';

const folders: string[] = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** Page code that starts the loader if the page has an endpoint, and maps frames. */
export const START = `import { init } from '@tracefault/browser/loader';
  const sourcemaps = () => import('@tracefault/browser/sourcemaps');
  if (window.endpoint) window.flush = init({ service: 'web', endpoint, sourcemaps }).flush;`;

/** Builds an app for production with Vite, beside these versions of its framework, and gives the folder to serve. */
export async function buildApp(
  versions: Record<string, string>,
  files: Record<string, string>,
  node = process.execPath,
) {
  const tools = await installOnDemand(versions);
  const app = mkdtempSync(join(tools, 'app-'));
  folders.push(app);
  // Copies, so that they find the app's framework and not the repository's.
  for (const name of ['browser', 'core', 'otel', 'sourcemaps']) {
    for (const part of ['dist', 'package.json']) {
      cpSync(join(ROOT, 'packages', name, part), join(app, 'node_modules/@tracefault', name, part), {
        recursive: true,
      });
    }
  }
  for (const [name, text] of Object.entries({ 'package.json': '{ "type": "module" }', ...files })) {
    mkdirSync(dirname(join(app, name)), { recursive: true });
    writeFileSync(join(app, name), text);
  }
  const vite = join(versions.vite ? tools : ROOT, 'node_modules/vite/bin/vite.js');
  await run(node, [vite, 'build', '--sourcemap', '--logLevel', 'error'], { cwd: app, env: QUIET });
  return join(app, 'dist');
}

/** Opens a build with some globals, and acts. It does so without the SDK too, to show what the framework logs. */
export async function useApp(profile: BrowserContext, dir: string, globals: object, act, path = '/') {
  const [site, collector] = [await serveSite(dir), await startCollector()];
  onTestFinished(() => site.stop());
  site.routes.get(/^[^.]*$/, (_, response) => response.sendFile('index.html', { root: dir }));

  async function visit(endpoint?: string) {
    const page = await profile.newPage();
    const lines = consoleOf(page);
    await page.addInitScript((given) => Object.assign(window, given), { ...globals, endpoint });
    await page.goto(site.url + path);
    await act(page);
    // Long enough for an event without an error, which waits for a worker's claim.
    await page.waitForTimeout(400);
    return { page, lines };
  }
  const plain = await visit();
  const { page, lines } = await visit(collector.url);
  expect(await page.evaluate('flush(20000)')).toBe(true);

  const reports = collector.logs.map(({ body, attributes, report }) => ({
    message: body,
    type: attributes['exception.type'],
    handled: attributes['tracefault.handled'],
    component: report.context?.component,
    route: report.context?.route,
    origin: report.layers.at(-1)?.frames?.find((frame) => frame.inApp),
  }));
  return { reports, lines, plainLines: plain.lines, page, collector };
}

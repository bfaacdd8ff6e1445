// The SDK does not change how a page is left, or what a service worker does for it.
import { setTimeout as sleep } from 'node:timers/promises';
import { build } from 'esbuild';
import { expect, test, vi } from 'vitest';
import { launchChromium } from '../../../e2e/support/browser.ts';
import { APP, arrival, delivered, useApp } from './site.ts';

const setUp = useApp();

test('a page enters the back/forward cache while its error is on the way, and reports after its return', async (t) => {
  const { site, collector, start } = await setUp(t, () => sleep(500));
  const shown = [];
  site.routes.get('/next', (_, response) => response.send('<script>setTimeout(() => history.back(), 800)</script>'));
  site.routes.get('/shown/:persisted', ({ params }, response) => response.json(shown.push(params.persisted)));
  const browser = await launchChromium(undefined, true);
  t.onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(site.url);
  await start(page);
  await page.evaluate(`addEventListener('pageshow', ({ persisted }) => (fetch('/shown/' + persisted), throwSoon('back')));
    throwSoon('before'); setTimeout(() => location.assign('/next'), 200)`);
  await vi.waitFor(() => expect(new Set(collector.messages())).toEqual(new Set(['before', 'back'])), 20_000);
  expect(shown).toEqual(['true']);
});

test('a request that dies as the user leaves is noise, and one that dies on a page that stays is not', async (t) => {
  const { open, collector } = await setUp(t);
  const page = await open();
  await page.evaluate(`fetch('/api/drop').catch(capture)`);
  await page.evaluate(
    `dispatchEvent(new Event('beforeunload')); fetch('/api/drop').catch(capture).then(() => capture('a bug'))`,
  );
  await delivered(page, collector);
  expect(collector.messages()).toEqual([expect.stringContaining('Failed to fetch'), 'a bug']);
  expect(await page.evaluate('JSON.stringify(diagnostics())')).toContain('"left the page":1');
});

test.for([{}, { propagateTo: ['/'] }])(
  'a service worker with %j passes on pages, images and calls',
  async (options, t) => {
    const { open, site, collector, defaults } = await setUp(t);
    const contents = `import { capture, init } from '@tracefault/browser';
    init(${JSON.stringify({ ...defaults, ...options })});
    addEventListener('fetch', (event) => event.respondWith(fetch(event.request)));
    addEventListener('message', ({ data }) => capture(data));`;
    const { outputFiles } = await build({ stdin: { contents, resolveDir: APP }, bundle: true, write: false });
    site.routes.get('/sw.js', (_, response) => response.type('js').send(outputFiles[0].text));
    site.routes.get('/dot.svg', (_, response) =>
      response.type('svg').send('<svg xmlns="http://www.w3.org/2000/svg"/>'),
    );
    const page = await open(false);
    await page.evaluate(
      `navigator.serviceWorker.register('/sw.js').then(() => navigator.serviceWorker.ready).then(() => {})`,
    );

    expect((await page.reload()).fromServiceWorker()).toBe(true);
    await page.evaluate(`Object.assign(new Image(), { src: '/dot.svg' }).decode()`);
    expect(await page.evaluate(`fetch('/api/200', { method: 'PUT', body: 'a' }).then((r) => r.text())`)).toBe('a');
    await page.evaluate(`navigator.serviceWorker.controller.postMessage('in the worker')`);
    expect((await arrival(collector, 1))[0].body).toBe('in the worker');
  },
);

import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../../e2e/support/processes.ts';
import { arrival, delivered, useApp } from './site.ts';

const setUp = useApp();

test("an extension's errors are dropped and counted, but not the app's that pass through one", async (t) => {
  const { open, collector, site } = await setUp(t);
  const extension = '\n//# sourceURL=chrome-extension://abcdef/page.js';
  site.routes.get('/own.js', (_, response) => response.type('js').send(`(function load() { fetch('/api/drop'); })()`));
  const page = await open();
  await page.addScriptTag({ content: `throw 'a text of its own'${extension}` });
  await page.addScriptTag({ content: `{ const next = fetch; fetch = (...args) => next(...args); }${extension}` });
  await page.addScriptTag({ url: '/own.js' });
  await arrival(collector, 1);
  await page.evaluate(`
    const withStack = (message, stack) => Object.assign(new Error(message), { stack });
    reportError(withStack('a', 'Error: a\\n    at Array.map (<anonymous>)\\n    at inject (chrome-extension://abcdef/content.js:1:20)'));
    reject(withStack('b', 'inject@moz-extension://abcdef/content.js:1:20'));
    reject(withStack('c', 'inject@safari-web-extension://abcdef/content.js:1:20'));
    reportError(withStack('ours', 'Error: ours\\n    at pay (' + origin + '/app.js:1:9)\\n    at hook (chrome-extension://abcdef/content.js:1:20)'));`);
  await delivered(page, collector);
  expect(collector.messages()).toEqual(['Failed to fetch', 'ours']);
  expect(await page.evaluate('diagnostics().dropReasons')).toEqual({ extension: 4 });
});

test("ResizeObserver's notice is dropped and counted", async (t) => {
  const { open, collector } = await setUp(t);
  const page = await open();
  await page.evaluate(`const box = document.querySelector('#preview'); let width = 100;
    new ResizeObserver(() => width < 102 && (box.style.width = width++ + 'px')).observe(box)`);
  await expect
    .poll(() => page.evaluate('diagnostics().dropReasons'), { timeout: 20_000 })
    .toEqual({ ResizeObserver: 2 });
  expect(await delivered(page, collector)).toEqual([]);
});

test("the page's own aborts are dropped and counted, but no timeout, no failed transaction and nothing captured", async (t) => {
  const { open, collector } = await setUp(t);
  const page = await open();
  await page.evaluate(`const aborted = (reason) => {
      const controller = new AbortController();
      const response = fetch('/api/hang', { signal: controller.signal });
      controller.abort(reason);
      return response;
    };
    aborted(); aborted('unmounted'); aborted(new Error('superseded'));
    aborted().catch((error) => { throw wrap(error, 'search'); });
    withSpan('search', aborted.bind(null, undefined));
    aborted().catch((error) => capture(wrap(error, 'captured')));
    reject(new DOMException('The transaction was aborted', 'AbortError'));
    void fetch('/api/hang', { signal: AbortSignal.timeout(10) })`);
  await arrival(collector, 3);
  await delivered(page, collector);
  expect(collector.messages().sort()).toEqual([
    'The transaction was aborted',
    expect.stringMatching(/^captured: /),
    'signal timed out',
  ]);
  expect(await page.evaluate('diagnostics().dropReasons')).toEqual({ abort: 5 });
});

test("axios's timeouts are reported, and aborts that reach the page by other ways are not", async (t) => {
  const { open, collector, site } = await setUp(t);
  site.routes.get('/half', (_, response) => void response.type('text').write('a'.repeat(2000)));
  const page = await open();
  await page.addScriptTag({ path: join(ROOT, 'node_modules/axios/dist/axios.min.js') });
  await page.evaluate(`const stopped = (request, reason) => {
      const controller = new AbortController();
      setTimeout(() => controller.abort(reason), 200);
      return request({ signal: controller.signal });
    };
    stopped((options) => axios('/api/hang', options));
    stopped((options) => fetch('/half', options).then((response) => response.text()), 'unmounted');
    reject(Object.assign(new Error('[GET] /a', { cause: AbortSignal.abort().reason }), { name: 'FetchError' }));
    reject({ readyState: 0, status: 0, statusText: 'abort' });
    axios('/api/hang', { signal: AbortSignal.timeout(300) });
    axios('/api/hang', { adapter: 'fetch', timeout: 300 });
    void stopped((options) => fetch('/api/hang', options), new Error('search timed out'))`);
  await arrival(collector, 3);
  await delivered(page, collector);
  expect(collector.messages().sort()).toEqual(['canceled', 'search timed out', expect.stringContaining('timeout of')]);
  expect(await page.evaluate('diagnostics().dropReasons')).toEqual({ abort: 4 });
});

/** Adds elements, and resolves once each has failed to load. */
const failing = (...html: string[]) => `Promise.all(${JSON.stringify(html)}.map((html) => new Promise((onerror) => {
  const nodes = document.createRange().createContextualFragment(html);
  (nodes.querySelector('img') ?? nodes.firstChild).onerror = () => onerror();
  document.body.append(nodes);
})))`;

test('resources that were never real are dropped and counted', async (t) => {
  const { open, collector } = await setUp(t);
  const page = await open();
  const images = ['', '#', 'undefined', '/avatars/null', 'about:blank', 'data:,', '{{ url }}'];
  await page.evaluate(failing(...images.map((src) => `<img src="${src}">`), '<link rel="prefetch" href="/next.js">'));
  await page.evaluate(`document.body.dispatchEvent(new CustomEvent('error', { bubbles: true }))`);
  expect(await delivered(page, collector)).toEqual([]);
  expect(await page.evaluate('diagnostics().dropReasons')).toEqual({ 'no resource': 8 });
});

test('a failed resource is grouped by what it is, across builds and items', async (t) => {
  const { open, collector } = await setUp(t);
  const groups = [
    ['<script src="/assets/index-Bx7a91Qz.js"></script>', '<script src="/assets/index-CkQpLmZw.js?v=2"></script>'],
    ['<script src="/assets/cart-Bx7a91Qz.js"></script>'],
    ['<script src="/js/my-checkout.js"></script>'],
    ['<script src="/js/ga4.js"></script>'],
    ['<script src="/js/i18n.js"></script>'],
    ['<script src="/js/my-tracking.js"></script>'],
    ['<script src="http://tags.test/assets/index-Bx7a91Qz.js"></script>'],
    ['<link rel="stylesheet" href="/assets/index-Bx7a91Qz.css">'],
    ['<img src="/items/17/red-shoe.jpg">', '<img srcset="/items/18/blue-hat.jpg 1x">'],
    ['<picture><source srcset="/hero/a.webp"><img src="data:,"></picture>'],
    ['<img src="http://tags.test/items/17/pixel.jpg">'],
  ];
  const page = await open();
  for (const html of groups.flat()) {
    await page.evaluate(failing(html));
    // A script's report is held back, and an image's would overtake it.
    await page.evaluate('flush(20000)');
  }
  const fingerprints = (await delivered(page, collector)).map(({ report }) => report.fingerprint);
  const distinct = [...new Set(fingerprints)];
  expect(fingerprints.map((each) => distinct.indexOf(each))).toEqual(
    groups.flatMap((all, index) => all.map(() => index)),
  );
});

test("a string in `ignore` matches an error's name", async (t) => {
  const { open, collector } = await setUp(t);
  const page = await open({ ignore: ['AbortError', 'ResourceError', 'E_KNOWN'] });
  await page.evaluate(failing('<img src="/gone.png">'));
  await page.evaluate(`capture(wrap(AbortSignal.abort().reason, 'search'));
    capture(Object.assign(new Error('by code'), { code: 'E_KNOWN' })); capture(new Error('AbortError'))`);
  await delivered(page, collector);
  expect(collector.messages()).toEqual(['AbortError']);
  expect(await page.evaluate('diagnostics().dropReasons')).toEqual({ ignore: 3 });
});

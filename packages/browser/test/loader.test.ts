import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../../../e2e/support/processes.ts';
import { APP, arrival, consoleOf, useApp } from './site.ts';

const setUp = useApp('loader');
const built = (name: string) => readFileSync(join(ROOT, 'packages/browser/dist', name), 'utf8');

describe.each(['module', 'snippet'])('the loader, as a %s,', (form) => {
  /** A page that is idle only when it is told, and whose SDK's downloads are counted and can be refused. */
  async function visit(t) {
    const all = await setUp(t);
    const { site, profile } = all;
    const sdk = { downloads: 0, isDown: false };
    site.routes.get('/snippet.html', (_, response) => {
      response.set('content-security-policy', "script-src 'nonce-abc' 'unsafe-eval'");
      response.type('html').send(`<script nonce="abc">${built('loader.iife.js')}</script><body>`);
    });
    site.routes.get(/^\/(tracefault\.iife|assets\/(?!loader|preload|rolldown).*)\.js$/, (request, response, next) => {
      sdk.downloads++;
      if (sdk.isDown) response.sendStatus(503);
      else if (request.path.includes('iife')) response.type('js').send(built('tracefault.iife.js'));
      else next();
    });
    const page = await profile.newPage();
    await page.addInitScript('window.requestIdleCallback = (run) => (window.becomeIdle = run)');
    await page.goto(`${site.url}/${form === 'module' ? 'loader' : 'snippet'}.html`);
    const init = (options = {}) =>
      page.evaluate(`window.sdk = tracefault.init(${JSON.stringify({ ...all.defaults, ...options })}); 0`);
    return { ...all, page, sdk, init };
  }

  test('keeps errors, rejections, failed resources and calls from before init, and loads for them', async (t) => {
    const { page, collector, init } = await visit(t);
    const id = await page.evaluate(`new Promise((resolve) => {
      reportError(new Error('thrown'));
      Promise.reject(new Error('rejected'));
      const onerror = () => resolve(tracefault.capture(new Error('captured'), { context: { step: 1 } }));
      document.body.append(Object.assign(new Image(), { src: '/gone.png', onerror }));
    })`);
    await init();
    await arrival(collector, 4);
    await page.evaluate(`reportError(new Error('later')); tracefault.capture('captured later'); sdk.flush(20000)`);
    expect(collector.messages()).toEqual([
      ...['thrown', 'rejected', expect.stringContaining('gone.png'), 'captured', 'later', 'captured later'],
    ]);
    expect(collector.logs[0].attributes['tracefault.handled']).toBe(false);
    expect(collector.logs[3].attributes).toMatchObject({ 'tracefault.id': id, 'tracefault.context.step': 1 });
  });

  test('reports the page and the image as they were at the time', async (t) => {
    const { page, collector, init } = await visit(t);
    const first = page.url();
    await page.evaluate(`new Promise((resolve) => {
      const image = Object.assign(new Image(), { src: '/gone.png' });
      image.addEventListener('error', () => resolve((image.src = 'data:image/svg+xml,<svg xmlns="http://www.w3.org/2000/svg"/>')));
      document.body.append(image);
    }).then(() => { tracefault.capture('early'); history.pushState(null, '', '/later'); })`);
    await init();
    const logs = await arrival(collector, 2);
    expect(logs.map(({ body, report }) => [body, report.context.page])).toEqual([
      [expect.stringContaining('gone.png'), first],
      ['early', first],
    ]);
  });

  test.for(['becomeIdle()', `reportError(new Error('first'))`])('downloads nothing until %s', async (trigger, t) => {
    const { page, sdk, init } = await visit(t);
    await page.evaluate('var native = fetch; 0');
    await init();
    await page.evaluate(`fetch('/api/200').then(() => {})`);
    expect(sdk.downloads).toBe(0);
    await page.evaluate(trigger);
    await expect.poll(() => page.evaluate('fetch === native'), { timeout: 20_000 }).toBe(false);
    expect(await page.evaluate('sdk.shutdown().then(() => fetch === native)')).toBe(true);
  });

  test('raises no error of its own while the SDK cannot be had', async (t) => {
    const { page, sdk, init } = await visit(t);
    const lines = consoleOf(page);
    sdk.isDown = true;
    await init();
    expect(await page.evaluate(`tracefault.capture(new Error('kept')); sdk.flush()`)).toBe(false);
    expect(lines.filter((line) => !line.includes('503'))).toEqual([]);
  });

  test('names a wrong option once the SDK is there', async (t) => {
    const { page, init } = await visit(t);
    const lines = consoleOf(page);
    await init({ dsn: 'x' });
    await page.evaluate('becomeIdle()');
    await expect.poll(() => lines, { timeout: 20_000 }).toEqual([expect.stringContaining('unknown option "dsn"')]);
  });

  test('has the next visit deliver an error whose page closed first, once, with its own user and release', async (t) => {
    const { page, collector, sdk, init } = await visit(t);
    sdk.isDown = true;
    await init({ release: 'before' });
    const id = await page.evaluate(`tracefault.setContext({ user: 'ann' });
      reportError(new TypeError('thrown', { cause: new Error('below') }));
      tracefault.capture(new Error('captured'), { context: { step: 1, password: 'hunter2' } })`);
    expect(await page.evaluate('JSON.stringify(localStorage)')).not.toContain('hunter2');

    sdk.isDown = false;
    for (const release of ['after', 'later']) {
      await page.reload();
      await init({ release });
      expect(await page.evaluate(`tracefault.setContext({ user: 'bob' }); sdk.flush(20000)`)).toBe(true);
    }
    const logs = collector.logs.filter(({ body }) => !body.includes('iife'));
    const resource = { 'service.version': 'before' };
    expect(logs.toSorted((a, b) => a.body.localeCompare(b.body))).toMatchObject([
      {
        body: 'captured',
        resource,
        attributes: { 'tracefault.id': id },
        report: { context: { user: 'ann', step: 1 } },
      },
      { body: 'thrown: below', resource, attributes: { 'exception.type': 'TypeError', 'tracefault.handled': false } },
    ]);
    expect(await page.evaluate('localStorage.length')).toBe(0);
  });

  test('opens early errors in format 1, and a torn one costs only itself', async (t) => {
    const { page, collector, init } = await visit(t);
    const sample = readFileSync(new URL('early-errors-v1.json', import.meta.url), 'utf8');
    const entries = JSON.parse(sample.replaceAll('http://localhost:4318', collector.url));
    const torn = { [`tracefault.early.v1 web ${collector.url} 0`]: '{"id' };
    await page.evaluate((all) => void Object.assign(localStorage, all), { ...entries, ...torn });
    await init();
    const logs = await arrival(collector, 3);
    expect(logs.toSorted((a, b) => a.body.localeCompare(b.body))).toMatchObject([
      { body: '<img> failed to load http://localhost:3000/gone.png' },
      { body: 'captured', severityNumber: 13, report: { context: { user: 'ann', step: 1 } } },
      {
        body: 'thrown: below',
        resource: { 'service.version': '0.9.0' },
        report: { layers: [{ type: 'TypeError' }, {}] },
      },
    ]);
  });

  // Browsers remember a failed import of a module for as long as the page lives.
  if (form === 'module') return;
  test('asks again after a failed download, and has lost nothing', async (t) => {
    const { page, sdk, init, collector } = await visit(t);
    sdk.isDown = true;
    await init();
    await page.evaluate(`tracefault.capture(new Error('kept')); sdk.flush()`);
    sdk.isDown = false;
    await expect.poll(() => page.evaluate('sdk.flush()'), { timeout: 20_000 }).toBe(true);
    expect(collector.messages()).toEqual(['kept', expect.stringContaining('tracefault.iife.js')]);
  });
});

describe("a shop's and a widget's loaders", () => {
  const seen = ({ logs }) =>
    Object.fromEntries(
      logs.map(({ body, resource, report }) => [body, [resource['service.name'], report.context.user]]),
    );

  test("as snippets leave the global to the shop, also where the widget's SDK comes last", async (t) => {
    const { site, profile, collector, defaults } = await setUp(t);
    const start = (service) => `${built('loader.iife.js')};
      window.${service} = tracefault.init(${JSON.stringify({ ...defaults, service, src: `/${service}.js` })});
      tracefault.capture('of the ${service}');`;
    site.routes.get('/two', (_, response) =>
      response.send(`<script>${start('shop')}</script><script>${start('widget')}</script>`),
    );
    site.routes.get('/shop.js', (_, response) => response.type('js').send(built('tracefault.iife.js')));
    site.routes.get('/widget.js', (_, response) =>
      setTimeout(() => response.type('js').send(built('tracefault.iife.js')), 300),
    );
    const page = await profile.newPage();
    await page.goto(`${site.url}/two`);
    await arrival(collector, 2);
    await page.evaluate(
      `tracefault.setContext({ user: 'ann' }); tracefault.capture(tracefault.wrap('later', 'wrapped'))`,
    );
    await arrival(collector, 3);
    expect(seen(collector)).toEqual({
      'of the shop': ['shop', undefined],
      'of the widget': ['widget', undefined],
      'wrapped: later': ['shop', 'ann'],
    });
  });

  test('as modules each get the errors of their own script, also from an earlier visit', async (t) => {
    const { site, newSite, profile, collector, defaults } = await setUp(t);
    const origins = { shop: site, widget: await newSite() };
    let isDown = true;
    for (const [service, origin] of Object.entries(origins)) {
      const contents = `import { init } from '@tracefault/browser/loader';
        const { flush } = init(${JSON.stringify({ ...defaults, service })});
        window.${service} = { flush, fail: (text) => new Promise((done) => setTimeout(() => { done(); throw new Error(text); })) };`;
      const options = { bundle: true, splitting: true, format: 'esm', outdir: `/${service}`, write: false };
      const { outputFiles } = await build({ ...options, stdin: { contents, resolveDir: APP } });
      for (const { path, text } of outputFiles) {
        origin.routes.get(path, async (_, response) => {
          // The widget's SDK comes first, and must leave the shop's errors alone.
          if (service === 'shop' && path.includes('arrival')) await sleep(300);
          response
            .set('access-control-allow-origin', '*')
            .type('js')
            .send(isDown && path.includes('arrival') ? 'await new Promise(() => {})' : text);
        });
      }
    }
    const tags = Object.entries(origins).map(
      ([name, { url }]) => `<script type="module" src="${url}/${name}/stdin.js"></script>`,
    );
    site.routes.get('/two', (_, response) => response.send(tags.join('')));
    const page = await profile.newPage();
    await page.goto(`${site.url}/two`);
    await page.evaluate(`shop.fail('shop, earlier').then(() => widget.fail('widget, earlier'))`);
    isDown = false;
    await page.reload();
    await page.evaluate(
      `Promise.all([shop.flush(), widget.flush()]).then(() => (shop.fail('shop, now'), widget.fail('widget, now')))`,
    );
    const logs = await arrival(collector, 4);
    for (const { body, resource } of logs) expect(body.split(',')[0]).toBe(resource['service.name']);
  });
});

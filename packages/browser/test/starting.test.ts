import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../../../e2e/support/processes.ts';
import { APP, arrival, consoleOf, delivered, useApp } from './site.ts';

const setUp = useApp('index,loader');
const built = (name: string) => readFileSync(join(ROOT, 'packages/browser/dist', name), 'utf8');

describe('calls before init', () => {
  test('wait for it, keep their ids and their spans, and obey its options', async (t) => {
    const { open, start, collector } = await setUp(t);
    const page = await open(false);
    const id = await page.evaluate(`const context = { step: 1 };
      const id = capture(new Error('early'), { context, severity: 'warn' });
      context.step = 2;
      capture(new RangeError('ignored'));
      try { withSpan('boot', () => fail('in a span')); } catch {}
      withSpan('across', () => new Promise((resolve) => (window.finish = resolve)));
      id`);
    expect(await page.evaluate('flush().then((isDone) => [isDone, diagnostics().pending])')).toEqual([false, 3]);
    await start(page, { ignore: ['RangeError'] });
    await page.evaluate('finish()');

    const logs = await delivered(page, collector);
    expect(collector.spans).toMatchObject([
      { name: 'boot', status: { code: 2 }, events: [{ name: 'exception' }] },
      { name: 'across' },
    ]);
    expect(logs).toMatchObject([
      { body: 'early', severityNumber: 13, attributes: { 'tracefault.id': id, 'tracefault.context.step': 1 } },
      { body: 'in a span', spanId: collector.spans[0].spanId },
    ]);
  });

  test('are bounded and counted, and those after a shutdown are not kept', async (t) => {
    const { open, start, collector } = await setUp(t);
    const page = await open(false);
    await page.evaluate(`for (let i = 0; i < 130; i++) capture(new Error('early'))`);
    await start(page);
    await page.evaluate('flush(20000)');
    expect(await page.evaluate('diagnostics()')).toMatchObject({ sent: 100, dropReasons: { 'before init': 30 } });
    await page.evaluate(`sdk.shutdown().then(() => capture(new Error('between')))`);
    await start(page);
    await delivered(page, collector);
    expect(collector.messages()).not.toContain('between');
  });
});

describe('a shell and a widget', () => {
  /** A bundle with its own copy of the SDK, as the global `name`. */
  async function bundleOf(name: string, options: object) {
    const contents = `import { init, capture, flush } from '@tracefault/browser';
      window.${name} = { capture, flush, ...init(${JSON.stringify({ ...options, service: name })}),
        fail: (text) => void setTimeout(() => { throw new Error(text); }) };`;
    return (await build({ stdin: { contents, resolveDir: APP }, bundle: true, write: false })).outputFiles[0].text;
  }

  test.for([
    ['widget', 'shell'],
    ['shell', 'widget'],
  ])('each get their own errors, and the shutdown of the %s leaves the %s running', async ([gone, left], t) => {
    const { open, collector, site, newSite, defaults } = await setUp(t);
    const api = await newSite();
    const page = await open(false);
    await page.evaluate('var native = fetch; 0');
    for (const [name, options] of [['shell'], ['widget', { propagateTo: [api.url] }]]) {
      const text = await bundleOf(name, { ...defaults, ...options });
      site.routes.get(`/${name}.js`, (_, response) => response.type('js').send(text));
      await page.addScriptTag({ url: `/${name}.js` });
    }
    await page.evaluate(`fetch('${api.url}/api/200').then(() => {
      shell.fail('shell throws'); widget.fail('widget throws'); reject('nobody knows whose');
      shell.capture('shell captures'); widget.capture('widget captures');
    })`);
    await arrival(collector, 5);
    await page.evaluate(
      `${gone}.shutdown().then(() => { ${left}.fail('still throws'); ${left}.capture('still captures'); })`,
    );

    const logs = await arrival(collector, 7);
    expect(Object.fromEntries(logs.map(({ body, resource }) => [body, resource['service.name']]))).toEqual({
      ...{ 'shell throws': 'shell', 'shell captures': 'shell', 'nobody knows whose': 'shell' },
      ...{ 'widget throws': 'widget', 'widget captures': 'widget', 'still throws': left, 'still captures': left },
    });
    // The request was the page's own step.
    expect(logs.at(-1).report.breadcrumbs?.length).toBe(left === 'shell' ? 1 : undefined);
    expect(api.requests.at(-1).headers).toHaveProperty('traceparent');
    expect(await page.evaluate(`${left}.shutdown().then(() => fetch === native)`)).toBe(true);
  });

  test('that share one copy take turns', async (t) => {
    const { open, start, collector } = await setUp(t);
    const page = await open({ service: 'shell' });
    await start(page, { service: 'widget' });
    await page.evaluate(`capture('during'); sdk.shutdown().then(() => throwSoon('after'))`);
    expect((await arrival(collector, 2)).map(({ resource }) => resource['service.name'])).toEqual(['widget', 'shell']);
  });
});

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

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../../e2e/support/processes.ts';
import { scratchApp } from '../../node/test/app.ts';
import { APP, arrival, consoleOf, delivered, useApp } from './site.ts';

const setUp = useApp();

test('uncaught errors and rejections are reported once, as unhandled, and still reach the console', async (t) => {
  const { open, collector } = await setUp(t);
  const page = await open();
  const lines = consoleOf(page);
  await page.evaluate(`throwSoon('thrown')`);
  await arrival(collector, 1);
  await page.evaluate(`reject(new TypeError('rejected')); reject('a string'); reject(undefined)`);

  const logs = await delivered(page, collector);
  expect(collector.messages()).toEqual(['thrown', 'rejected', 'a string', expect.stringContaining('undefined')]);
  expect(logs.map((log) => log.attributes['tracefault.handled'])).toEqual([false, false, false, false]);
  expect(lines).toEqual(['thrown', 'rejected', 'a string', 'undefined'].map((text) => `uncaught: ${text}`));
});

test('a body that is no JSON is reported where nothing catches that, and is the same error where something does', async (t) => {
  const { open, start, collector } = await setUp(t);
  const page = await open(false);
  const caught = () =>
    page.evaluate(
      `new Response('<html>').json().catch((error) => [error.name, error.message, error.stack, { ...error }])`,
    );
  const alone = await caught();
  await start(page);
  expect(await caught()).toEqual(alone);
  await page.addScriptTag({ content: `new Response('<html>').json()` });
  const [{ attributes }] = await arrival(collector, 1);
  expect(attributes).toMatchObject({ 'exception.type': 'SyntaxError', 'tracefault.handled': false });
});

test('a worker reports its own errors, and a page that cancels their event does not report them again', async (t) => {
  const { open, collector, defaults } = await setUp(t);
  const page = await open();
  await page.evaluate(`window.worker = startWorker();
    worker.onerror = (event) => event.preventDefault();
    worker.postMessage({ options: ${JSON.stringify({ ...defaults, service: 'worker' })} });
    worker.postMessage({ how: 'throw' });
    worker.postMessage({ how: 'reject' })`);
  await arrival(collector, 2);

  const logs = await delivered(page, collector);
  expect(collector.messages().sort()).toEqual(['rejected in a worker', 'thrown in a worker']);
  expect(logs.map((log) => log.resource['service.name'])).toEqual(['worker', 'worker']);
});

test('the error of a worker without the SDK is reported by its page, with its place', async (t) => {
  const { open, collector } = await setUp(t);
  await (await open()).evaluate(`startWorker().postMessage({ how: 'throw' })`);
  const [{ report, attributes }] = await arrival(collector, 1);
  expect(attributes['exception.message']).toContain('thrown in a worker');
  expect(report.layers[0].frames?.[0].file).toMatch(/assets\/worker-/);
});

test('a script, a style sheet and an image that do not load are reported with their addresses', async (t) => {
  const { open, collector } = await setUp(t);
  const page = await open();
  await page.evaluate(`for (const [tag, fields] of [
    ['script', { src: '/gone.js' }], ['link', { rel: 'stylesheet', href: '/gone.css' }], ['img', { src: '/gone.png' }],
  ]) document.body.append(Object.assign(document.createElement(tag), fields))`);
  const logs = await arrival(collector, 3);
  expect(logs.map((log) => /gone\.\w+/.exec(JSON.stringify(log.report))?.[0]).sort()).toEqual([
    'gone.css',
    'gone.js',
    'gone.png',
  ]);
});

test('an import that fails stands for the element of its own file, and for no other', async (t) => {
  const { open, collector } = await setUp(t);
  const page = await open();
  await page.evaluate(`(async () => {
    const fail = (tag, fields) =>
      new Promise((onerror) => document.body.append(Object.assign(document.createElement(tag), fields, { onerror })));
    await Promise.all([fail('link', { rel: 'modulepreload', href: '/gone.js' }), fail('img', { src: '/gone.png' })]);
    await import('/gone.js').catch(capture);
    await fail('link', { rel: 'stylesheet', href: '/gone.css' });
    await fail('script', { src: '/later.js' });
    await flush(20000);
  })()`);
  expect(collector.logs.map(({ body }) => body.replace(/http:\S*\//, ''))).toEqual([
    '<img> failed to load gone.png',
    'Failed to fetch dynamically imported module: gone.js',
    '<link> failed to load gone.css',
    '<script> failed to load later.js',
  ]);
});

test('"Script error." from another origin comes with its remedy, which works', async (t) => {
  const { open, collector, newSite } = await setUp(t);
  const cdn = await newSite();
  cdn.routes.get('/vendor.js', (_, response) => {
    response.set('access-control-allow-origin', '*').type('js').send('throw new Error("from the vendor")');
  });
  const page = await open();
  const load = (fields: object) =>
    page.evaluate(`document.body.append(Object.assign(document.createElement('script'), ${JSON.stringify(fields)}))`);

  await load({ src: `${cdn.url}/vendor.js` });
  const [{ report }] = await arrival(collector, 1);
  expect(JSON.stringify(report)).toMatch(/Script error\.[^]*crossorigin/i);
  await load({ src: `${cdn.url}/vendor.js`, crossOrigin: 'anonymous' });
  await arrival(collector, 2);
  expect(collector.messages()[1]).toBe('from the vendor');
});

test('breadcrumbs tell of clicks, navigation, requests and the console, in order', async (t) => {
  const { open, collector } = await setUp(t);
  const page = await open();
  await page.click('#preview');
  await page.evaluate(`(async () => {
    history.pushState(null, '', '/cart');
    history.replaceState(null, '', '/checkout');
    await new Promise((resolve) => { onpopstate = resolve; history.back(); });
    await fetch('/api/201', { method: 'POST' });
    await xhr('/api/404');
    console.warn('stock is low');
    breadcrumb('coupon applied', { percent: 10 });
    capture(new Error('late'));
  })()`);
  const [{ report }] = await arrival(collector, 1);
  expect(report.breadcrumbs?.map(({ message, data }) => JSON.stringify([message, data]))).toEqual(
    [
      /click.*#preview/,
      /\/cart/,
      /\/checkout/,
      /navigat/,
      /POST.*\/api\/201.*201/,
      /GET.*\/api\/404.*404/,
      /stock is low/,
      /coupon applied.*"percent":10/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test('a storm is counted exactly in few records, and a rare error still gets through', async (t) => {
  const { open, collector } = await setUp(t);
  const page = await open();
  await page.evaluate(`for (let i = 0; i < 2000; i++) capture(i === 1500 ? new RangeError('rare') : new Error('captured'));
    for (let i = 0; i < 300; i++) reportError(new TypeError('uncaught'))`);

  const totals: Record<string, number> = {};
  for (const { attributes } of await delivered(page, collector)) {
    const message = String(attributes['exception.message']);
    totals[message] = (totals[message] ?? 0) + Number(attributes['tracefault.count'] ?? 1);
  }
  expect(totals).toEqual({ captured: 1999, rare: 1, uncaught: 300 });
  expect(collector.logs.length).toBeLessThan(250);
  expect(await page.evaluate('diagnostics()')).toMatchObject({ sent: 2300, dropped: 0, pending: 0 });
});

test('in a storm, an error that is captured and thrown again still counts once', async (t) => {
  const { open, collector } = await setUp(t);
  const page = await open();
  await page.evaluate(
    `for (let i = 0; i < 200; i++) Promise.reject(new Error('again')).catch((error) => { capture(error); throw error; }); 0`,
  );
  const counts = (await delivered(page, collector)).map(({ attributes }) =>
    Number(attributes['tracefault.count'] ?? 1),
  );
  expect(counts.reduce((sum, count) => sum + count)).toBe(200);
});

test('an error has the same attributes and report as in Node', async (t) => {
  const { open, collector, defaults } = await setUp(t);
  const options = { ...defaults, environment: 'test' };
  const scenario = `setContext({ tenant: 'acme' }); capture(profileFailure(), { context: { attempt: 2 }, severity: 'warn' })`;
  await scratchApp({
    'failures.js': readFileSync(join(APP, 'src/failures.js'), 'utf8'),
    'main.js': `import { init, capture, setContext } from '@tracefault/node';
      import { profileFailure } from './failures.js';
      init(${JSON.stringify(options)}); ${scenario}`,
  }).run();
  await (await open(options)).evaluate(scenario);

  const [node, browser] = await arrival(collector, 2);
  const { 'tracefault.report': report, ...attributes } = node.attributes;
  expect(report).toBeTypeOf('string');
  expect(browser.attributes).toMatchObject({
    ...attributes,
    'tracefault.id': expect.stringMatching(/^[0-9a-f]{32}$/),
    'tracefault.fingerprint': browser.report.fingerprint,
    'exception.stacktrace': expect.stringMatching(/load profile[^]*Caused by: UserNotFound[^]*Caused by: RangeError/),
  });
  expect(attributes).toMatchObject({ 'error.type': 'user.not_found', 'tracefault.context.tenant': 'acme' });
  const comparable = ({ report, eventName, severityNumber, body, resource }: typeof node) => ({
    layers: report.layers.map((layer) => ({ ...layer, frames: undefined })),
    record: [eventName, severityNumber, body],
    resource: ['service.name', 'service.version', 'deployment.environment.name'].map((key) => resource[key]),
  });
  expect(comparable(browser)).toEqual(comparable(node));
});

test('frames carry a debug id, and with `sourcemaps` are mapped by code that loads on the first error', async (t) => {
  const { open, start, collector } = await setUp(t);
  await (await open()).click('#total');
  const [plain] = await arrival(collector, 1);
  const [top] = plain.report.layers[0].frames!;
  expect(top.function).not.toBe('priceOf');
  expect((await (await fetch(`${top.file}.map`)).json()).debugId).toBe(top.debugId);
  expect(top.debugId).toMatch(/^[0-9a-f-]{36}$/);

  const page = await open(false);
  const loaded: string[] = [];
  page.on('request', (request) => loaded.push(request.url()));
  await start(page, { sourcemaps: true });
  expect(await page.evaluate('flush()')).toBe(true);
  expect(loaded).toEqual([]);
  await page.click('#total');
  const [, { report, attributes }] = await arrival(collector, 2);
  expect(report.layers[0].frames).toMatchObject([
    { function: 'priceOf', file: expect.stringMatching(/src\/cart\.js$/), line: 3, inApp: true },
    { function: 'totalOf', line: 8, source: { line: expect.stringContaining('total += priceOf(item)') } },
    { function: 'showTotal', line: 13 },
  ]);
  expect(report.grouping?.source).toBe('mapped');
  expect(attributes['exception.stacktrace']).toMatch(/at priceOf \(.*src\/cart\.js:3:/);
  expect(attributes['tracefault.fingerprint']).toBe(report.fingerprint);
});

test('nothing that a user typed, and no token in a URL, is sent or stored', async (t) => {
  const { open, collector, site } = await setUp(t, (_, response) => response.writeHead(503).end());
  site.routes.get('/inline', (_, response) => {
    const page = readFileSync(join(site.dir, 'index.html'), 'utf8');
    response.type('html').send(`${page}<script>function inline() { throw new Error('inline'); }</script>`);
  });
  const page = await open({ sourcemaps: true }, '/inline?token=SECRET1&t=SECRET2#access_token=SECRET3');
  for (const field of ['#name', '#password', '#remarks', '#paragraph']) {
    await page.click(field);
    await page.keyboard.type('TYPED');
    await page.click(field);
  }
  await page.click('#preview');
  await page.evaluate(`(async () => {
    const typed = document.querySelector('#name').value;
    history.pushState({ typed }, '', '/search?q=' + typed + '#/reset?code=SECRET4');
    await fetch('/api/500?api_key=SECRET5&k=SECRET6', { method: 'POST', body: typed, headers: { authorization: 'SECRET7' } });
    await xhr(origin.replace('//', '//user:SECRET8@') + '/api/500?sig=SECRET9&q=' + typed);
    await fetch(origin.replace('//', '//user:SECRET10@') + '/api/200').catch(capture);
    await import('/chunk.js?v=1&access_token=SECRET11').catch(capture);
    await fetch('/api/404?q=' + typed).then(fromResponse).then(capture);
    console.error('failed: ' + origin + '/api/500?token=SECRET12', document.querySelector('#name'));
    await new Promise((onerror) => document.body.append(Object.assign(new Image(), { onerror, src: '/a.png?X-Amz-Signature=SECRET13&s=SECRET14' })));
    setTimeout(inline);
    await new Promise((resolve) => setTimeout(resolve));
    await flush(300);
  })()`);
  const stored = await page.evaluate<string>('JSON.stringify([localStorage, sessionStorage])');
  collector.behaviour = undefined;

  expect(await delivered(page, collector)).toHaveLength(5);
  const sent = collector.requests.map(({ path, headers, body }) => path + JSON.stringify(headers) + body).join();
  for (const text of [sent, stored]) {
    expect(text).toContain('/api/500');
    expect([...new Set(text.match(/.{0,60}(SECRET\d+|TYPED)/g))]).toEqual([]);
  }
});

test('the script-tag build works in a page without a bundler, and adds one global', async (t) => {
  const { open, site, collector, defaults } = await setUp(t);
  const folder = join(ROOT, 'packages/browser');
  const { unpkg } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  site.routes.get('/sdk.js', (_, response) => response.type('js').send(readFileSync(join(folder, unpkg))));
  site.routes.get('/plain', (_, response) => {
    response.type('html').send(`<script>const before = Object.keys(window)</script><script src="/sdk.js"></script>
      <script>
        const added = Object.keys(window).filter((name) => !before.includes(name));
        tracefault.init(${JSON.stringify(defaults)});
        tracefault.capture(tracefault.wrap(new Error('captured'), 'plain page'));
        throw new Error('thrown');
      </script>`);
  });
  const page = await open(false, '/plain');
  await arrival(collector, 2);
  expect(collector.messages()).toEqual(['plain page: captured', 'thrown']);
  expect(await page.evaluate('added')).toEqual(['tracefault']);
});

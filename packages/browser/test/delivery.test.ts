import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { expect, test, vi } from 'vitest';
import type { Behaviour } from '../../../e2e/support/collector.ts';
import { arrival, delivered, useApp } from './site.ts';

const setUp = useApp();
const unavailable: Behaviour = (_, response) => response.writeHead(503).end();
const stored = (page: Page) => page.evaluate<Record<string, string>>('({ ...localStorage })');
const spooled = (page: Page, count: number) =>
  vi.waitFor(async () => expect(await page.evaluate('diagnostics()')).toMatchObject({ spooled: count }), 20_000);

test.for([
  ['closed', (page: Page) => page.close({ runBeforeUnload: true })],
  ['left', (page: Page) => page.goto('about:blank')],
] as const)('errors from the last moment of a page that is %s arrive, with their counts', async ([, leave], t) => {
  const { open, collector } = await setUp(t);
  const page = await open({ rateLimit: { perSecond: 1 } });
  await page.evaluate(`addEventListener('beforeunload', () => { for (let i = 0; i < 5; i++) capture(new Error('leaving')); });
    addEventListener('pagehide', () => capture(new RangeError('hidden')))`);
  await page.click('#preview');
  await leave(page);
  const logs = await arrival(collector, 3);
  expect(
    logs.map(({ attributes }) => `${attributes['exception.message']} ${attributes['tracefault.count'] ?? 1}`).sort(),
  ).toEqual(['hidden 1', 'leaving 1', 'leaving 4']);
});

test('an error that is still being mapped when its page is left arrives unmapped', async (t) => {
  const { open, collector, site } = await setUp(t);
  const askedForMap = new Promise((resolve) => site.routes.get(/\.map$/, resolve));
  const page = await open({ sourcemaps: true });
  await page.click('#total');
  await askedForMap;
  await page.goto('about:blank');
  expect((await arrival(collector, 1))[0].report.grouping?.source).toBe('unmapped');
});

test('what does not fit into keepalive requests at the end goes out on the next visit', async (t) => {
  const { open, collector } = await setUp(t);
  const page = await open({ rateLimit: false });
  await page.evaluate(`addEventListener('beforeunload', () => {
    for (let i = 0; i < 12; i++) capture(new Error('large ' + i), { context: { text: 'lorem '.repeat(1200) } });
  })`);
  await page.goto('about:blank');
  await vi.waitFor(() => expect(collector.logs).not.toEqual([]), 20_000);
  await open();
  await vi.waitFor(() => expect(new Set(collector.messages()).size).toBe(12), 20_000);
});

test('an error of any size fits one keepalive request', async (t) => {
  const { open, collector } = await setUp(t);
  await (
    await open()
  ).evaluate(`const text = '"é\\\\😀 '.repeat(3000); let error = new Error(text);
    for (let i = 0; i < 60; i++) { breadcrumb(text); error = wrap(error, text, { ['key' + i]: text }); }
    capture(error)`);
  await arrival(collector, 1);
  expect(Math.max(...collector.requests.map(({ body }) => body.length))).toBeLessThanOrEqual(65_536);
});

test('errors made offline go out when the network is back', async (t) => {
  const { open, collector, profile } = await setUp(t);
  const page = await open();
  await profile.setOffline(true);
  expect(await page.evaluate(`capture(new Error('offline')); flush(300)`)).toBe(false);
  expect(await page.evaluate('diagnostics()')).toMatchObject({ sent: 0, pending: 1, spooled: 1 });
  await profile.setOffline(false);
  await arrival(collector, 1);
  await delivered(page, collector);
  expect(JSON.stringify(await stored(page))).not.toContain('offline');
});

test('errors survive a reload, and keep their id and their release', async (t) => {
  const { open, start, collector } = await setUp(t);
  const page = await open();
  await collector.stop();
  const id = await page.evaluate(`capture(new Error('before the reload'))`);
  await spooled(page, 1);
  await page.reload();
  await collector.resume();
  await start(page, { release: '2.0.0' });
  await arrival(collector, 1);
  expect(await delivered(page, collector)).toMatchObject([
    { attributes: { 'tracefault.id': id }, resource: { 'service.version': '1.2.3' } },
  ]);
});

test('a queue stored in format 1 opens, a torn entry costs only itself, and a later format is left alone', async (t) => {
  const { open, start, collector } = await setUp(t);
  const sample = readFileSync(new URL('stored-queue-v1.json', import.meta.url), 'utf8');
  const keyIn = (format: number) => `tracefault.v${format} web ${collector.url}/v1/logs 0`;
  const entries = JSON.parse(sample.replaceAll('http://localhost:4318', collector.url));
  const page = await open(false);
  await page.evaluate((all) => void Object.assign(localStorage, all), {
    ...entries,
    [keyIn(1)]: '{"reso',
    [keyIn(2)]: 'later',
  });
  await start(page);
  await arrival(collector, 1);
  await page.evaluate('flush(20000)');

  const [{ traceId, spanId }] = collector.spans;
  expect(collector.spans).toMatchObject([{ name: 'open profile', status: { code: 2 } }]);
  expect(collector.logs).toMatchObject([
    { traceId, spanId, body: 'load profile: user 42 not found', resource: { 'service.version': '0.9.0' } },
  ]);
  expect(await stored(page)).toEqual({ [keyIn(2)]: 'later' });
  expect(await page.evaluate('diagnostics()')).toMatchObject({ sent: 1, dropped: 1 });
});

test("several tabs neither lose nor repeat each other's errors", async (t) => {
  const { open, start, collector } = await setUp(t, unavailable);
  const [closed, ...tabs] = [await open(), await open(), await open()];
  await Promise.all(
    [closed, ...tabs].map((tab, index) => tab.evaluate(`capture(new Error('tab ${index}')); flush(200)`)),
  );
  await closed.close();
  const later = [await open(false), await open(false)];
  // Slow answers give every tab the time to pick up what another is sending.
  collector.behaviour = () => new Promise((resolve) => setTimeout(resolve, 200));
  await Promise.all(later.map((tab) => start(tab)));
  await arrival(collector, 3);
  await Promise.all([...tabs, ...later].map((tab) => delivered(tab, collector)));
  expect(collector.messages().sort()).toEqual(['tab 0', 'tab 1', 'tab 2']);
});

test.for([429, 503])('after a %i nothing is sent until Retry-After has passed', async (status, t) => {
  const { open, collector } = await setUp(t);
  collector.behaviour = (_, response) =>
    collector.requests.length === 1 && response.writeHead(status, { 'retry-after': '1' }).end();
  const page = await open();
  await page.evaluate(`capture(new Error('first'))`);
  await vi.waitFor(
    async () => expect(await page.evaluate('diagnostics().lastError')).toContain(String(status)),
    20_000,
  );
  await page.evaluate(`capture(new Error('second'))`);
  await arrival(collector, 2);
  expect(collector.requests[1].time - collector.requests[0].time).toBeGreaterThanOrEqual(990);
});

test.for([
  [502, 1],
  [504, 1],
  [400, 0],
  [418, 0],
])('after a %i, %i errors are sent again', async ([status, sent], t) => {
  const { open, collector } = await setUp(t);
  collector.behaviour = (_, response) => collector.requests.length === 1 && response.writeHead(status).end();
  const page = await open();
  expect(await page.evaluate(`capture(new Error('refused')); flush(20000)`)).toBe(sent === 1);
  expect(await page.evaluate('diagnostics()')).toMatchObject({
    ...{ sent, pending: 0, dropped: 1 - sent },
    lastError: expect.stringContaining(String(status)),
  });
  expect(collector.requests).toHaveLength(1 + sent);
});

test.for([400, 413, 503])('a record that is answered with %i holds no other back', async (status, t) => {
  const { open, collector } = await setUp(
    t,
    ({ body }, response) => body.includes('poison') && response.writeHead(status).end(),
  );
  const page = await open();
  await page.evaluate(`for (const text of ['before', 'poison', 'after']) capture(new Error(text))`);
  await arrival(collector, 2);
  await expect
    .poll(() => page.evaluate('diagnostics()'), { timeout: 20_000 })
    .toMatchObject({ sent: 2, ...(status === 503 ? { pending: 1, dropped: 0 } : { pending: 0, dropped: 1 }) });
});

test.for([401, 403, 500])('after a %i, errors wait for the next page', async (status, t) => {
  const { open, collector } = await setUp(t, (_, response) => response.writeHead(status).end());
  const page = await open();
  expect(await page.evaluate(`capture(new Error('refused')); flush(20000)`)).toBe(false);
  expect(await page.evaluate('diagnostics()')).toMatchObject({ spooled: 1, dropped: 0 });
  expect(collector.requests).toHaveLength(1);
  await page.close();
  collector.behaviour = undefined;
  expect(await (await open()).evaluate('flush(20000)')).toBe(true);
  expect(collector.messages()).toEqual(['refused']);
});

test('a record that is answered with 500 again in the next page holds no other back', async (t) => {
  const { open, collector } = await setUp(
    t,
    ({ body }, response) => body.includes('poison') && response.writeHead(500).end(),
  );
  const first = await open();
  await first.evaluate(`for (const text of ['before', 'poison', 'after']) capture(new Error(text)); flush(20000)`);
  await first.close();
  await (await open()).evaluate('flush(20000)');
  expect(collector.messages().sort()).toEqual(['after', 'before']);
});

test('a record that is still refused after seven days is dropped', async (t) => {
  const { open, collector } = await setUp(t, (_, response) => response.writeHead(401).end());
  const first = await open();
  await first.evaluate(`capture(new Error('old')); flush(20000)`);
  await first.evaluate(`for (const [key, text] of Object.entries(localStorage))
    localStorage[key] = text.replace(/"time":\\d+/, '"time":' + (Date.now() - 7.01 * 864e5))`);
  await first.close();
  const next = await open();
  await next.evaluate('flush(20000)');
  expect(await next.evaluate('[diagnostics().dropReasons, localStorage.length]')).toEqual([{ 'status 401': 1 }, 0]);
  expect(collector.requests).toHaveLength(2);
});

test('what a partial success has rejected counts as dropped, and is not sent again', async (t) => {
  const partialSuccess = { rejectedLogRecords: '1', errorMessage: 'too old' };
  const { open, collector } = await setUp(t, (_, response) => response.end(JSON.stringify({ partialSuccess })));
  const page = await open();
  expect(await page.evaluate(`for (const text of 'abc') capture(new Error(text)); flush(20000)`)).toBe(false);
  expect(await page.evaluate('diagnostics()')).toMatchObject({
    ...{ sent: 2, pending: 0, dropReasons: { rejected: 1 } },
    lastError: expect.stringContaining('rejected 1: too old'),
  });
  expect(collector.requests).toHaveLength(1);
});

test('any value of an attribute is valid OTLP/JSON', async (t) => {
  const { open, collector } = await setUp(t);
  const given = `{ a: NaN, b: -Infinity, c: 0.5, d: 10n, e: [null] }`;
  await (await open()).evaluate(`withSpan('odd', (span) => span.setAttributes(${given})); flush(20000)`);
  const { attributes } = JSON.parse(String(collector.requests[0].body)).resourceSpans[0].scopeSpans[0].spans[0];
  expect(attributes.map(({ value }) => value)).toEqual([
    ...[{ doubleValue: 'NaN' }, { doubleValue: '-Infinity' }, { doubleValue: 0.5 }],
    ...[{ stringValue: '10' }, { arrayValue: { values: [{}] } }],
  ]);
});

test("the app's keys in the storage are never read", async (t) => {
  const { open, start, collector } = await setUp(t, unavailable);
  const page = await open(false);
  await page.evaluate(`localStorage.session = 'theirs'; var asked = [];
    var watched = new Proxy(localStorage, { get: (storage, key) => typeof storage[key] === 'function'
      ? (...args) => (asked.push(args[0]), storage[key](...args)) : (asked.push(key), storage[key]) });
    void Object.defineProperty(window, 'localStorage', { value: watched })`);
  await start(page);
  await page.evaluate(`capture(new Error('kept'))`);
  await spooled(page, 1);
  collector.behaviour = undefined;
  await delivered(page, collector);
  expect(new Set(await page.evaluate(`asked.map((key) => key.split(' ')[0])`))).toEqual(new Set(['tracefault.v1']));
});

test("a site's catch-all page is not taken for an acknowledgement", async (t) => {
  const { open } = await setUp(t, (_, response) => response.end('\n<!doctype html><div id="root"></div>'));
  const page = await open();
  expect(await page.evaluate(`capture(new Error('astray')); flush(20000)`)).toBe(false);
  expect(await page.evaluate('diagnostics()')).toMatchObject({
    sent: 0,
    dropped: 1,
    lastError: expect.stringContaining('answered 200 HTML'),
  });
});

test.for([
  [
    'blocked',
    `for (const name of ['localStorage', 'sessionStorage', 'indexedDB'])
    Object.defineProperty(window, name, { get() { throw new DOMException('Access is denied', 'SecurityError'); } })`,
  ],
  [
    'full',
    `for (let size = 2 ** 22, key = 0; size >= 1; ) try { localStorage.setItem(key++, 'x'.repeat(size)); } catch { size /= 2; }`,
  ],
])('with storage that is %s, errors wait in memory', async ([, spoil], t) => {
  const { open, start, collector } = await setUp(t, unavailable);
  const page = await open(false);
  await page.evaluate(`{ ${spoil} }; 0`);
  await start(page);
  expect(await page.evaluate(`capture(new Error('kept')); flush(200)`)).toBe(false);
  expect(await page.evaluate('diagnostics()')).toMatchObject({ pending: 1, spooled: 0, dropped: 0 });
  collector.behaviour = undefined;
  await delivered(page, collector);
  expect(collector.messages()).toEqual(['kept']);
});

test("a long outage leaves most of the origin's storage to the app, and counts what it costs", async (t) => {
  const { open, collector } = await setUp(t, unavailable);
  const page = await open({ rateLimit: false });
  await page.evaluate(
    `for (let i = 0; i < 400; i++) capture(new Error('outage'), { context: { text: 'lorem '.repeat(1200) } }); flush(100)`,
  );
  expect(JSON.stringify(await stored(page)).length).toBeLessThan(2 ** 21);
  collector.behaviour = undefined;
  await page.evaluate('flush(20000)');
  const { sent, dropped, pending } = await page.evaluate<Record<string, number>>('diagnostics()');
  expect({ sent, total: sent + dropped, pending }).toEqual({ sent: collector.logs.length, total: 400, pending: 0 });
});

test('our own failing requests cause no report, no breadcrumb and no uncaught error', async (t) => {
  const { open, collector } = await setUp(t);
  const page = await open({ sourcemaps: true });
  const uncaught: Error[] = [];
  page.on('pageerror', (error) => uncaught.push(error));
  // The chunk that maps frames does not load either.
  await page.route('**/assets/*', (route) => route.abort());
  collector.behaviour = (_, response) => collector.requests.length < 3 && response.destroy();
  await page.evaluate(`capture(new Error('first'))`);
  await arrival(collector, 1);
  await page.evaluate(`capture(new Error('second'))`);

  const logs = await delivered(page, collector);
  expect(collector.messages()).toEqual(['first', 'second']);
  expect(logs[1].report.breadcrumbs ?? []).toEqual([]);
  expect(collector.requests.filter(({ headers }) => headers.traceparent)).toEqual([]);
  expect(uncaught).toEqual([]);
});

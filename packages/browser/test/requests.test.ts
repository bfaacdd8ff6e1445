import { expect, test } from 'vitest';
import { arrival, consoleOf, delivered, useApp } from './site.ts';

const setUp = useApp();
const TRACEPARENT = /^00-[0-9a-f]{32}-[0-9a-f]{16}-01$/;

test('traceparent goes to the same origin and to listed ones, and to no other', async (t) => {
  const { open, site, newSite } = await setUp(t);
  const [listed, other] = [await newSite(), await newSite()];
  const page = await open({ propagateTo: [listed.url] });
  const lookalike = `${other.url}/api/200?next=${listed.url}/`;
  for (const url of ['/api/200', `${listed.url}/api/200`, lookalike, lookalike.slice('http:'.length)]) {
    await page.evaluate(`(async (url) => {
      await fetch(url); await fetch(new Request(url)); await fetch(new URL(url, origin)); await xhr(url);
    })('${url}')`);
  }
  const headers = ({ requests }: typeof site) =>
    requests.filter(({ method }) => method === 'GET').map((request) => request.headers.traceparent);
  for (const each of [site, listed]) expect(headers(each)).toEqual(Array(4).fill(expect.stringMatching(TRACEPARENT)));
  expect(headers(other)).toEqual(Array(8).fill(undefined));
  expect(other.requests.filter(({ method }) => method === 'OPTIONS')).toEqual([]);
});

test("the app's own traceparent is left as it is", async (t) => {
  const { open, site } = await setUp(t);
  const traceparent = `00-${'a'.repeat(32)}-${'b'.repeat(16)}-01`;
  await (
    await open()
  ).evaluate(`(async (headers) => {
    await fetch('/api/200', { headers }); await fetch(new Request('/api/200', { headers })); await xhr('/api/200', headers);
  })({ TraceParent: '${traceparent}' })`);
  expect(site.requests.map(({ headers }) => headers.traceparent)).toEqual(Array(3).fill(traceparent));
});

test.for([
  ['a 500 from fetch', `fetch('/api/500').then((response) => response.text()).then(() => fail('failed'))`],
  ['a 500 from XHR', `xhr('/api/500').then(() => fail('failed'))`],
  ['a dropped connection', `fetch('/api/drop')`],
  [
    'a 500 beside a request that succeeds',
    `fetch('/api/500').then(() => fetch('/api/200')).then(() => fail('failed'))`,
  ],
])('an error after %s is on the trace of that request', async ([, scenario], t) => {
  const { open, site, collector } = await setUp(t);
  await (await open()).evaluate(`void ${scenario}`);
  const [{ traceId }] = await arrival(collector, 1);
  expect(site.requests[0].headers.traceparent).toContain(`00-${traceId}-`);
});

test('withSpan sends a failed span, which its requests and its error name', async (t) => {
  const { open, site, collector } = await setUp(t);
  const page = await open();
  const message = await page.evaluate(
    `withSpan('check out', async () => { await fetch('/api/200'); fail('declined'); }).catch((error) => error.message)`,
  );
  expect(message).toBe('declined');
  const logs = await delivered(page, collector);
  const span = collector.spans.find(({ name }) => name === 'check out')!;
  expect(span).toMatchObject({ status: { code: 2, message: 'declined' }, events: [{ name: 'exception' }] });
  expect(logs).toMatchObject([{ traceId: span.traceId, spanId: span.spanId }]);
  expect(site.requests[0].headers.traceparent).toContain(span.traceId);
});

// Each is run before and after `init`, and has to end in the same way and send the same request.
const USES = [
  `fetch()`,
  `fetch('http://')`,
  `fetch('/api/200', null).then((r) => r.status)`,
  `fetch('/api/200', 5)`,
  `fetch('/api/200', { headers: { 'bad name': '1' } })`,
  `fetch('/api/200', { headers: null })`,
  `fetch('/api/200', { body: 'on a GET' })`,
  `fetch('/api/drop')`,
  `fetch('/api/hang', { signal: AbortSignal.abort('why') })`,
  `fetch('data:,text').then((r) => r.text())`,
  `fetch({ toString: () => '/api/202' }).then((r) => r.status)`,
  `fetch.call({}, '/api/200')`,
  `fetch('/api/200', { mode: 'no-cors' }).then((r) => r.type)`,
  `fetch('/api/500').then((r) => [r.status, r.bodyUsed, r.url, r instanceof Response])`,
  `fetch('/api/200', { method: 'PUT', body: 'a', headers: [['x-a', '1'], ['x-a', '2']] }).then((r) => r.text())`,
  `fetch('/api/200', Object.create({ method: 'POST', body: 'inherited', headers: { 'x-a': '1' } })).then((r) => r.text())`,
  `fetch('/api/200', new Request('/', { method: 'POST', headers: { 'x-a': '1' } })).then((r) => r.status)`,
  `{ const init = { headers: new Headers({ 'x-a': '1' }) }; fetch('/api/200', Object.freeze(init)).then(() => [...init.headers]) }`,
  `{ const q = new Request('/api/200', { method: 'POST', body: 'b', headers: { 'x-a': '1' } }); fetch(q).then(async (r) => [await r.text(), q.bodyUsed, [...q.headers]]) }`,
  `fetch(new Request('/api/200', { headers: { 'x-a': '1' } }), { headers: { 'x-b': '2' } }).then((r) => r.status)`,
  `fetch(new Request('/api/200', { referrerPolicy: 'no-referrer' })).then((r) => r.status)`,
  `fetch(new Request('/api/200', { referrer: '/elsewhere' })).then((r) => r.status)`,
  `fetch('/api/200', { method: 'POST', body: new URLSearchParams({ a: '1' }) }).then((r) => r.text())`,
  `new XMLHttpRequest().send()`,
  `new XMLHttpRequest().open('GET')`,
  `new XMLHttpRequest().open('GET', 'http://')`,
  `{ const x = new XMLHttpRequest(); x.open('POST', '/api/201', false); x.send('sync'); [x.status, x.responseText, Reflect.ownKeys(x).length] }`,
  `{ const x = new XMLHttpRequest(); x.open('GET', '/api/200', false); x.send(); x.open('GET', '/api/404', false); x.send(); x.status }`,
  `{ const x = new XMLHttpRequest(), seen = []; x.onreadystatechange = () => seen.push(x.readyState); x.open('GET', '/api/200'); x.send(); new Promise((done) => (x.onloadend = () => done(seen))) }`,
  `history.pushState({ a: 1 }, '', '/')`,
  `history.replaceState({ a: 2 }, ''); history.state`,
  `history.pushState(null, '', 'http://localhost/')`,
  `history.pushState()`,
  `console.log('%s', 'text', Object.create(null), Symbol('s'), 1n)`,
  `{ let read = 0; console.warn({ get a() { return ++read; }, toJSON: () => ++read }); read }`,
  `[fetch, history.pushState, XMLHttpRequest.prototype.open, XMLHttpRequest.prototype.send, console.error].map((f) => [f.name, f.length])`,
  `[Object.keys(history), onerror, onunhandledrejection, Error.stackTraceLimit]`,
];

test('patched APIs return, throw, log and send what they did before', async (t) => {
  const { open, start, site, collector } = await setUp(t);
  const page = await open(false);
  const lines = consoleOf(page);
  const observe = async () => {
    const seen: Record<string, unknown> = {};
    for (const use of USES) {
      const outcome = await page.evaluate(`(async () => {
        let result;
        try { result = (0, eval)(${JSON.stringify(use)}); } catch (error) { return { threw: String(error) }; }
        try { return { gave: await result }; } catch (error) { return { rejected: String(error) }; }
      })()`);
      // Chromium sends a request again when a reused connection is dropped.
      const request = site.requests.splice(0).at(-1);
      seen[use] = { outcome, request: request && { ...request, headers: { ...request.headers, traceparent: '' } } };
    }
    return { seen, lines: lines.splice(0).sort() };
  };
  const before = await observe();
  await start(page);
  expect(await observe()).toEqual(before);
  expect(await delivered(page, collector)).toEqual([]);
});

const GLOBALS = `[window, console, history, History.prototype, XMLHttpRequest.prototype, EventTarget.prototype].flatMap(
  (owner) => Object.entries(Object.getOwnPropertyDescriptors(owner)).filter(([, { value }]) => typeof value === 'function'))`;

test('shutdown delivers what is pending, restores every API and stops listening, also after a second init', async (t) => {
  const { open, start, collector, site } = await setUp(t);
  const page = await open(false);
  await page.evaluate(`var before = ${GLOBALS};
    document.changed = () => ${GLOBALS}.filter(([name, now]) => !before.some(([, then]) => then.value === now.value && then.enumerable === now.enumerable)).map(([name]) => name); 0`);
  await start(page);
  await start(page);
  expect(await page.evaluate('document.changed()')).toEqual(
    expect.arrayContaining(['fetch', 'send', 'pushState', 'error']),
  );
  await page.evaluate(`reportError(new Error('before')); sdk.shutdown()`);
  expect(collector.messages()).toEqual(['before']);
  expect(await page.evaluate('document.changed()')).toEqual([]);

  await page.evaluate(`reportError(new Error('after')); reject('after'); fetch('/api/200').then(() => {})`);
  expect(site.requests[0].headers).not.toHaveProperty('traceparent');
  await start(page);
  await page.evaluate(`capture(new Error('again'))`);
  await delivered(page, collector);
  expect(collector.messages()).toEqual(['before', 'again']);
});

test("shutdown leaves another library's later patch in place, and ours beneath it does nothing", async (t) => {
  const { open, site } = await setUp(t);
  const page = await open();
  await page.evaluate(`var ours = fetch, theirs = (window.fetch = (...args) => ours(...args)); sdk.shutdown()`);
  expect(await page.evaluate(`fetch('/api/200').then((r) => [r.status, fetch === theirs])`)).toEqual([200, true]);
  expect(site.requests[0].headers).not.toHaveProperty('traceparent');
});

import { expect, test } from 'vitest';
import { arrival, consoleOf, delivered, useApp } from './site.ts';

const setUp = useApp();
const TRACEPARENT = /^00-[0-9a-f]{32}-[0-9a-f]{16}-01$/;
const OWN_ORIGIN = { propagateTo: ['/'] };

test('traceparent goes to listed origins, and to no other, not even the same one', async (t) => {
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
  expect(headers(listed)).toEqual(Array(4).fill(expect.stringMatching(TRACEPARENT)));
  expect(headers(site)).toEqual(Array(4).fill(undefined));
  expect(headers(other)).toEqual(Array(8).fill(undefined));
  expect(other.requests.filter(({ method }) => method === 'OPTIONS')).toEqual([]);
});

test("the app's own traceparent is left as it is", async (t) => {
  const { open, site } = await setUp(t);
  const traceparent = `00-${'a'.repeat(32)}-${'b'.repeat(16)}-01`;
  await (
    await open(OWN_ORIGIN)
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
  await (await open(OWN_ORIGIN)).evaluate(`void ${scenario}`);
  const [{ traceId, spanId }] = await arrival(collector, 1);
  expect(site.requests[0].headers.traceparent).toBe(`00-${traceId}-${spanId}-01`);
  await expect
    .poll(() => collector.spans, { timeout: 20_000 })
    .toMatchObject([{ name: 'GET', traceId, spanId, parentSpanId: undefined, status: { code: 2 } }]);
});

test("a request's span is sent once, and only if it is ours and an error has joined it", async (t) => {
  const { open, site, collector } = await setUp(t);
  const page = await open({ ...OWN_ORIGIN, ignore: ['RangeError'] });
  await page.evaluate(`(async () => {
    const apart = () => new Promise((done) => setTimeout(done, 1100));
    await fetch('/api/502').then(apart);
    await fetch('/api/503').then(() => capture(new RangeError('ignored'))).then(apart);
    await fetch('/api/504', { headers: { traceparent: '00-${'a'.repeat(32)}-${'b'.repeat(16)}-01' } });
    capture(new Error('theirs'));
    await fetch('/api/500?q=typed', { method: 'post' });
    capture(new Error('first')); capture(new Error('second'));
  })()`);
  expect(await delivered(page, collector)).toHaveLength(3);
  expect(collector.spans.map(({ attributes }) => attributes)).toEqual([
    {
      'http.request.method': 'POST',
      'url.full': `${site.url}/api/500`,
      'http.response.status_code': 500,
      'error.type': '500',
    },
  ]);
});

test('sampleRate sets the share of sampled requests, and an error keeps its trace either way', async (t) => {
  const { open, start, site, collector } = await setUp(t);
  const page = await open(false);
  await page.evaluate(`var draws = 0; Math.random = () => (draws++ % 8) / 8; 0`);
  await start(page, { ...OWN_ORIGIN, sampleRate: 0.25 });
  await page.evaluate(`Promise.all([1, 2, 3, 4].flatMap(() => [fetch('/api/200'), xhr('/api/200')]))`);
  const flags = () => site.requests.splice(0).map(({ headers }) => headers.traceparent.slice(-2));
  expect(flags().filter((flag) => flag === '01')).toHaveLength(2);

  await start(page, { ...OWN_ORIGIN, sampleRate: 0 });
  await page.evaluate(
    `withSpan('load', () => fetch('/api/200')).then(() => fetch('/api/500')).then(() => capture('x'))`,
  );
  const [{ traceId }] = await delivered(page, collector);
  expect(flags()).toEqual(['00', '00']);
  expect(collector.spans.find(({ name }) => name === 'GET')).toMatchObject({ traceId });
});

test.for([
  `fetch('/moved').then((r) => r.status)`,
  `fetch('/moved', { method: 'POST', body: 'a' }).then((r) => r.status)`,
  `xhr('/moved')`,
])('a request that is redirected to another origin works: %s', async (request, t) => {
  const { open, site, newSite } = await setUp(t);
  const storage = await newSite();
  storage.routes.get('/file', (_, response) => response.set('access-control-allow-origin', '*').send('data'));
  site.routes.all('/moved', (_, response) => response.redirect(303, `${storage.url}/file`));
  const page = await open();
  await expect(page.evaluate(`fetch('/moved', { headers: { traceparent: 'any' } })`)).rejects.toThrow('Failed');
  expect(await page.evaluate(request)).toBe(200);
});

test("the app's earlier wrapper of fetch gets every argument in its shape, and the app's own are not changed", async (t) => {
  const { open, start, site } = await setUp(t);
  const page = await open(false);
  await page.evaluate(`var next = fetch, seen = [];
    var shapeOf = (value) => value?.constructor?.name ?? String(value);
    fetch = (input, init) => {
      seen.push([shapeOf(input), input.tag, shapeOf(init), init?.retry, shapeOf(init?.headers)].filter(Boolean).join(' '));
      return next(input, init);
    }; 0`);
  const run = () =>
    page.evaluate(`(async () => {
      const [url, pairs] = ['/api/200', [['x-a', '1']]];
      class Options { #headers = pairs; get headers() { return this.#headers; } }
      const request = Object.assign(new Request(url, { headers: pairs }), { tag: 'tagged' });
      const given = [Object.freeze({ 'x-a': '1' }), Object.freeze(pairs), new Headers(pairs), new Map(pairs)];
      for (const headers of given) await fetch(new URL(url, origin), Object.freeze({ headers, retry: 3 }));
      await fetch(request);
      await fetch(request, { retry: 3 });
      await fetch(request, { headers: given[0] });
      await fetch(url, { headers: pairs.values() });
      await fetch(url, new Options());
      return [seen.splice(0), [...given, request.headers].map((headers) => [...new Headers(headers)])];
    })()`);
  const before = await run();
  site.requests.length = 0;
  await start(page, OWN_ORIGIN);
  expect(await run()).toEqual(before);
  expect(site.requests.map(({ headers }) => headers['x-a'])).toEqual(Array(9).fill('1'));
  expect(site.requests.slice(0, 7).map(({ headers }) => headers.traceparent)).toEqual(
    Array(7).fill(expect.stringMatching(TRACEPARENT)),
  );
});

test("an earlier wrapper's default headers, and the methods of its promise, stay", async (t) => {
  const { open, start, site } = await setUp(t);
  const page = await open(false);
  await page.evaluate(`var next = fetch, authorization = 'Bearer a';
    var WRAPPERS = {
      defaults: (init) => ({ headers: { authorization }, ...init }),
      merges: (init) => ({ ...init, headers: { ...init?.headers, authorization } }),
      mutates: (init = {}) => (((init.headers ??= {}).authorization = authorization), { ...init }),
    };
    fetch = (input, init) => Object.assign(next(input, WRAPPERS[input.split('?')[1]](init)), { abort: () => 'aborted' }); 0`);
  await start(page, { ...OWN_ORIGIN, endpoint: undefined });
  for (const name of ['defaults', 'merges', 'mutates']) {
    expect(await page.evaluate(`{ const p = fetch('/api/200?${name}'); p.then(p.abort) }`)).toBe('aborted');
  }
  expect(site.requests.map(({ headers }) => [headers.authorization, 'traceparent' in headers])).toEqual([
    ['Bearer a', false],
    ['Bearer a', true],
    ['Bearer a', true],
  ]);
});

test('withSpan sends a failed span, which its requests and its error name', async (t) => {
  const { open, site, collector } = await setUp(t);
  const page = await open(OWN_ORIGIN);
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

test.for([{}, OWN_ORIGIN])(
  'patched APIs return, throw, log and send what they did before, with %j',
  async (options, t) => {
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
    await start(page, options);
    expect(await observe()).toEqual(before);
    expect(await delivered(page, collector)).toEqual([]);
  },
);

const GLOBALS = `[window, console, history, History.prototype, XMLHttpRequest.prototype, EventTarget.prototype].flatMap(
  (owner) => Object.entries(Object.getOwnPropertyDescriptors(owner)).filter(([, { value }]) => typeof value === 'function'))`;

test('shutdown delivers what is pending, restores every API and stops listening, also after a second init', async (t) => {
  const { open, start, collector, site } = await setUp(t);
  const page = await open(false);
  await page.evaluate(`var before = ${GLOBALS};
    document.changed = () => ${GLOBALS}.filter(([name, now]) => !before.some(([, then]) => then.value === now.value && then.enumerable === now.enumerable)).map(([name]) => name); 0`);
  await start(page, OWN_ORIGIN);
  await start(page, OWN_ORIGIN);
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

test.for([
  [{ console: false }, 'log info warn error', 'console'],
  [{ navigation: false }, 'pushState replaceState', 'navigate'],
  [{ fetch: false }, 'fetch', 'fetch'],
  [{ xhr: false }, 'open send setRequestHeader', 'xhr'],
  [{ click: false }, '', 'click'],
  [false, 'log info warn error pushState replaceState fetch open send setRequestHeader', '.'],
])('breadcrumbs: %j leaves those APIs untouched', async ([breadcrumbs, untouched, crumb], t) => {
  const { open, start, collector } = await setUp(t);
  const page = await open(false);
  await page.evaluate(`var before = ${GLOBALS}.map(([, { value }]) => value); 0`);
  await start(page, { breadcrumbs });
  const changed = await page.evaluate(
    `${GLOBALS}.flatMap(([name, { value }]) => (before.includes(value) ? [] : name))`,
  );
  const all = 'log info warn error pushState replaceState fetch open send setRequestHeader'.split(' ');
  expect(changed.sort()).toEqual(all.filter((name) => !untouched.split(' ').includes(name)).sort());

  await page.click('#preview');
  await page.evaluate(`console.log('a'); history.pushState(null, '', '/b');
    fetch('/api/200').then(() => xhr('/api/200')).then(() => capture('failed'))`);
  const [{ report }] = await arrival(collector, 1);
  expect((report.breadcrumbs ?? []).map(({ message }) => /^\w+/.exec(message)[0])).toEqual(
    ['click', 'console', 'navigate', 'fetch', 'xhr'].filter((name) => !name.match(crumb)),
  );
});

test("shutdown leaves another library's later patch in place, and ours beneath it does nothing", async (t) => {
  const { open, site } = await setUp(t);
  const page = await open();
  await page.evaluate(`var ours = fetch, theirs = (window.fetch = (...args) => ours(...args)); sdk.shutdown()`);
  expect(await page.evaluate(`fetch('/api/200').then((r) => [r.status, fetch === theirs])`)).toEqual([200, true]);
  expect(site.requests[0].headers).not.toHaveProperty('traceparent');
});

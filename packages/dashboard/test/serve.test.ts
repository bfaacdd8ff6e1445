import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-proto';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchSpanProcessor, TracerProvider } from '@opentelemetry/sdk-trace';
import { serializeError, wrap } from '@tracefault/core';
import { expect, test, vi } from 'vitest';
import { corpusSuite } from '../../../e2e/support/corpora.ts';
import { PROTO, field, post, span, traces } from './requests.ts';
import { failure, folder, serve, tracefault } from './serving.ts';

vi.setConfig({ testTimeout: 90_000 });

const stack = (name) => readFileSync(join(import.meta.dirname, 'stacks', name), 'utf8');

test('errors from plain OpenTelemetry SDKs are grouped, with their causes and traces, and outlive a restart', async () => {
  const server = await serve(['--print'], {}, join(folder(), 'new'));
  expect(readFileSync(join(server.data, '.gitignore'), 'utf8')).toBe('*\n');
  const exporter = new OTLPTraceExporter({ url: `${server.url}/v1/traces` });
  const resource = resourceFromAttributes({ 'service.name': 'orders' });
  const provider = new TracerProvider({ resource, spanProcessors: [new BatchSpanProcessor({ exporter })] });
  const errors = [1, 2, 3].map((order) => new RangeError(`order ${order} is too large`));
  for (const error of [...errors, { name: 'Java', message: 'failed', stack: stack('java.txt') }]) {
    const active = provider.getTracer('test').startSpan('GET /orders');
    active.recordException(error);
    active.end();
  }
  await provider.shutdown();
  expect(await server.stop()).toMatchObject({ status: 0, stderr: '', stdout: expect.stringContaining('order 2 is') });

  const { api } = await serve([], {}, server.data);
  const { issues, states } = await api('/issues?sort=count');
  expect(issues).toMatchObject([{ type: 'RangeError', count: 3, service: 'orders', state: 'open' }, { count: 1 }]);
  expect([states.open, issues[0].trend.length, issues[0].trend.reduce((a, b) => a + b)]).toEqual([2, 24, 3]);
  const [event] = (await api(`/issues/${issues[1].id}/events`)).events;
  expect(event.report.layers.map(({ relation }) => relation)).toContain('cause');
  expect(await api(`/traces/${event.traceId.toUpperCase()}`)).toMatchObject({
    spans: [{ name: 'GET /orders' }],
    events: [{ id: event.id }],
    truncated: { spans: false, events: false },
  });
});

test('a resolved issue regresses when it happens again, but not for a retry, a late event or a fast clock', async () => {
  const { api, patch, send } = await serve();
  const first = [failure('Boom'), failure('Boom', {}, Date.now() + 86_400_000)];
  await send(first);
  const [{ id, lastSeen }] = (await api('/issues')).issues;
  expect(Date.parse(lastSeen)).toBeLessThanOrEqual(Date.now());
  expect(await patch(`/issues/${id}`, { state: 'resolved' })).toMatchObject({ id, state: 'resolved', count: 2 });

  await send(first);
  await send([failure('Boom', {}, Date.now() - 60_000)]);
  expect(await api(`/issues/${id}`)).toMatchObject({ state: 'resolved', count: 3 });
  await send([failure('Boom', {}, Date.now() + 10)]);
  expect((await api('/issues?state=open')).issues).toMatchObject([{ id, state: 'regressed', count: 4 }]);
  expect(await patch('/issues', { ids: [id], state: 'muted' })).toMatchObject({ issues: [{ id, state: 'muted' }] });
});

test('the API joins records, searches, pages and explains bad input', async () => {
  const { url, api, send } = await serve(['--trace-url', 'http://jaeger.test/trace/{traceId}']);
  const report = JSON.stringify(serializeError(wrap(new TypeError('no cart'), 'check out', { userId: 42 })));
  const shared = { 'tracefault.id': 'a/1', 'exception.type': 'TypeError', 'exception.message': 'check out: no cart' };
  const times = [3, 2, 1].map((ago) => Date.now() - ago * 1000);
  await Promise.all([
    post(`${url}/v1/traces`, traces([span(shared)])),
    send([failure('TypeError', { ...shared, 'tracefault.report': report })]),
    ...times.map((time) => send([failure('Slow', { 'tracefault.id': `t${time}` }, time)], { 'service.name': 'cart' })),
  ]);
  const types = async (query) => (await api(`/issues?${query}`)).issues.map(({ type, count }) => `${count} ${type}`);
  expect(await types('q=userId:42 NO cart')).toEqual(['1 TypeError']);
  expect(await types('q=userId:43')).toEqual([]);
  expect(await types('service=cart&state=&q=')).toEqual(['3 Slow']);
  expect(await api('/events/a%2F1')).toMatchObject({ whole: true, facets: { userId: '42' }, older: null });

  const { issues, next } = await api('/issues?sort=count&limit=1');
  expect(await types(`sort=count&cursor=${next}`)).toEqual(['1 TypeError']);
  const page = await api(`/issues/${issues[0].id}/events?limit=2`);
  const rest = await api(`/issues/${issues[0].id}/events?cursor=${page.next}`);
  const [oldest, middle, newest] = times.map((time) => `t${time}`);
  expect([...page.events, ...rest.events].map(({ id }) => id)).toEqual([newest, middle, oldest]);
  expect(await api(`/events/${middle}`)).toMatchObject({ older: oldest, newer: newest });
  expect((await api(`/issues/${issues[0].id}?range=7d`)).series.counts.reduce((a, b) => a + b)).toBe(3);
  expect(await api('/overview')).toMatchObject({ services: ['cart', 'shop'], ingestKey: false });

  for (const [path, body, status, detail] of [
    ['/issues?sort=best', undefined, 400, '"sort" must be one of lastSeen'],
    ['/issues?limit=0', undefined, 400, '"limit" must be'],
    ['/issues?cursor=x', undefined, 400, '"cursor" must be'],
    ['/traces/1', undefined, 400, '32 hex digits'],
    ['/issues/none', undefined, 404, 'no issue none'],
    ['/issues/none', '{"state":"regressed"}', 400, '"state" must be one of open'],
    ['/issues', '{"state":"open"}', 400, '"ids" is missing'],
    ['/issues', '{', 400, 'not JSON'],
    ['/nothing', undefined, 404, 'no GET /api/nothing'],
  ]) {
    const response = await fetch(`${url}/api${path}`, { method: body ? 'PATCH' : 'GET', body });
    expect(response.headers.get('content-type')).toBe('application/problem+json');
    expect(await response.json()).toMatchObject({ status, detail: expect.stringContaining(detail) });
  }
});

test('a compression bomb and deep nesting are refused by a server with a 64 MiB heap', async () => {
  const { url, send } = await serve([], { NODE_OPTIONS: '--max-old-space-size=64' });
  const bomb = Buffer.concat(Array(1024).fill(gzipSync(Buffer.alloc(2 ** 23, ' '))));
  let nested = Buffer.alloc(0);
  for (let level = 0; level < 1000; level++) nested = field(5, field(1, nested));
  const statuses = [
    await post(`${url}/v1/logs`, bomb, { 'content-encoding': 'gzip' }),
    await post(`${url}/v1/logs`, `{"x":${'['.repeat(1e7)}`),
    await post(`${url}/v1/logs`, field(1, field(2, field(2, field(5, nested)))), PROTO),
    await send([failure('Boom')]),
    await fetch(`${url}/healthz`),
  ].map(({ status }) => status);
  expect(statuses).toEqual([413, 400, 400, 200, 200]);
});

test('what prevents a start is one line, without secrets', async () => {
  const { url, data } = await serve();
  writeFileSync(join(data, 'file'), '');
  const cases = [
    [['--port', new URL(url).port], {}, 'already in use'],
    [['--data', data], {}, 'another tracefault serve'],
    [['--data', join(data, 'file', 'data')], {}, 'choose another with --data'],
    [['--store', 'mysql://me:hunter2@127.0.0.1'], {}, 'unknown kind of store, "mysql://"'],
    [['--host', '0.0.0.0'], { TRACEFAULT_TOKEN: ' ' }, 'set TRACEFAULT_TOKEN'],
    [['--max-new-issues', '0'], {}, 'a whole number above 0'],
    [['--retention-issue-days', 'soon'], {}, 'TRACEFAULT_RETENTION_ISSUE_DAYS'],
    [[], { TRACEFAULT_RETENTION_SIZE: '500' }, 'such as 500MB'],
    [['--database=clickhouse://me:hunter2@127.0.0.1'], {}, "unknown option '--database=clickhouse://…"],
    [['--webhook', 'hunter2'], {}, '--webhook (or TRACEFAULT_WEBHOOK) must be'],
  ];
  for (const [flags, env, message] of cases) {
    const result = await tracefault(['serve', '--port', '0', '--data', folder(), ...flags], env).ended;
    expect(result).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(/^tracefault: .*\n$/) });
    expect(result.stderr).toContain(message);
    expect(result.stderr).not.toContain('hunter2');
  }
});

corpusSuite('otlp', (corpus) => {
  test('serve accepts every request', async () => {
    const { url } = await serve();
    for (const [file, signal] of Object.entries({ trace: 'traces', logs: 'logs', events: 'logs' })) {
      const response = await post(`${url}/v1/${signal}`, readFileSync(join(corpus, `${file}.json`)));
      expect([response.status, await response.json()]).toEqual([200, {}]);
    }
  });
});

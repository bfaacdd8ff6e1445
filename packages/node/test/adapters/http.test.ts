import { randomBytes } from 'node:crypto';
import { type TestContext, test, vi } from 'vitest';
import { startCollector } from '../../../../e2e/support/collector.ts';
import { scratchApp } from '../app.ts';
import { SERVERS, SHARED } from './servers.ts';

const CALLER = '00f067aa0ba902b7';
const ROUTE = '/shops/:shop/do/:what';

async function serve(name: keyof typeof SERVERS, env: NodeJS.ProcessEnv, { onTestFinished }: TestContext) {
  const collector = await startCollector(undefined, onTestFinished);
  const app = scratchApp({ 'shared.js': SHARED, 'main.js': SERVERS[name] }, onTestFinished);
  const { output } = app.launch('main.js', { env: { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, ...env } });
  const port = await vi.waitFor(
    () => /port (\d+)/.exec(output.stdout)?.[1] ?? Promise.reject(new Error(output.stderr)),
    50_000,
  );

  async function post(path: string, body = '{}') {
    const traceId = randomBytes(16).toString('hex');
    const headers = { traceparent: `00-${traceId}-${CALLER}-01`, 'content-type': 'application/json' };
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method: 'POST', headers, body });
    const text = await response.text().catch(() => 'cut off');
    // A request groups spans by their instrumentation, so they arrive in any order. Here the server's comes last.
    const isServer = (span) => Number(span.parentSpanId === CALLER);
    const spans = () =>
      collector.spans.filter((span) => span.traceId === traceId).sort((a, b) => isServer(a) - isServer(b));
    return {
      traceId,
      text,
      status: response.status,
      headers: Object.fromEntries(response.headers),
      spans,
      span: () => spans().find((span) => span.parentSpanId === CALLER),
      logs: () => collector.logs.filter((log) => log.traceId === traceId),
    };
  }
  const act = (what: string, id?: string) => post(`/shops/42/do/${what}`, JSON.stringify({ id }));
  return { collector, output, post, act };
}

const CASES = (Object.keys(SERVERS) as (keyof typeof SERVERS)[])
  .flatMap((name) => (['with', 'without'] as const).map((mode) => ({ name, mode })))
  .filter(({ name, mode }) => !(name.includes('alone') && mode === 'without'));

test.concurrent.for(CASES)('$name, $mode HTTP instrumentation', async ({ name, mode }, context) => {
  const expect = context.expect.soft;
  const { post, act, output, collector } = await serve(name, { INSTRUMENT: mode === 'with' ? '1' : '' }, context);
  const [down, missing, text, upstream] = await Promise.all(
    ['down', 'missing', 'text', 'upstream'].map((what) => act(what)),
  );
  const ok = await post('/shops/42/do/ok?page=2&token=plum-orchard-7');
  const refused = await post('/refuse');
  const unknown = await post('/nowhere');
  const malformed = name === 'Hono' ? undefined : await post('/shops/42/do/ok', '{');
  const started = name === 'Hono' ? undefined : await post('/started');
  const mounted = name.startsWith('Express') ? await post('/admin/jobs/7') : undefined;
  const filtered = name.startsWith('Express') ? undefined : await post('/filtered');
  const many = await Promise.all(Array.from({ length: 30 }, (_, id) => act('own', `r${id}`)));
  expect((await act('flush')).text).toBe('true');

  expect(ok).toMatchObject({ status: 200, text: 'fine' });
  expect(ok.spans().map((span) => span.name)).toEqual(['inner', `POST ${ROUTE}`]);
  expect(ok.spans()[0]?.parentSpanId).toBe(ok.span()?.spanId);
  expect(ok.span()).toMatchObject({
    status: { code: 0 },
    attributes: { 'http.route': ROUTE, 'url.path': '/shops/42/do/ok', 'http.response.status_code': 200 },
  });
  if (mode === 'without') expect(ok.span()?.attributes['url.query']).toMatch(/^page=2&token=(?!plum)/);

  expect(down!.headers).toMatchObject({ 'content-type': 'application/problem+json', 'x-kept': 'yes' });
  expect(down!.headers).not.toHaveProperty('content-disposition');
  const problem = {
    type: 'about:blank',
    title: 'Service Unavailable',
    detail: 'Service unavailable',
    kind: 'unavailable',
  };
  expect([down!.status, JSON.parse(down!.text)]).toEqual([503, { ...problem, status: 503, traceId: down!.traceId }]);
  expect(down!.logs().map((log) => log.body)).toEqual(['load user: replica 7 is down']);
  expect(down!.spans()).toHaveLength(2);
  expect(down!.span()).toMatchObject({
    name: `POST ${ROUTE}`,
    status: { code: 2, message: 'load user: replica 7 is down' },
    attributes: { 'error.type': 'db.down', 'http.route': ROUTE, 'http.response.status_code': 503 },
    events: [{ name: 'exception' }],
  });

  expect(JSON.parse(missing!.text)).toMatchObject({ status: 404, code: 'user.not_found', detail: 'No such user' });
  const clientError = { status: { code: 0 }, events: [], attributes: { 'error.type': 'user.not_found' } };
  expect(missing!.spans()).toMatchObject([clientError, clientError]);

  expect([text!.status, text!.logs().length]).toEqual([500, 1]);
  expect([upstream!.status, upstream!.headers['x-theirs']]).toEqual([500, undefined]);
  expect(refused).toMatchObject({ status: 401, headers: { 'www-authenticate': 'Basic' } });
  if (name === 'Hono') expect(refused.text).toBe('no');
  else expect(JSON.parse(refused.text).detail).toBe('Sign in first');
  expect([unknown.status, unknown.span()?.name]).toEqual([404, 'POST']);
  if (malformed) expect(JSON.parse(malformed.text)).toMatchObject({ status: 400, traceId: malformed.traceId });
  if (started) expect([started.text, started.span()?.status.message]).toEqual(['cut off', 'too late']);
  if (mounted) expect(mounted.span()?.name).toBe('POST /admin/jobs/:id');
  if (filtered) expect(filtered).toMatchObject({ status: 418, text: 'mine' });

  for (const [id, each] of many.entries()) {
    expect(each.logs()).toMatchObject([
      { report: { context: { id: `r${id}` }, breadcrumbs: [{ message: `r${id}` }] } },
    ]);
  }
  const reported = [down, text, upstream, started, mounted, !/^(Nest|Koa)/.test(name) && filtered, ...many];
  expect(collector.logs).toHaveLength(reported.filter(Boolean).length);
  expect(output.stderr).toBe('');
});

test.concurrent('errorHandler with no span at all answers with a trace that holds the report', async (context) => {
  const { expect } = context;
  const { act, collector } = await serve('Express with errorHandler alone', {}, context);
  const [down, missing, plain] = [await act('down'), await act('missing'), await act('own', 'a')];
  await act('flush');
  expect(missing.status).toBe(404);
  expect(collector.logs.map((log) => log.traceId).sort()).toEqual(
    [JSON.parse(down.text).traceId, plain.traceId].sort(),
  );
  expect(plain.span()).toMatchObject({ name: `POST ${ROUTE}`, status: { code: 2, message: 'failed a' } });
});

test.concurrent('shouldReport makes a 4xx a failure, once', async (context) => {
  const { act, post } = await serve('Fastify', { REPORT_ALL: '1' }, context);
  const requests = [await act('missing'), await post('/refuse')];
  await act('flush');
  for (const each of requests) context.expect([each.logs().length, each.span()?.status.code]).toEqual([1, 2]);
});

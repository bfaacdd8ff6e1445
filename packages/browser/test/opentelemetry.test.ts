import { expect, test, vi } from 'vitest';
import { arrival, delivered, useApp } from './site.ts';

const setUp = useApp('otel');

test.for(['before', 'after'])(
  'the web SDK, started %s init, carries the spans and shares its traces',
  async (order, t) => {
    const { open, start, collector, site } = await setUp(t);
    const page = await open(order === 'after' && { propagateTo: ['/'] }, '/otel.html');
    await page.evaluate(`startOpenTelemetry('${collector.url}')`);
    if (order === 'before') await start(page, { propagateTo: ['/'] });

    await page.evaluate(`tracer.startActiveSpan('theirs', (span) => {
    capture(new Error('in their span'));
    try { withSpan('ours', () => { throw new RangeError('in our span'); }); } catch {}
    span.end();
  })`);
    await page.evaluate(
      `fetch('/api/500').then((response) => response.text()).then(() => capture(new TypeError('after a request')))`,
    );
    await page.evaluate(`xhr('/api/200')`);
    const logs = await delivered(page, collector);
    await vi.waitFor(
      () => expect(collector.spans.map(({ name }) => name).sort()).toEqual(['GET', 'ours', 'theirs']),
      20_000,
    );

    const [request, ours, theirs] = collector.spans.toSorted((a, b) => (a.name < b.name ? -1 : 1));
    expect(ours).toMatchObject({ traceId: theirs.traceId, parentSpanId: theirs.spanId, resource: theirs.resource });
    const logOf = (message: string) => logs.find((log) => log.body === message)!;
    for (const [span, log] of [
      [theirs, logOf('in their span')],
      [ours, logOf('in our span')],
    ] as const) {
      expect(span.events).toMatchObject([
        { name: 'exception', attributes: { 'tracefault.id': log.attributes['tracefault.id'] } },
      ]);
      expect(log).toMatchObject({ traceId: span.traceId, spanId: span.spanId });
    }
    expect(site.requests[0].headers.traceparent).toBe(`00-${request.traceId}-${request.spanId}-01`);
    expect(site.requests[1].headers.traceparent).toMatch(/^00-\w{32}-\w{16}-01$/);
    expect(logOf('after a request').traceId).toBe(request.traceId);
    expect(logs).toHaveLength(3);
  },
);

test("without an endpoint, errors go out through the page's logger provider", async (t) => {
  const { open, start, collector } = await setUp(t);
  const page = await open(false, '/otel.html');
  await page.evaluate(`startOpenTelemetry('${collector.url}', true)`);
  await start(page, { endpoint: undefined });
  await page.evaluate(`capture(new Error('through theirs')); flush()`);
  expect(await arrival(collector, 1)).toMatchObject([
    { eventName: 'exception', report: { layers: [{ message: 'through theirs' }] } },
  ]);
  expect(await page.evaluate('diagnostics().route')).toBe('logger-provider');
});

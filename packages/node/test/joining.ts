import { once } from 'node:events';
import { createServer } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { type TestContext, describe, expect, test } from 'vitest';
import { startCollector } from '../../../e2e/support/collector.ts';
import { scratchApp } from './app.ts';

/** Where a line of OpenTelemetry's SDK is installed, and the Node that runs it. */
export interface Line {
  parent?: string;
  node?: string;
  /** The module that exports `logs` on this line. */
  logsApi: string;
}

const HEAD = `import { createRequire } from 'node:module';
import { trace, propagation } from '@opentelemetry/api';
import { capture, diagnostics, flush, init, withSpan } from '@tracefault/node';
const require = createRequire(import.meta.url);
const seen = { spans: [], logs: [] };
const keep = (list, shape) => ({ export(items, done) { list.push(...items.map(shape)); done({ code: 0 }); }, async shutdown() {}, async forceFlush() {} });
function startApp({ logs = true, ...more } = {}) {
  const { NodeSDK } = require('@opentelemetry/sdk-node');
  const { BatchLogRecordProcessor } = require('@opentelemetry/sdk-logs');
  const exporter = keep(seen.logs, (log) => ({ body: log.body, traceId: log.spanContext?.traceId }));
  new NodeSDK({
    resourceDetectors: [{ detect: () => ({ attributes: { 'service.name': 'theirs', team: 'blue' } }) }],
    traceExporter: keep(seen.spans, ({ name, events }) => ({ name, reports: events.map((event) => 'tracefault.report' in event.attributes) })),
    logRecordProcessors: logs ? [new BatchLogRecordProcessor({ exporter })] : [],
    metricReaders: [],
    ...more,
  }).start();
}
const fail = () => withSpan('job', (span) => { seen.traceId = span.spanContext().traceId; capture(new Error('boom')); });
process.on('exit', () => console.log(JSON.stringify({ ...seen, ...diagnostics() })));
`;

/** Declares the tests of joining and of starting OpenTelemetry's SDK, which hold on both of its lines. */
export function testJoining({ parent, node, logsApi }: Line): void {
  async function run({ onTestFinished }: TestContext, body: string, env: NodeJS.ProcessEnv = {}) {
    const collector = await startCollector(undefined, onTestFinished);
    const app = scratchApp({ 'main.js': HEAD + body }, onTestFinished, parent);
    const seen = await app.run('main.js', { node, env: { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, ...env } });
    return { collector, seen };
  }
  const NO_ENDPOINT = { OTEL_EXPORTER_OTLP_ENDPOINT: '' };
  const JOB = { name: 'job', reports: [false] };

  describe.concurrent("with the app's own SDK", () => {
    test('errors take the queue with its resource, and its provider outlives ours', async (context) => {
      const { collector, seen } = await run(
        context,
        `startApp();
         const provider = trace.getTracerProvider().getDelegate();
         const sdk = init({ release: '2.0' });
         fail();
         seen.queue = sdk.diagnostics();
         await sdk.shutdown(30_000);
         trace.getTracer('app').startSpan('later').end();
         await provider.forceFlush();`,
      );
      expect(seen).toMatchObject({
        queue: { route: 'queue', warnings: [] },
        logs: [],
        spans: [JOB, { name: 'later' }],
      });
      const resource = { 'service.name': 'theirs', team: 'blue', 'service.version': '2.0' };
      expect(collector.logs).toMatchObject([{ traceId: seen.traceId, resource }]);
      expect(collector.spans).toEqual([]);
    });

    test('without an endpoint, its logger provider delivers at a natural exit', async (context) => {
      const { seen } = await run(context, `startApp(); init(); fail();`, NO_ENDPOINT);
      const logs = [{ body: 'boom', traceId: seen.traceId }];
      expect(seen).toMatchObject({ route: 'logger-provider', sent: 1, logs, spans: [JOB] });
    });

    test('without a logger provider either, errors go on spans', async (context) => {
      const body = `startApp(); require('${logsApi}').logs.disable(); init(); fail(); capture(new Error('alone'));`;
      const { seen } = await run(context, body, NO_ENDPOINT);
      const spans = ['job', 'exception'].map((name) => ({ name, reports: [true] }));
      expect(seen).toMatchObject({ route: 'spans', sent: 2, logs: [], spans });
    });

    test('the error of an unsampled span arrives with its trace id', async (context) => {
      const body = `startApp(); init(); fail(); await flush(30_000);`;
      const { collector, seen } = await run(context, body, { OTEL_TRACES_SAMPLER: 'always_off' });
      expect(seen.spans).toEqual([]);
      expect(collector.logs).toMatchObject([{ traceId: seen.traceId }]);
    });

    test('one that starts after init takes over, with the tracers that were handed out before', async (context) => {
      const { collector, seen } = await run(
        context,
        `init();
         const early = trace.getTracer('early');
         startApp({ textMapPropagator: { inject() {}, extract: (context) => context, fields: () => ['theirs'] } });
         early.startSpan('early').end();
         require('${logsApi}').logs.getLogger('app').emit({ body: 'hello' });
         fail();
         seen.fields = propagation.fields();
         await flush(30_000);`,
      );
      expect(seen).toMatchObject({ spans: [{ name: 'early' }, JOB], logs: [{ body: 'hello' }], fields: ['theirs'] });
      expect(seen.warnings).toEqual([expect.stringContaining('register it before init')]);
      expect(collector.logs).toMatchObject([{ traceId: seen.traceId }]);
      expect(collector.spans).toEqual([]);
    });

    test('one that starts after init also takes the errors, where no endpoint was named', async (context) => {
      const { seen } = await run(context, `init(); startApp();`, NO_ENDPOINT);
      expect(seen.route).toBe('logger-provider');
    });

    test('an older copy of the API that hides its provider is named', async (context) => {
      const body = `globalThis[Symbol.for('opentelemetry.js.api.1')] = { version: '1.4.1', trace: {} };
        init(); fail(); await flush(30_000);`;
      const { collector, seen } = await run(context, body);
      expect(seen.warnings).toEqual([expect.stringMatching(/api 1\.4\.1.*npm ls/)]);
      expect(collector.messages()).toEqual(['boom']);
    });
  });

  describe.concurrent('with the SDK that init starts', () => {
    test("spans, the app's logs and errors arrive, also from a tracer of an earlier init", async (context) => {
      const { collector, seen } = await run(
        context,
        `init();
         const early = trace.getTracer('early');
         init({ service: 'ours', deadlineMs: 30_000 });
         early.startSpan('early').end();
         require('${logsApi}').logs.getLogger('app').emit({ body: 'hello' });
         fail();`,
      );
      const resource = { 'service.name': 'ours' };
      expect(seen).toMatchObject({ route: 'queue', warnings: [] });
      expect(collector.logs.map((log) => log.body).sort()).toEqual(['boom', 'hello']);
      expect(collector.spans).toMatchObject([
        { name: 'early', resource },
        { name: 'job', resource, traceId: seen.traceId, status: { code: 2 }, events: [{ name: 'exception' }] },
      ]);
    });

    test('the sampler and exception signal variables are honoured', async (context) => {
      const body = `init(); fail(); await flush(30_000);`;
      const unsampled = await run(context, body, {
        OTEL_TRACES_SAMPLER: 'traceidratio',
        OTEL_TRACES_SAMPLER_ARG: '0',
        TRACEFAULT_TRACES: 'sampled',
      });
      expect(unsampled.collector).toMatchObject({ spans: [], logs: [{ traceId: unsampled.seen.traceId }] });
      const logsOnly = await run(context, body, { OTEL_SEMCONV_EXCEPTION_SIGNAL_OPT_IN: 'logs' });
      expect(logsOnly.collector).toMatchObject({ spans: [{ events: [] }], logs: [{ body: 'boom' }] });
    });

    test('OTEL_SDK_DISABLED sends nothing', async (context) => {
      const body = `seen.sdk = init().diagnostics(); fail(); await flush();`;
      const { collector, seen } = await run(context, body, { OTEL_SDK_DISABLED: 'true' });
      expect(seen.sdk).toMatchObject({ route: 'none', warnings: ['OTEL_SDK_DISABLED is true'] });
      expect(collector.requests).toEqual([]);
    });

    test('the gRPC protocol variable leaves export to the SDK', async (context) => {
      const bodies: Record<string, string> = {};
      const server = createServer().on('stream', (stream, { ':path': path = '' }) => {
        stream.on('data', (data) => (bodies[path] = (bodies[path] ?? '') + String(data)));
        stream.on('wantTrailers', () => stream.sendTrailers({ 'grpc-status': '0' }));
        stream.on('end', () => {
          stream.respond({ 'content-type': 'application/grpc' }, { waitForTrailers: true });
          stream.end(Buffer.alloc(5));
        });
      });
      await once(server.listen(0, '127.0.0.1'), 'listening');
      context.onTestFinished(() => void server.close());
      const { seen } = await run(context, `init({ deadlineMs: 30_000 }); fail();`, {
        OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc',
        OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
      });
      expect(seen.route).toBe('logger-provider');
      expect(bodies).toEqual({
        '/opentelemetry.proto.collector.logs.v1.LogsService/Export': expect.stringContaining('boom'),
        '/opentelemetry.proto.collector.trace.v1.TraceService/Export': expect.stringContaining('job'),
      });
    });
  });

  test.concurrent.for(['', 'startApp();'])(
    "instrumentations trace the app's requests and none of ours, after: %s",
    async (before, context) => {
      const { collector, seen } = await run(
        context,
        `${before}
         const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
         init({ instrumentations: [new HttpInstrumentation({ enabled: false })] });
         const http = require('node:http');
         const server = http.createServer((request, response) => { capture(new Error('boom')); response.end(); });
         await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
         const to = { host: '127.0.0.1', port: server.address().port, agent: false };
         await new Promise((resolve) => http.get(to, (response) => response.resume().on('close', resolve)));
         await new Promise((resolve) => server.close(resolve));
         await flush(30_000);
         await flush(30_000);`,
      );
      expect([...seen.spans, ...collector.spans].map((span) => span.name)).toEqual(['GET', 'GET']);
      expect(collector.logs).toMatchObject([{ traceId: expect.stringMatching(/^[\da-f]{32}$/) }]);
    },
  );
}

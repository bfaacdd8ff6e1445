import { join } from 'node:path';
import { MockOtlpServer, normalizeLogs, normalizeTrace } from '@elastic/mockotlpserver';
import { build } from 'esbuild';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startCollector } from '../../../e2e/support/collector.ts';
import { scratchApp } from './app.ts';

const SERVICE = `import { readFile } from 'node:fs/promises';
import { init, secret, withSpan, wrap } from '@tracefault/node';

async function loadPrices(region: string): Promise<string> {
  try {
    return await readFile('no-prices.json', 'utf8');
  } catch (error) {
    throw wrap(error, 'load prices', { region, login: secret(process.env.LOGIN), apiKey: process.env.KEY });
  }
}

init({ service: 'checkout', release: '1.4.0', environment: 'prod' });
withSpan('quote', (span) => {
  console.log(JSON.stringify(span.spanContext()));
  return loadPrices('eu');
}).catch(() => {});
`;

async function runMinified(env: NodeJS.ProcessEnv) {
  const app = scratchApp({ 'main.ts': SERVICE });
  const paths = { entryPoints: [join(app.dir, 'main.ts')], outfile: join(app.dir, 'out.js') };
  await build({
    ...paths,
    bundle: true,
    minify: true,
    sourcemap: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
  return app.run('out.js', { env: { LOGIN: 'planted-login', KEY: 'planted-key', ...env } });
}

describe.each([
  ['http/protobuf', 'none'],
  ['http/json', 'gzip'],
])('over %s, compression %s', (protocol, compression) => {
  test('a wrapped error in a minified service reaches its trace whole, by an ordinary exit', async () => {
    const collector = await startCollector();
    const { traceId, spanId } = await runMinified({
      OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
      OTEL_EXPORTER_OTLP_PROTOCOL: protocol,
      OTEL_EXPORTER_OTLP_COMPRESSION: compression,
    });

    const message = "load prices: ENOENT: no such file or directory, open 'no-prices.json'";
    expect(collector.logs).toMatchObject([
      { traceId, spanId, eventName: 'exception', severityNumber: 17, body: message },
    ]);
    const [{ attributes, report, resource }] = collector.logs;
    expect(resource).toMatchObject({
      'service.name': 'checkout',
      'service.version': '1.4.0',
      'deployment.environment.name': 'prod',
    });
    expect(attributes).toMatchObject({
      'error.type': 'ENOENT',
      'tracefault.kind': 'internal',
      'tracefault.context.region': 'eu',
    });
    expect(attributes['exception.stacktrace']).toMatch(
      /at loadPrices \(main\.ts:8:11\)[^]*\nCaused by: Error \[ENOENT\]/,
    );
    expect(report.layers[0].frames![0]).toMatchObject({
      function: 'loadPrices',
      file: 'main.ts',
      line: 8,
      inApp: true,
    });
    expect(report.layers[0].frames![0].source!.line).toContain("throw wrap(error, 'load prices'");

    const shared = Object.fromEntries(Object.entries(attributes).filter(([key]) => key !== 'tracefault.report'));
    expect(collector.spans).toMatchObject([{ name: 'quote', traceId, status: { code: 2, message } }]);
    expect(collector.spans[0].events).toEqual([{ name: 'exception', attributes: shared }]);
    expect(JSON.stringify([collector.logs, collector.spans])).not.toContain('planted');
    expect(collector.requests.map(({ headers }) => headers['content-encoding'] ?? 'none')).toEqual([
      compression,
      compression,
    ]);
  });

  test('a receiver that is not ours gets the event and the record', async () => {
    const [spans, logs] = [[], []];
    const server = new MockOtlpServer({
      services: ['http'],
      httpHostname: '127.0.0.1',
      httpPort: 0,
      logLevel: 'error',
      onTrace: (trace) => spans.push(...normalizeTrace(trace).resourceSpans[0].scopeSpans[0].spans),
      onLogs: (batch) => logs.push(...normalizeLogs(batch).resourceLogs[0].scopeLogs[0].logRecords),
    });
    await server.start();
    onTestFinished(() => server.close());
    const { traceId } = await runMinified({
      OTEL_EXPORTER_OTLP_ENDPOINT: server.httpUrl.href,
      OTEL_EXPORTER_OTLP_PROTOCOL: protocol,
    });

    await expect.poll(() => [spans.length, logs.length]).toEqual([1, 1]);
    expect(spans).toMatchObject([{ traceId, events: [{ name: 'exception', attributes: { 'error.type': 'ENOENT' } }] }]);
    expect(spans[0].events[0].attributes['exception.stacktrace']).toContain('at loadPrices (main.ts:8:11)');
    expect(logs).toMatchObject([
      { traceId, attributes: { 'tracefault.id': spans[0].events[0].attributes['tracefault.id'] } },
    ]);
  });
});

test('flush delivers, shutdown stops, and init can start again', async () => {
  const collector = await startCollector();
  const result = await scratchApp({
    'main.js': `import { capture, init, withSpan } from '@tracefault/node';
      const fail = (message) => withSpan(message, () => capture(new Error(message)));
      const first = init({ service: 'first', endpoint: '${collector.url}' });
      fail('one');
      const results = [await first.flush(), first.diagnostics().sent, await first.shutdown(), await first.shutdown()];
      fail('between');
      init({ service: 'second', endpoint: '${collector.url}' });
      fail('two');
      const third = init({ service: 'third', endpoint: '${collector.url}' });
      fail('three');
      console.log(JSON.stringify(results));`,
  }).run();

  expect(result).toEqual([true, 1, true, true]);
  const pairs = [
    ['first', 'one'],
    ['second', 'two'],
    ['third', 'three'],
  ];
  expect(collector.logs.map((log) => [log.resource['service.name'], log.body]).sort()).toEqual(pairs);
  expect(collector.spans.map((span) => [span.resource['service.name'], span.name]).sort()).toEqual(pairs);
});

test("init joins the app's provider, and shutdown leaves it running", async () => {
  const collector = await startCollector();
  const spans = await scratchApp({
    'main.js': `import { NodeSDK, tracing } from '@opentelemetry/sdk-node';
      import { capture, init, withSpan } from '@tracefault/node';
      const exporter = new tracing.InMemorySpanExporter();
      new NodeSDK({ serviceName: 'theirs', spanProcessors: [new tracing.SimpleSpanProcessor(exporter)],
        logRecordProcessors: [], metricReaders: [], autoDetectResources: false }).start();
      const sdk = init({ endpoint: '${collector.url}' });
      withSpan('before', () => capture(new Error('joined')));
      await sdk.shutdown();
      withSpan('after', () => {});
      console.log(JSON.stringify(exporter.getFinishedSpans().map((span) => [span.name, span.events.length])));`,
  }).run();

  expect(spans).toEqual([
    ['before', 1],
    ['after', 0],
  ]);
  expect(collector.logs).toMatchObject([{ body: 'joined', resource: { 'service.name': 'theirs' } }]);
  expect(collector.spans).toEqual([]);
});

test('the SDK that init starts is the same whether or not a variable makes it load all of sdk-node', async () => {
  const app = scratchApp({
    'main.js': `import { createRequire } from 'node:module';
      import { propagation } from '@opentelemetry/api';
      import { logs } from '@opentelemetry/api-logs';
      import { init, withSpan } from '@tracefault/node';
      init({ deadlineMs: 30_000 });
      await withSpan('outer', async () => (await 0, withSpan('inner', () => logs.getLogger('app').emit({ body: 'hello' }))));
      const whole = Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes('exporter-zipkin'));
      console.log(JSON.stringify({ whole, fields: propagation.fields() }));`,
  });
  const observe = async (env: NodeJS.ProcessEnv) => {
    const { url, spans, logs } = await startCollector();
    const printed = await app.run('main.js', { env: { OTEL_EXPORTER_OTLP_ENDPOINT: url, ...env } });
    expect(spans).toMatchObject([{ name: 'inner', parentSpanId: spans[1].spanId }, { name: 'outer' }]);
    expect(logs).toMatchObject([{ body: 'hello', spanId: spans[0].spanId }]);
    return { ...printed, resource: { ...spans[0].resource, 'process.pid': 0 } };
  };
  const [lean, whole] = await Promise.all([observe({}), observe({ OTEL_PROPAGATORS: 'tracecontext,baggage' })]);
  expect([lean.whole, whole.whole]).toEqual([false, true]);
  expect(lean).toEqual({ ...whole, whole: false });
});

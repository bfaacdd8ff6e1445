import { describe, expect, test } from 'vitest';
import { LOGIN, proxiedApp } from './proxied-app.ts';
import { reportingApp } from './reporting-app.ts';

describe.concurrent('a proxy', () => {
  test.for([
    ['proxy', 'http'],
    ['proxy', 'https'],
    ['secureProxy', 'https'],
  ] as const)('the option takes a crash through a %s to an %s endpoint', async ([kind, scheme], context) => {
    const app = await proxiedApp(context);
    const main = app.program(`throw new Error('crash')`, { endpoint: app.endpoints[scheme], proxy: app[kind] });
    const trust = kind === 'proxy' ? 'OTEL_EXPORTER_OTLP_CERTIFICATE' : 'NODE_EXTRA_CA_CERTS';
    await app.launch(main, { env: { [trust]: 'cert.pem' } }).ended;
    expect([app.forwarded, app.collector.messages()]).toEqual([[app.expected[scheme]], ['crash']]);
    if (scheme === 'https') expect(app.collector.requests[0].headers).not.toHaveProperty('proxy-authorization');
  });

  test.for(['http', 'https'] as const)(
    'a wrong login for %s keeps the error, and is not shown',
    async (scheme, context) => {
      const { run, program, proxy, endpoints } = await proxiedApp(context);
      const options = { endpoint: endpoints[scheme], proxy: proxy.replace(LOGIN, 'ann:planted'), deadlineMs: 0 };
      const told = await run(
        program(`fail('a'); await until(() => sdk.diagnostics().lastError); await tell(1)`, options),
      );
      expect(told).toMatchObject({ pending: 1, lastError: expect.stringContaining('407; check the login') });
      expect(JSON.stringify(told)).not.toMatch(/planted|ann:/);
    },
  );

  test('a login that an answer repeats is hidden', async (context) => {
    const { launch, program, proxy, collector } = await proxiedApp(context);
    collector.behaviour = (_, response) => response.writeHead(403).end(`no ann, pl@nted or ${btoa('ann:pl@nted')}`);
    const { stdout, stderr } = await launch(program(`fail('a'); await tell()`, { proxy })).ended;
    for (const text of [JSON.parse(stdout).lastError, stderr])
      expect(text).toContain('403 (no [redacted], [redacted] or [redacted])');
  });

  test('variables that the app does not honour are not followed', async (context) => {
    const { run, program, proxy, forwarded, collector } = await proxiedApp(context);
    await run(program(`fail('a')`), { env: { HTTP_PROXY: proxy, http_proxy: proxy, NO_PROXY: '', no_proxy: '' } });
    expect([forwarded, collector.messages()]).toEqual([[], ['a']]);
  });
});

describe.concurrent('variables', () => {
  test("a wrong one is a warning, on stderr only if asked, also beside the app's own provider", async (context) => {
    const { run, launch, program, write, collector } = await reportingApp(context);
    write({
      'provider.js': `import { trace } from '@opentelemetry/api';
        import { TracerProvider } from '@opentelemetry/sdk-trace';
        trace.setGlobalTracerProvider(new TracerProvider());`,
    });
    const env = { OTEL_EXPORTER_OTLP_COMPRESSION: 'zstd' };
    const warning = 'OTEL_EXPORTER_OTLP_COMPRESSION "zstd" must be one of gzip, none; it is ignored';
    expect(await run(program(`fail('a'); await tell()`), { env })).toMatchObject({ sent: 1, warnings: [warning] });
    expect(collector.logs[0].resource).toMatchObject({
      'telemetry.sdk.name': 'tracefault',
      'telemetry.sdk.version': expect.stringMatching(/^\d+\.\d+\.\d+/),
    });
    const asked = await launch(program(`import './provider.js';`), { env: { ...env, OTEL_LOG_LEVEL: 'warn' } }).ended;
    expect(asked.stderr).toBe(`tracefault: ${warning}\n`);
  });

  test('attribute limits shrink a report or leave it out, and the sampler is read', async (context) => {
    const { run, program, collector } = await reportingApp(context);
    const main = program(`withSpan('job', () => fail('x'.repeat(3000))); await tell()`);
    const env = {
      OTEL_ATTRIBUTE_VALUE_LENGTH_LIMIT: '2000',
      OTEL_TRACES_SAMPLER: 'traceidratio',
      OTEL_TRACES_SAMPLER_ARG: '0',
      TRACEFAULT_TRACES: 'sampled',
    };
    expect((await run(main, { env })).warnings).toEqual([expect.stringContaining('errors were cut')]);
    expect(collector.spans).toEqual([]);
    await run(main, {
      env: { ...env, OTEL_LOGRECORD_ATTRIBUTE_VALUE_LENGTH_LIMIT: '40', OTEL_ATTRIBUTE_COUNT_LIMIT: '4' },
    });

    const [shrunk, bare] = collector.logs;
    expect(Math.max(...Object.values(shrunk.attributes).map((value) => String(value).length))).toBe(2000);
    expect(shrunk.report.layers[0].message).toMatch(/^x{100}/);
    expect(bare.attributes).toEqual({
      'tracefault.id': expect.stringMatching(/^\w{32}$/),
      'tracefault.fingerprint': shrunk.attributes['tracefault.fingerprint'],
      'exception.type': 'Error',
      'exception.message': 'x'.repeat(40),
    });
  });

  test('OTEL_BSP_EXPORT_TIMEOUT ends a request for spans', async (context) => {
    const { run, program } = await reportingApp(context, () => true);
    const body = `withSpan('job', () => {}); await until(() => sdk.diagnostics().lastError); await tell(1)`;
    const env = { OTEL_BSP_EXPORT_TIMEOUT: '50', OTEL_BSP_SCHEDULE_DELAY: '0' };
    expect((await run(program(body, { deadlineMs: 0 }), { env })).lastError).toContain('no answer within 50 ms');
  });
});

test.concurrent.for(['before', 'after'])(
  "flush retries under node:test's fake timers, from %s the import",
  async (when, context) => {
    let requests = 0;
    const { launch, program, write, collector } = await reportingApp(context, (_, response) =>
      requests++ === 0 ? response.writeHead(503).end() : false,
    );
    write({ 'fake.js': `import { mock } from 'node:test'; mock.timers.enable();` });
    const body = `await import('./fake.js');
    fail('a');
    (await import('node:test')).mock.timers.runAll();
    console.log(await sdk.flush(30_000), await sdk.shutdown(), Date.now());`;
    const { stdout } = await launch(program(body), { flags: when === 'before' ? ['--import', './fake.js'] : [] }).ended;
    expect([stdout, collector.messages()]).toEqual(['true true 0\n', ['a']]);
  },
);

test.concurrent('a rejection with a plain object arrives with its fields', async (context) => {
  const { launch, program, collector } = await reportingApp(context);
  await launch(program(`Promise.reject({ status: 402, plan: 'free', password: 'planted' })`)).ended;
  expect(collector.logs.map(({ report }) => report.layers[0].context)).toEqual([
    { status: 402, plan: 'free', password: '[redacted]' },
  ]);
});

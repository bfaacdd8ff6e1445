import { type TestContext, describe, expect, test } from 'vitest';
import { type Collector, startCollector } from '../../../e2e/support/collector.ts';
import { scratchApp } from './app.ts';

const PRELUDE = `import { SpanStatusCode, propagation, context, trace } from '@opentelemetry/api';
  import { ErrorTraceProcessor, ErrorTraceSampler, capture, diagnostics, flush, init as start, withSpan } from '@tracefault/node';
  const init = (options) => start({ deadlineMs: 20000, ...options });
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const tell = (value) => process.stdout.write(JSON.stringify(value) + '\\n');
  /** A root with a span before and one after the step that may go wrong. */
  const job = (name, step) => withSpan(name, async () => {
    withSpan(name + ' before', () => {});
    await withSpan(name + ' step', step);
    withSpan(name + ' after', () => {});
  }).catch(() => {});
  const flags = () => { const headers = {}; propagation.inject(context.active(), headers); return headers.traceparent.slice(-2); };`;

const NONE = { OTEL_TRACES_SAMPLER: 'parentbased_traceidratio', OTEL_TRACES_SAMPLER_ARG: '0' };

async function run(
  { onTestFinished }: TestContext,
  program: string,
  env: NodeJS.ProcessEnv = NONE,
  collector?: Collector,
) {
  collector ??= await startCollector(undefined, onTestFinished);
  const app = scratchApp({ 'main.js': `${PRELUDE}\n${program}` }, onTestFinished);
  const ended = await app.launch('main.js', {
    env: { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, ...env },
    flags: ['--expose-gc'],
  }).ended;
  return {
    ...ended,
    collector,
    told: JSON.parse(ended.stdout || 'null'),
    names: collector.spans.map(({ name }) => name).sort(),
  };
}

const whole = (...jobs: string[]) =>
  jobs.flatMap((name) => [name, `${name} after`, `${name} before`, `${name} step`]).sort();

const JOBS = `const seen = [];
  await Promise.all([
    job('fine', () => void seen.push(flags())),
    job('captured', () => void capture(new Error('boom'), { severity: 'warn' })),
    job('failed', (span) => void span.setStatus({ code: SpanStatusCode.ERROR })),
  ]);`;

describe.concurrent('with the SDK that init starts', () => {
  test.for([
    [NONE, whole('captured', 'failed'), '00'],
    [{}, whole('captured', 'failed', 'fine'), '01'],
    [{ TRACEFAULT_TRACES: 'errors' }, whole('captured', 'failed'), '01'],
    [{ ...NONE, TRACEFAULT_TRACES: 'sampled' }, [], '00'],
    [{ ...NONE, OTEL_PROPAGATORS: 'tracecontext' }, whole('captured', 'failed'), '00'],
    [{ OTEL_TRACES_SAMPLER: 'always_off', TRACEFAULT_TRACES: 'errors' }, [], '00'],
    [{ OTEL_TRACES_SAMPLER: 'PARENTBASED_ALWAYS_OFF' }, [], '00'],
  ] as const)(
    '%j exports its traces whole, and passes on the flag of the sampler',
    async ([env, expected, flag], context) => {
      const { names, told, collector } = await run(context, `init(); ${JOBS} tell(seen);`, env);
      expect([names, told, collector.messages()]).toEqual([expected, [flag], ['boom']]);
    },
  );

  test('a crash brings the spans that have ended, and those that never will', async (context) => {
    const crash = `init(); job('other', () => sleep(9e6)); job('crash', () => new Promise(() => setTimeout(() => { throw new Error('boom'); })));`;
    const { names, status, collector } = await run(context, crash);
    expect([status, names]).toEqual([1, ['crash', 'crash before', 'crash step']]);
    expect(collector.logs[0].spanId).toBe(collector.spans.find(({ name }) => name === 'crash step')!.spanId);
  });

  test('an error in work that outlives its request still finds its trace', async (context) => {
    const { names } = await run(
      context,
      `init(); await job('late', () => void setTimeout(() => capture(new Error('boom')), 20));`,
    );
    expect(names).toEqual(whole('late'));
  });

  test("a storm's counted errors bring no spans", async (context) => {
    const storm = `init({ rateLimit: { perSecond: 0.001 } }); for (let index = 0; index < 200; index++) await job('storm', () => { throw new Error('boom'); });`;
    const { names, collector } = await run(context, storm);
    expect(names).toEqual(['storm', 'storm before', 'storm step']);
    expect(collector.logs.reduce((sum, { attributes }) => sum + Number(attributes['tracefault.count'] ?? 1), 0)).toBe(
      200,
    );
  });

  test('a huge trace keeps its latest spans, and says how many it has lost', async (context) => {
    const huge = `init();
      withSpan('root', () => { for (let index = 0; index < 5000; index++) withSpan('span ' + index, () => {}); capture(new Error('boom')); });
      tell(diagnostics());`;
    const { names, told, collector } = await run(context, huge);
    expect(names).toContain('span 4999');
    expect(names.length + told.droppedSpans).toBe(5001);
    expect(names.length).toBeLessThan(1100);
    expect(collector.spans.find(({ name }) => name === 'root')!.attributes['tracefault.dropped_spans']).toBe(
      told.droppedSpans,
    );
  });

  test('traces that never end, and those that have, hold a bounded amount in all', async (context) => {
    const many = `init();
      const heap = () => (gc(), process.memoryUsage().heapUsed / 2 ** 20);
      const [before, open] = [heap(), []];
      const big = (index) => withSpan('big', { attributes: { text: Buffer.alloc(100_000, index + '.').toString() } }, () => {});
      for (let index = 0; index < 2000; index++) withSpan('endless', (span) => { open.push(span); big(index); return new Promise(() => {}); });
      const grown = heap() - before;
      for (let index = 0; index < 20_000; index++) await job('fine', () => {});
      tell({ grown, open: open.length, ...diagnostics() });`;
    const { told, names } = await run(context, many);
    expect(told.grown).toBeLessThan(30);
    expect(told.heldSpans).toBeLessThan(500);
    expect([told.droppedSpans, names]).toEqual([0, []]);
  });

  test('a backend without logs gets the error once, on its own span', async (context) => {
    const collector = await startCollector(
      ({ path }, response) => path.endsWith('logs') && response.writeHead(404).end(),
      context.onTestFinished,
    );
    const { names, told } = await run(
      context,
      `init({ signal: 'span' }); await job('job', () => void capture(new Error('boom'))); tell(await flush(30_000));`,
      NONE,
      collector,
    );
    expect([told, names]).toEqual([true, whole('job')]);
  });
});

describe.concurrent("with the app's own provider", () => {
  const own = (sampler: string, options = '') => `const { NodeSDK, tracing } = await import('@opentelemetry/sdk-node');
    const { OTLPTraceExporter } = await import('@opentelemetry/exporter-trace-otlp-proto');
    const processor = () => new ErrorTraceProcessor(new tracing.BatchSpanProcessor(new OTLPTraceExporter()), ${options});
    const sdk = new NodeSDK({ sampler: new ErrorTraceSampler(new tracing.${sampler}), spanProcessors: [processor(), processor()], metricReaders: [], resourceDetectors: [] });
    sdk.start(); init(); ${JOBS} await sdk.shutdown(); tell(seen);`;

  test.for([
    ['TraceIdRatioBasedSampler(0)', '', whole('captured', 'failed'), '00'],
    ['AlwaysOnSampler()', "{ traces: 'errors' }", whole('captured', 'failed'), '01'],
    ['AlwaysOffSampler()', '', [], '00'],
  ] as const)(
    'the sampler and the processor do the same around %s %s, for each of two exporters',
    async ([sampler, options, expected, flag], context) => {
      const { names, told } = await run(context, own(sampler, options), {});
      expect([names, told]).toEqual([[...expected, ...expected].sort(), [flag]]);
    },
  );
});

test('a wrong argument is named', async () => {
  const { ErrorTraceProcessor, ErrorTraceSampler, init } = await import('@tracefault/node');
  expect(() => new ErrorTraceSampler(0.01)).toThrow('expected the sampler to wrap');
  expect(() => new ErrorTraceProcessor({ export() {} })).toThrow('expected the processor to wrap');
  expect(() => init({ traces: 'error' })).toThrow('option "traces" must be one of both, errors, sampled');
  expect(() => init({ auto: { consle: false } })).toThrow('unknown option "consle"');
  expect(() => init({ propagateTo: ['*.example.test'] })).toThrow('an origin, a host or a RegExp');
});

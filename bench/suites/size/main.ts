import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { factor, judge, printTable } from '../../harness/print.ts';

/** Our page uses all the main calls. Each other is the least that starts an SDK with its defaults and reports an error. */
const PAGES = {
  tracefault: `
    import { init, capture, define, wrap, withSpan } from '@tracefault/browser';
    init({ service: 'shop', endpoint: '/otlp' });
    class Declined extends define('declined') {}
    withSpan('pay', () => capture(wrap(new Declined(), 'pay')));`,
  'tracefault, init and capture only': `
    import { init, capture } from '@tracefault/browser';
    init({ service: 'shop', endpoint: '/otlp' });
    capture(new Error('x'));`,
  Bugsnag: `
    import Bugsnag from '@bugsnag/browser';
    Bugsnag.start({ apiKey: 'key' });
    Bugsnag.notify(new Error('x'));`,
  'OpenTelemetry web': `
    import { BatchSpanProcessor, WebTracerProvider } from '@opentelemetry/sdk-trace-web';
    import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
    const provider = new WebTracerProvider({ spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())] });
    provider.register();
    const span = provider.getTracer('shop').startSpan('error');
    span.recordException(new Error('x'));
    span.end();`,
  Sentry: `
    import { init, captureException } from '@sentry/browser';
    init({ dsn: '/dsn' });
    captureException(new Error('x'));`,
  Faro: `
    import { initializeFaro } from '@grafana/faro-web-sdk';
    initializeFaro({ url: '/collect', app: { name: 'shop' } }).api.pushError(new Error('x'));`,
};

const resolveDir = fileURLToPath(new URL('.', import.meta.url));
const sizes = Object.entries(PAGES).map(([name, contents]) => {
  const { outputFiles } = buildSync({ stdin: { contents, resolveDir }, bundle: true, minify: true, write: false });
  const code = outputFiles[0]!.contents;
  return { name, minified: code.length, gzipped: gzipSync(code, { level: 9 }).length };
});

const ours = sizes[0]!.gzipped;
printTable('Bytes of a page that starts the SDK and reports an error (esbuild --bundle --minify, gzip -9)', [
  ['', 'minified', 'gzipped', 'tracefault is'],
  ...sizes.map(({ name, minified, gzipped }) => [
    name,
    minified.toLocaleString('en'),
    gzipped.toLocaleString('en'),
    factor(ours / gzipped),
    name === 'Sentry' ? judge(ours / gzipped, { atMost: 0.75 }) : '',
  ]),
]);

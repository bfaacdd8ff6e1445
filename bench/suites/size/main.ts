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
  "tracefault, the loader with Vue's entry": `
    import { init } from '@tracefault/browser/loader';
    import { tracefault } from '@tracefault/browser/vue';
    init({ service: 'shop', endpoint: '/otlp' });
    app.use(tracefault);`,
  'tracefault, the loader until it loads': `
    import { init, capture } from '@tracefault/browser/loader';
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
  const files = firstDownload(contents);
  const sum = (bytesOf: (code: Uint8Array) => Uint8Array): number =>
    files.reduce((bytes, code) => bytes + bytesOf(code).length, 0);
  return { name, minified: sum((code) => code), gzipped: sum((code) => gzipSync(code, { level: 9 })) };
});

/** A page's one bundle or, with the loader, its entry and the chunks that this imports at once. */
function firstDownload(contents: string): Uint8Array[] {
  const split = contents.includes('/loader') ? ({ splitting: true, format: 'esm' } as const) : {};
  const options = { bundle: true, minify: true, outdir: '/', absWorkingDir: '/', ...split };
  const { outputFiles, metafile } = buildSync({
    ...options,
    stdin: { contents, resolveDir },
    write: false,
    metafile: true,
  });
  const imported = metafile.outputs['stdin.js']!.imports.filter(({ kind }) => kind !== 'dynamic-import');
  const paths = ['stdin.js', ...imported.map(({ path }) => path)];
  return outputFiles.filter(({ path }) => paths.includes(path.slice(1))).map((file) => file.contents);
}

const ours = sizes[0]!.gzipped;
printTable('Bytes of a page that starts the SDK and reports an error (esbuild --bundle --minify, gzip -9)', [
  ['', 'minified', 'gzipped', 'tracefault is'],
  ...sizes.map(({ name, minified, gzipped }) => [
    name,
    minified.toLocaleString('en'),
    gzipped.toLocaleString('en'),
    factor(ours / gzipped),
    name === 'Sentry' ? judge(ours / gzipped, { atMost: 1 }) : '',
  ]),
]);

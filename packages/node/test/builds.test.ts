import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { startCollector } from '../../../e2e/support/collector.ts';
import { scratchApp } from './app.ts';

/** A second copy, such as a bundle of the app holds. */
const FOR_BUNDLERS = new URL('../dist/index.js', import.meta.url).href;

test.each([
  ['--require', 'main.mjs'],
  ['--import', 'main.mjs'],
  ['--import', 'main.cjs'],
])("with %s, %s loads the SDK's code once", async (flag, main) => {
  const check = `const names = ['core', 'otel', 'node', 'node/express'].map((name) => '@tracefault/' + name);
    Promise.all(names.map(async (name) => {
      const [required, imported] = [require(name), await import(name)];
      return Object.keys(required).filter((key) => imported[key] !== required[key]);
    })).then((differing) => console.log(JSON.stringify(differing.flat())));`;
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: (await startCollector()).url };
  const app = scratchApp({
    'main.cjs': check,
    'main.mjs': `const require = (await import('node:module')).createRequire(import.meta.url); ${check}`,
  });
  expect(await app.run(main, { flags: [flag, '@tracefault/node/register'], env })).toEqual([]);
});

test.each([
  ['imported', 'required'],
  ['required', 'imported'],
])('a program that starts the %s build and reports through the %s one has one client', async (first, second) => {
  const collector = await startCollector();
  const seen = await scratchApp({
    'main.js': `import { createRequire } from 'node:module';
      import * as imported from '${FOR_BUNDLERS}';
      const required = createRequire(import.meta.url)('@tracefault/node');
      const [first, second] = [${first}, ${second}];
      second.init({ endpoint: 'http://127.0.0.1:9' });
      first.init({ endpoint: '${collector.url}' });
      const error = new second.NotFound('gone');
      await first.withContext({ job: 7 }, () =>
        first.withSpan('job', async () => {
          second.breadcrumb('started');
          second.capture(error);
          throw first.wrap(error, 'load');
        }),
      ).catch(() => {});
      console.log(JSON.stringify({
        areTwo: first.init !== second.init,
        is: error instanceof first.NotFound,
        monitors: process.listenerCount('uncaughtExceptionMonitor'),
        flushed: await second.flush(30000),
        sent: second.diagnostics().sent,
      }));`,
  }).run();
  expect(seen).toEqual({ areTwo: true, is: true, monitors: 1, flushed: true, sent: 1 });
  expect(collector.logs).toMatchObject([
    { body: 'load: gone', report: { context: { job: 7 }, breadcrumbs: [{ message: 'started' }] } },
  ]);
});

test('the entry for Next.js needs nothing from Node, since the edge runtime loads it too', async () => {
  const entryPoints = [fileURLToPath(new URL('../dist/adapters/next.js', import.meta.url))];
  const options = { entryPoints, bundle: true, platform: 'browser', write: false, ignoreAnnotations: true } as const;
  expect((await build(options)).outputFiles[0].text).toContain('onRequestError');
});

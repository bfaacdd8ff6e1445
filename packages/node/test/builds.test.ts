import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { startCollector } from '../../../e2e/support/collector.ts';
import { scratchApp } from './app.ts';

test.each([
  ['imported', 'required'],
  ['required', 'imported'],
])('a program that starts the %s build and reports through the %s one has one client', async (first, second) => {
  const collector = await startCollector();
  const seen = await scratchApp({
    'main.js': `import { createRequire } from 'node:module';
      import * as imported from '@tracefault/node';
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
        areTwo: first.capture !== second.capture,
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

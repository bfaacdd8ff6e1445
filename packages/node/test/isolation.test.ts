import { expect, test } from 'vitest';
import { startCollector } from '../../../e2e/support/collector.ts';
import { scratchApp } from './app.ts';
import { WAYS_IN, expectCrashInScope, expectIsolation } from './ways-in.ts';

test.concurrent.for(WAYS_IN)('%s have a scope each', ([, way], context) => expectIsolation(context, way));

test.concurrent('a crash in a listener has its scope, and shutdown removes the patches', (context) =>
  expectCrashInScope(context),
);

test("1,000 concurrent requests, and as many jobs, never see each other's context or breadcrumbs", async () => {
  const collector = await startCollector();
  const delivered = await scratchApp({
    'main.js': `import http from 'node:http';
      import { once } from 'node:events';
      import { setTimeout as sleep } from 'node:timers/promises';
      import { breadcrumb, capture, define, init, setContext, withContext, withSpan } from '@tracefault/node';
      const sdk = init({ endpoint: '${collector.url}', rateLimit: false, auto: { outgoing: false } }); // the clients are in here too
      setContext({ region: 'eu' });
      const SHARED = [Object.freeze(new (define('busy', { stack: false }))()), new Error('shared')];

      // Everybody is in the middle of their work at once, and goes on in another order.
      const meeting = (size) => {
        let open;
        const all = new Promise((resolve) => (open = resolve));
        return (id) => (--size === 0 && open(), all.then(() => sleep((id * 7) % 13)));
      };
      async function work(id, meet) {
        breadcrumb('start ' + id);
        setContext({ user: id });
        await meet(id);
        try {
          await withContext({ order: id }, () => withSpan('pay', async () => {
            breadcrumb('pay ' + id);
            await sleep(id % 5);
            throw SHARED[id % 3] ?? new Error('own');
          }));
        } catch (error) {
          capture(error, { context: { id } });
        }
      }

      let meet = meeting(1000);
      const server = http.createServer((request, response) =>
        request.resume().on('end', () => work(Number(request.url.slice(1)), meet).then(() => response.end())));
      await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 2048 }), 'listening');
      const agent = new http.Agent({ keepAlive: true, maxFreeSockets: 1000 });
      const send = (id) => new Promise((resolve) =>
        http.request({ host: '127.0.0.1', port: server.address().port, path: '/' + id, method: 'POST', agent }, (response) => resolve(once(response.resume(), 'end'))).end('body'));
      const range = (from, size) => Array.from({ length: size }, (_, index) => from + index);

      await Promise.all(range(0, 1000).map(send));
      meet = meeting(100); // on connections that have served another request
      await Promise.all(range(1000, 100).map(send));
      meet = meeting(1000);
      await Promise.all(range(1100, 1000).map((id) => withContext({}, () => work(id, meet))));
      capture(new Error('outside'));
      server.close();
      agent.destroy();
      console.log(await sdk.flush(30_000));`,
  }).run();

  expect(delivered).toBe(true);
  // On a slow machine a record can go out before the capture adds to it, and then again under the same id.
  const reports = [...new Map(collector.logs.map((log) => [log.attributes['tracefault.id'], log.report])).values()];
  const seen = reports.map(({ context, breadcrumbs }) => ({
    context,
    breadcrumbs: breadcrumbs?.map((crumb) => crumb.message),
  }));
  const request = { 'http.request.method': 'POST', 'http.route': '/:id' };
  expect(seen.sort((a, b) => Number(a.context.id ?? 1e9) - Number(b.context.id ?? 1e9))).toEqual([
    ...Array.from({ length: 2100 }, (_, id) => ({
      context: { region: 'eu', user: id, order: id, id, ...(id < 1100 && request) },
      breadcrumbs: [`start ${id}`, `pay ${id}`],
    })),
    { context: { region: 'eu' } },
  ]);
});

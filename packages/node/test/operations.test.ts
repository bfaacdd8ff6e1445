import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { crumbs, serveAll, setUp } from './watched-app.ts';
import { REGISTER, startServer, traceOf } from './watched-server.ts';

const SDK = `import { breadcrumb, capture, diagnostics, init, setContext, withOperation } from '@tracefault/node';`;
const summary = ({ logs }) =>
  logs.map(({ body, severityNumber, report }) => [body, severityNumber, report.context?.['operation.name']]);

test.concurrent("an operation has its own span, context and breadcrumbs, on its producer's trace", async (context) => {
  const app = await setUp(
    context,
    `${SDK}
    const job = (user, trace) => withOperation({ name: 'send', attributes: { queue: 'mail' }, headers: { traceparent: '00-' + trace + '-${'b'.repeat(16)}-00' } }, async () => {
      setContext({ user });
      breadcrumb('for ' + user);
      await sleep(5);
      throw new Error('failed');
    }).catch(() => {});
    await Promise.all([job('ann', '${traceOf(0)}'), job('bob', '${traceOf(1)}')]);`,
  );
  await app.run();
  const { logs, spans } = app.collector;
  expect(logs.map(({ traceId, report }, index) => [traceId, report.context, crumbs(app.collector, index)])).toEqual(
    ['ann', 'bob'].map((user, index) => [
      traceOf(index),
      { 'operation.name': 'send', queue: 'mail', user },
      [`for ${user}`],
    ]),
  );
  expect(spans.map(({ name, status, parentSpanId }) => [name, status.code, parentSpanId])).toEqual(
    Array(2).fill(['send', 2, 'b'.repeat(16)]),
  );
});

test.concurrent('one rule decides what each kind reports', async (context) => {
  const app = await setUp(
    context,
    `${SDK} import { NotFound, wrap } from '@tracefault/node';
    process.stderr.write = () => true;
    const run = async (name, options, fn) => withOperation({ name, ...options }, async () => fn(new Error(name))).catch(() => {});
    await run('logs', {}, (error) => console.error(error));
    await run('warns', {}, (error) => console.warn(error));
    await run('logs and throws', {}, (error) => { console.error(error); throw wrap(error, 'outer'); });
    await run('logs and captures', {}, (error) => { console.error(error.stack); capture(error); });
    await run('is retried', { willRetry: () => true }, (error) => { throw error; });
    await run('job finds nothing', {}, () => { throw new NotFound('no order'); });
    await run('call finds nothing', { kind: 'rpc' }, () => { throw new NotFound('no order'); });
    await run('call logs and answers', { kind: 'rpc' }, (error) => console.error(error));
    await run('outer', {}, (error) => withOperation('inner', () => { throw error; }));
    await run('logs later', { kind: 'message' }, (error) => void setTimeout(() => console.error(error), 5));
    await sleep(50);
    withOperation('logs and exits', () => { console.error(new Error('logs and exits')); process.exit(0); });`,
  );
  await app.run();
  expect(summary(app.collector)).toEqual([
    ['logs', 17, 'logs'],
    ['outer: logs and throws', 17, 'logs and throws'],
    ['logs and captures', 17, 'logs and captures'],
    ['is retried', 13, 'is retried'],
    ['no order', 17, 'job finds nothing'],
    ['outer', 17, 'inner'],
    ['logs later', 17, 'logs later'],
    ['logs and exits', 17, 'logs and exits'],
  ]);
});

test.concurrent('wrong arguments are named', async (context) => {
  const app = await setUp(
    context,
    `${SDK}
    const calls = [() => withOperation({}, () => {}), () => withOperation('a'), () => withOperation({ name: 'a', kind: 'task' }, () => {}), () => init({ integrations: [() => {}] })];
    tell(calls.map((call) => { try { call(); } catch (error) { return error.message; } }));`,
  );
  expect(await app.run()).toEqual(
    ['a name', 'the function to run', '"kind"', 'an integration'].map((text) => expect.stringContaining(text)),
  );
});

test.concurrent(
  "a third party's integration patches a package as it loads, and its mistakes do not reach the app",
  async (context) => {
    const app = await setUp(
      context,
      `${SDK} import { createRequire } from 'node:module';
    function patch({ Queue }, hooks) {
      hooks.around(Queue.prototype, 'run', (_, [name], proceed) => hooks.withOperation({ name }, proceed));
      hooks.before(Queue.prototype, 'ask', () => { for (let n = 0; n < 60; n++) hooks.startStep({ name: 'GET' }).end(); throw new Error('a mistake'); });
      hooks.around(Queue.prototype, 'ask', () => { throw new Error('a mistake'); });
      hooks.around(Queue.prototype, 'size', () => { throw new Error('a mistake'); });
    }
    init({ deadlineMs: 20000, auto: false, integrations: [{ name: 'tiny', packages: [{ name: 'tiny', files: { 'index.js': patch } }] }] });
    const queue = new (createRequire(import.meta.url)('tiny').Queue)();
    const outcome = await queue.run('resize', async () => { breadcrumb('begun'); throw new Error('got ' + queue.ask() + queue.size()); }).catch(String);
    tell([outcome, diagnostics().watching]);`,
    );
    mkdirSync(join(app.dir, 'node_modules/tiny'), { recursive: true });
    app.write({
      'node_modules/tiny/package.json': '{ "name": "tiny", "version": "1.2.3" }',
      'node_modules/tiny/index.js':
        'exports.Queue = class { run(name, fn) { return fn(); } ask() { return 4; } size() { return 2; } };',
    });
    expect(await app.run()).toEqual(['Error: got 42', ['tiny 1.2.3']]);
    expect(summary(app.collector)).toEqual([['got 42', 17, 'resize']]);
    expect(app.collector.logs[0].report.breadcrumbs).toMatchObject([
      { message: 'begun' },
      { message: 'GET', data: { calls: 60 } },
    ]);
  },
);

test.concurrent(
  "where only traces with an error are exported, a failed request's has the steps before the error",
  async (context) => {
    const { collector } = await serveAll(
      context,
      `${SDK} import { channel } from 'node:diagnostics_channel';
    init({ deadlineMs: 20000, traces: 'errors', integrations: [{ name: 'db', channels: { query: (name, hooks) => hooks.startStep({ name }).end() } }] });
    serve((request, response) => {
      channel('query').publish('SELECT ' + request.url);
      if (request.url === '/bad') capture(new Error('failed'));
      response.end();
    });`,
      ['/fine', '/bad'],
    );
    const [step, request] = collector.spans;
    expect([collector.spans.length, step.name, step.parentSpanId]).toEqual([2, 'SELECT /bad', request.spanId]);
  },
);

test.concurrent.for([
  [
    'Express',
    `import express from 'express'; const app = express().get('/users/:name', fail).use((_e, _q, res, _n) => res.sendStatus(500)); listen(http.createServer(app));`,
    '/users/:name',
  ],
  [
    'Fastify',
    `import Fastify from 'fastify'; const app = Fastify().get('/users/:name', fail); app.ready().then(() => listen(app.server));`,
    '/users/:name',
  ],
  ['Koa', `import Koa from 'koa'; listen(http.createServer(new Koa().use(fail).callback()));`, '/users/ann'],
  [
    'Hono',
    `import { Hono } from 'hono'; import { createAdaptorServer } from '@hono/node-server'; listen(createAdaptorServer(new Hono().get('/users/:name', fail)));`,
    '/users/ann',
  ],
])('the error of %s inside a bundle arrives', async ([, program, route], context) => {
  const app = await setUp(context, '');
  const contents = `import http from 'node:http';
    function fail() { throw new RangeError('bundled'); }
    const listen = (server) => server.listen(0, '127.0.0.1', () => console.log('port ' + server.address().port));
    ${program}`;
  await build({
    stdin: { contents, resolveDir: app.dir },
    bundle: true,
    platform: 'node',
    outfile: join(app.dir, 'bundle.cjs'),
    logLevel: 'error',
  });
  const server = await startServer(app, 'bundle.cjs', {
    flags: REGISTER,
    env: { OTEL_EXPORTER_OTLP_ENDPOINT: app.collector.url },
  });
  expect((await server.ask('/users/ann', { sampled: true })).status).toBe(500);
  await context.expect.poll(app.collector.messages, { timeout: 30_000 }).toEqual(['bundled']);
  const [{ report, traceId }] = app.collector.logs;
  expect([report.layers[0].type, report.layers[0].frames![0].function, report.context!['http.route'], traceId]).toEqual(
    ['RangeError', expect.stringContaining('fail'), route, traceOf(0)],
  );
});

import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type TestContext, describe, expect, test } from 'vitest';
import { scratchApp } from '../../packages/node/test/app.ts';
import { type Asked, CALLER_SPAN, REGISTER, startServer, traceOf } from '../../packages/node/test/watched-server.ts';
import { type Collector, startCollector } from '../support/collector.ts';
import { QUIET, installOnDemand, nodeBinary } from '../support/on-demand.ts';
import { APPS, GRAPHQL_APPS, OTHER_NEST, type Unmodified, asModule } from './unmodified-apps.ts';

const NEST = { 'reflect-metadata': '0.2.2', rxjs: '7.8.2' };
// The second folder has the major versions that are ES modules.
const [frameworks, nest12, nest10, node24] = await Promise.all([
  installOnDemand({
    ...NEST,
    '@apollo/server': '5.5.4',
    '@as-integrations/express5': '1.1.2',
    '@hapi/boom': '10.0.1',
    '@hapi/hapi': '21.4.14',
    '@hono/node-server': '2.1.13',
    '@koa/router': '15.7.0',
    '@nestjs/common': '11.2.14',
    '@nestjs/core': '11.2.14',
    '@nestjs/platform-express': '11.2.14',
    '@nestjs/platform-fastify': '11.2.8',
    express: '5.3.0',
    express4: 'npm:express@4.22.3',
    fastify: '5.12.10',
    fastify4: 'npm:fastify@4.29.1',
    graphql: '16.15.0',
    'graphql-yoga': '5.24.6',
    hapi20: 'npm:@hapi/hapi@20.2.2',
    hono: '4.13.28',
    koa: '3.3.0',
    koa2: 'npm:koa@2.16.4',
    mercurius: '16.10.1',
  }),
  installOnDemand({
    ...NEST,
    '@nestjs/common': '12.6.0',
    '@nestjs/core': '12.6.0',
    '@nestjs/platform-express': '12.6.0',
    graphql: '17.1.0',
  }),
  installOnDemand({
    ...NEST,
    '@nestjs/common': '10.4.9',
    '@nestjs/core': '10.4.9',
    '@nestjs/platform-express': '10.4.9',
  }),
  nodeBinary(24),
]);

const DIAGNOSTICS = `process.on('SIGTERM', async () => {
  const { diagnostics, flush } = require(${JSON.stringify(join(import.meta.dirname, '../../packages/node/dist/index.cjs'))});
  await flush(60000);
  require('fs').writeFileSync('diagnostics.json', JSON.stringify(diagnostics()));
  process.exit(7);
});`;

type Requests = [path: string, options?: Asked][];

/** Sends the same requests to an app without the one line and with it, and resolves to what each did. */
async function compare(
  { onTestFinished }: TestContext,
  app: ReturnType<typeof scratchApp>,
  file: string,
  node: string,
  requests: Requests,
) {
  const collector = await startCollector(undefined, onTestFinished);
  app.write({ 'diagnostics.cjs': DIAGNOSTICS });
  const runs = [];
  for (const flags of [[], REGISTER]) {
    const env = { ...QUIET, OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, OTEL_EXPORTER_OTLP_TIMEOUT: '60000' };
    const server = await startServer(app, file, { node, env, flags: [...flags, '--require', './diagnostics.cjs'] });
    const answers = [];
    for (const [path, options] of requests) answers.push(await server.ask(path, { sampled: false, ...options }));
    runs.push({ answers, ...(await server.stop()) });
  }
  const { default: diagnostics } = await import(join(app.dir, 'diagnostics.json'), { with: { type: 'json' } });
  return { collector, diagnostics, plain: runs[0], watched: runs[1] };
}

/** What has arrived of each error. */
function errorsIn({ logs }: Collector) {
  return logs
    .map(({ report, traceId, attributes }) => ({
      message: attributes['exception.message'],
      traceId,
      request: `${report.context?.['http.request.method']} ${report.context?.['http.route']}`,
      origin: report.layers[0].frames?.[0]?.function,
    }))
    .sort((a, b) => a.traceId!.localeCompare(b.traceId!));
}

/** Text without the frames of stacks. */
const withoutFrames = (text: string) => text.replace(/^ +at .*\n?/gm, '');

async function expectWatched(
  context: TestContext,
  name: string,
  unmodified: Unmodified,
  kind: 'mjs' | 'cjs',
  node: string,
  folder: string,
) {
  const { program, id = ':id', fails, refuses, label } = unmodified;
  const app = scratchApp({ [`app.${kind}`]: asModule(program, kind) }, context.onTestFinished, folder);
  const failing = ['/users/7', ...fails];
  const requests: Requests = [...failing, ...refuses, '/nowhere'].map((path) => [path]);
  requests.push(['/fine', { sampled: true }], ['/fine']);
  if (name.startsWith('Express')) requests.push(['/fine', { body: '{ not json' }]);
  const { collector, diagnostics, plain, watched } = await compare(context, app, `app.${kind}`, node, requests);

  expect(plain.answers.slice(0, failing.length).filter(({ status }) => status! < 500)).toEqual([]);
  expect(watched.answers).toEqual(plain.answers);
  // A stack that is logged has one frame of ours in Hono.
  const logged = (run: typeof plain) => (name === 'Hono' ? withoutFrames(run.stderr) : run.stderr);
  expect({ ...watched, stderr: logged(watched) }).toEqual({ ...plain, stderr: logged(plain), status: 7 });

  const routeOf = (path: string) => path.replace('7', id);
  expect(errorsIn(collector)).toEqual(
    failing.map((path, index) => ({
      message: `failed: ${path}`,
      traceId: traceOf(index),
      request: `GET ${routeOf(path)}`,
      origin: 'fail',
    })),
  );
  // Of the traces that the caller has not sampled, only those with an error arrive.
  const spans = collector.spans.map(({ name, traceId, parentSpanId, status }) => [
    name,
    traceId,
    parentSpanId,
    status.code,
  ]);
  const named = (path: string) => (label ? `GET ${routeOf(path)}` : 'GET');
  expect(spans).toEqual([
    ...failing.map((path, index) => [named(path), traceOf(index), CALLER_SPAN, 2]),
    [named('/fine'), traceOf(failing.length + refuses.length + 1), CALLER_SPAN, 0],
  ]);
  expect(diagnostics.watching).toContainEqual(expect.stringMatching(label ?? /^requests$/));
  expect(diagnostics).toMatchObject({ notWatching: [], warnings: [] });
}

describe.each([
  ['this Node', process.execPath],
  ['Node 24', node24],
])('on %s', (_, node) => {
  describe.each(['mjs', 'cjs'] as const)('from .%s', (kind) => {
    for (const [name, unmodified] of Object.entries(APPS)) {
      test.concurrent(`${name} answers and logs as before, and each failure arrives once`, (context) =>
        expectWatched(context, name, unmodified, kind, node, frameworks),
      );
    }

    for (const [name, program] of Object.entries(GRAPHQL_APPS)) {
      test.concurrent(
        `${name} reports what its resolvers throw, and none of the client's mistakes`,
        async (context) => {
          const folder = name === 'graphql 17' ? nest12 : frameworks;
          const app = scratchApp({ [`app.${kind}`]: asModule(program, kind) }, context.onTestFinished, folder);
          const queries = [
            '{ user { name } }',
            '{ later fine }',
            '{ later fine }',
            '{ later fine }',
            '{ mine }',
            '{ unknown }',
            '{ fine }',
          ];
          const requests: Requests = queries.map((query) => ['/graphql', { body: { query } }]);
          const { collector, plain, watched } = await compare(context, app, `app.${kind}`, node, requests);
          expect(watched).toEqual(plain);
          expect(plain.answers[0].status).toBe(200);
          const fields = ['user.name', 'later', 'later', 'later'];
          expect(errorsIn(collector)).toEqual(
            fields.map((field, index) => ({
              message: `failed: ${field}`,
              traceId: traceOf(index),
              request: 'POST /graphql',
              origin: 'fail',
            })),
          );
          expect(collector.logs.map(({ report }) => report.context!['graphql.field'])).toEqual(fields);
        },
      );
    }
  });

  test.concurrent('NestJS 12, which is an ES module, is watched too', (context) =>
    expectWatched(context, 'NestJS 12', OTHER_NEST, 'mjs', node, nest12),
  );

  test.concurrent('so is NestJS 10', (context) => expectWatched(context, 'NestJS 10', OTHER_NEST, 'cjs', node, nest10));

  for (const [name, packages] of [
    ['Hono with its own handler', ['hono', '@hono/node-server']],
    ['Koa 3', ['koa']],
  ] as const) {
    test.concurrent(`${name} is watched as the dependency of a package`, async (context) => {
      const app = scratchApp({ 'app.mjs': `import 'service';` }, context.onTestFinished, frameworks);
      const service = join(app.dir, 'node_modules/service');
      mkdirSync(service, { recursive: true });
      const dependencies = Object.fromEntries(packages.map((each) => [each, '*']));
      writeFileSync(join(service, 'package.json'), JSON.stringify({ name: 'service', main: 'main.mjs', dependencies }));
      writeFileSync(join(service, 'main.mjs'), asModule(APPS[name].program, 'mjs'));
      for (const each of packages)
        cpSync(join(frameworks, 'node_modules', each), join(service, 'node_modules', each), { recursive: true });
      const { collector } = await compare(context, app, 'app.mjs', node, [['/users/7']]);
      expect(errorsIn(collector)).toEqual([
        { message: 'failed: /users/7', traceId: traceOf(0), request: 'GET /users/:id', origin: 'fail' },
      ]);
    });
  }
});

test.for([
  ['is watched where its shape is as expected', 'createContext', ['failed: /users/7'], []],
  [
    'is left alone and named where it is not',
    'makeContext',
    [],
    ['koa 99.0.0: it could not be patched (it has no method createContext)'],
  ],
] as const)('a version that is not known %s', async ([, method, messages, notWatching], context) => {
  const app = scratchApp(
    { 'app.cjs': asModule(APPS['Koa 2 with its own handler'].program, 'cjs') },
    context.onTestFinished,
    frameworks,
  );
  const koa = join(app.dir, 'node_modules/koa2');
  cpSync(join(frameworks, 'node_modules/koa2'), koa, { recursive: true });
  writeFileSync(
    join(koa, 'package.json'),
    JSON.stringify({ name: 'koa', version: '99.0.0', main: 'lib/application.js' }),
  );
  const main = join(koa, 'lib/application.js');
  writeFileSync(main, readFileSync(main, 'utf8').replaceAll('createContext', method));
  const { collector, diagnostics, plain, watched } = await compare(context, app, 'app.cjs', process.execPath, [
    ['/users/7'],
  ]);
  expect(watched).toEqual(plain);
  expect([collector.messages(), diagnostics.notWatching]).toEqual([messages, notWatching]);
});

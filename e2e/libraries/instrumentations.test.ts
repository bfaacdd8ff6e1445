import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type TestContext, afterAll, describe, expect, test } from 'vitest';
import { scratchApp } from '../../packages/node/test/app.ts';
import { type Asked, CALLER_SPAN, REGISTER, startServer, traceOf } from '../../packages/node/test/watched-server.ts';
import { type Collector, type Span, startCollector } from '../support/collector.ts';
import { startPostgres } from '../support/databases.ts';
import { QUIET, installOnDemand, nodeBinary } from '../support/on-demand.ts';

const [folder, node24] = await Promise.all([
  installOnDemand({
    '@koa/router': '15.7.0',
    '@opentelemetry/api': '1.9.1',
    '@opentelemetry/instrumentation-express': '0.71.1',
    '@opentelemetry/instrumentation-graphql': '0.71.0',
    '@opentelemetry/instrumentation-http': '0.223.2',
    '@opentelemetry/instrumentation-koa': '0.71.0',
    '@opentelemetry/instrumentation-pg': '0.76.0',
    '@opentelemetry/instrumentation-undici': '0.33.0',
    express: '5.3.0',
    graphql: '16.15.0',
    koa: '3.3.0',
    pg: '8.23.1',
  }),
  nodeBinary(24),
]);

const postgres = await startPostgres(
  `create table users (email text primary key); insert into users values ('ada@example.com')`,
);
afterAll(() => postgres.stop());

const INSTRUMENTATIONS = `const instrumentations = process.env.INSTRUMENTED.split(' ').map((name) => {
  const exported = Object.entries(require('@opentelemetry/instrumentation-' + name));
  const [, Instrumentation] = exported.find(([key]) => key.toLowerCase() === name + 'instrumentation');
  return new Instrumentation();
});`;
const NODE_SDK = `${INSTRUMENTATIONS}
const { NodeSDK } = require('@opentelemetry/sdk-node');
const sdk = new NodeSDK({ instrumentations, autoDetectResources: false });
sdk.start();
process.once('SIGTERM', () => sdk.shutdown().then(() => process.exit()));`;

const FILES = {
  'init.cjs': `${INSTRUMENTATIONS}\nrequire('@tracefault/node').init({ instrumentations, deadlineMs: 20000 });`,
  'sdk.cjs': NODE_SDK,
  'sdk-late.mjs': `import './sdk.cjs';`,
};
const ALONE = ['--require', './sdk.cjs'];
const SET_UPS = {
  'passed to init': ['--require', './init.cjs'],
  "under the app's NodeSDK, before the one line": [...ALONE, ...REGISTER],
  "under the app's NodeSDK, after the one line": [...REGISTER, '--import', './sdk-late.mjs'],
};

const COMMON = `function fail(message) { throw new Error(message); }
const listen = (app) => { const server = app.listen(0, '127.0.0.1', () => console.log('port ' + server.address().port)); };`;

const FRAMEWORKS = {
  express: `const app = require('express')().use(require('express').json());
    app.get('/users/:id', () => fail('thrown'));
    app.get('/later/:id', async () => { await null; fail('rejected'); });
    app.get('/mine', (request, response, next) => next(Object.assign(new Error('no such user'), { status: 404 })));
    app.get('/answered', () => { throw new RangeError('too many'); });
    app.get('/fine', (request, response) => response.send('fine'));
    app.use((error, request, response, next) => response.status(error instanceof RangeError ? 422 : error.status ?? 500).send(error.message));
    listen(app);`,
  koa: `const app = new (require('koa'))();
    const router = new (require('@koa/router').Router)();
    app.silent = true;
    app.use((ctx, next) => next().catch((error) => { if (error instanceof RangeError) ctx.status = 422; else throw error; }));
    router.get('/users/:id', () => fail('thrown'));
    router.get('/later/:id', async () => { await null; fail('rejected'); });
    router.get('/mine', (ctx) => ctx.throw(404, 'no such user'));
    router.get('/answered', () => { throw new RangeError('too many'); });
    router.get('/fine', (ctx) => { ctx.body = 'fine'; });
    listen(app.use(router.routes()));`,
};

const CALLS = `const app = require('express')();
  app.get('/fetch', async (request, response) => response.send(await (await fetch(process.env.UPSTREAM)).text()));
  app.get('/http', (request, response) => require('http').get(process.env.UPSTREAM, (answer) => answer.pipe(response)));
  listen(app);`;

const GRAPHQL = `const { GraphQLError, buildSchema, graphql } = require('graphql');
  const schema = buildSchema('type Query { broken: String, later: String, mine: String, fine: String }');
  const rootValue = {
    broken: () => fail('thrown'),
    later: async () => { await null; fail('rejected'); },
    mine() { throw new GraphQLError('not yours', { extensions: { code: 'FORBIDDEN' } }); },
    fine: () => 'fine',
  };
  const app = require('express')().use(require('express').json());
  app.post('/graphql', async ({ body }, response) => response.json(await graphql({ schema, rootValue, source: body.query })));
  listen(app);`;

const PG = `const { Client } = require('pg');
  const client = new Client({ host: '127.0.0.1', port: ${postgres.port}, user: 'postgres' });
  const app = require('express')();
  app.get('/escapes', () => client.query('select * from missing'));
  app.get('/caught', (request, response) => client.query('select * from absent').catch(() => response.send('none')));
  app.get('/taken', (request, response, next) =>
    client.query('insert into users values ($1)', ['ada@' + 'example.com']).catch(next));
  app.use((error, request, response, next) => response.sendStatus(error.code === '23505' ? 409 : 500));
  client.connect().then(() => listen(app));`;

interface Run {
  node: string;
  flags: string[];
  program: string;
  instrumented: string;
  requests: [path: string, options?: Asked][];
  env?: NodeJS.ProcessEnv;
}

/** Sends sampled requests to an app, and resolves to its answers and to all that it exported. */
async function run({ onTestFinished }: TestContext, { node, flags, program, instrumented, requests, env }: Run) {
  const collector = await startCollector(undefined, onTestFinished);
  const app = scratchApp({ ...FILES, 'app.cjs': `${COMMON}\n${program}` }, onTestFinished, folder);
  const server = await startServer(app, 'app.cjs', {
    node,
    flags,
    env: {
      ...QUIET,
      ...env,
      INSTRUMENTED: instrumented,
      OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
      OTEL_METRICS_EXPORTER: 'none',
    },
  });
  const answers = [];
  for (const [path, options] of requests) answers.push(await server.ask(path, { sampled: true, ...options }));
  const { stderr } = await server.stop();
  return { answers, stderr, collector };
}

/** The spans of each request, as `parent > child`. */
function shapeOf({ spans }: Collector, requests: unknown[]) {
  const parentOf = ({ parentSpanId }: Span) =>
    parentSpanId === CALLER_SPAN ? 'caller' : spans.find(({ spanId }) => spanId === parentSpanId)?.name;
  return requests.map((_, index) =>
    spans
      .filter(({ traceId }) => traceId === traceOf(index))
      .map((span) => `${parentOf(span)} > ${span.name}`)
      .sort(),
  );
}

/** Runs an app under OpenTelemetry alone and in a set-up of ours, which must add no span and change no answer. */
async function runBeside(context: TestContext, options: Run) {
  const alone = await run(context, { ...options, flags: ALONE });
  const { answers, stderr, collector } = await run(context, options);
  expect(answers).toEqual(alone.answers);
  expect(stderr).toBe(alone.stderr);
  const shape = shapeOf(collector, options.requests);
  expect(shape).toEqual(shapeOf(alone.collector, options.requests));
  for (const spans of shape) expect(spans.filter((span) => span.startsWith('caller'))).toHaveLength(1);
  return { statuses: answers.map(({ status }) => status), collector, alone: alone.collector, shape };
}

function errorsIn({ logs }: Collector) {
  return logs
    .map(({ report, traceId, attributes }) => ({
      message: attributes['exception.message'],
      traceId,
      route: report.context?.['http.route'],
      origin: report.layers[0].frames?.[0]?.function,
    }))
    .sort((a, b) => a.traceId!.localeCompare(b.traceId!));
}

/** How many exception events the trace of a request has. */
function eventsIn({ spans }: Collector, index: number): number {
  const events = spans.filter(({ traceId }) => traceId === traceOf(index)).flatMap((span) => span.events);
  return events.filter(({ name }) => name === 'exception').length;
}

describe.each([
  ['this Node', process.execPath],
  ['Node 24', node24],
])('on %s', (_, node) => {
  describe.each(Object.entries(SET_UPS))('%s', (_, flags) => {
    test.for(Object.entries(FRAMEWORKS))(
      "%s: each failure arrives once, and none of the client's mistakes",
      async ([name, program], context) => {
        const paths = ['/users/7', '/later/7', '/mine', '/answered', '/nowhere', '/fine'];
        const { statuses, collector, shape } = await runBeside(context, {
          node,
          flags,
          program,
          instrumented: `http ${name}`,
          requests: paths.map((path) => [path]),
        });
        expect(statuses).toEqual([500, 500, 404, 422, 404, 200]);
        expect(shape[0]).toContain('caller > GET /users/:id');
        expect(shape[0].length).toBeGreaterThan(1);
        expect(errorsIn(collector)).toEqual([
          { message: 'thrown', traceId: traceOf(0), route: '/users/:id', origin: 'fail' },
          { message: 'rejected', traceId: traceOf(1), route: '/later/:id', origin: 'fail' },
        ]);
        expect(paths.map((_, index) => eventsIn(collector, index))).toEqual([1, 1, 0, 0, 0, 0]);
      },
    );

    test('undici and http: a call has one span, and one traceparent that names it', async (context) => {
      const received: string[][] = [];
      const upstream = createServer((request, response) => {
        received.push(request.headersDistinct.traceparent ?? []);
        response.end('upstream');
      });
      context.onTestFinished(() => void upstream.close());
      await once(upstream.listen(0, '127.0.0.1'), 'listening');
      const { port } = upstream.address() as AddressInfo;

      const { statuses, collector } = await runBeside(context, {
        node,
        flags,
        program: CALLS,
        instrumented: 'http express undici',
        requests: [['/fetch'], ['/http']],
        env: { UPSTREAM: `http://127.0.0.1:${port}/` },
      });
      expect(statuses).toEqual([200, 200]);
      const calls = collector.spans.filter(({ attributes }) => attributes['url.full']);
      expect(calls.map(({ traceId }) => traceId)).toEqual([traceOf(0), traceOf(1)]);
      expect(received.slice(2)).toEqual(calls.map(({ traceId, spanId }) => [`00-${traceId}-${spanId}-01`]));
      expect(collector.logs).toEqual([]);
    });

    const runGraphQL = (context: TestContext, queries: string[]) =>
      runBeside(context, {
        node,
        flags,
        program: GRAPHQL,
        instrumented: 'http express graphql',
        requests: queries.map((query) => ['/graphql', { body: { query } }]),
      });

    test("graphql: each resolver's failure arrives once, unless it is the client's mistake", async (context) => {
      const queries = ['{ broken }', '{ later fine }', '{ mine }', '{ fine }'];
      const { collector, shape } = await runGraphQL(context, queries);
      expect(shape[0]).toContainEqual(expect.stringContaining('graphql.resolve'));
      expect(errorsIn(collector)).toEqual([
        { message: 'thrown', traceId: traceOf(0), route: '/graphql', origin: 'fail' },
        { message: 'rejected', traceId: traceOf(1), route: '/graphql', origin: 'fail' },
      ]);
      expect(queries.map((_, index) => eventsIn(collector, index))).toEqual([1, 1, 0, 0]);
    });

    test("graphql: a resolver's failure names its field", async (context) => {
      const { collector } = await runGraphQL(context, ['{ broken }', '{ later fine }']);
      expect(collector.logs.map(({ report }) => report.context?.['graphql.field'])).toEqual(['broken', 'later']);
    });

    test("graphql: a query that does not parse or validate is the client's mistake", async (context) => {
      const { collector } = await runGraphQL(context, ['{ unknown }', '{ fine']);
      expect(errorsIn(collector)).toEqual([]);
    });

    const runPg = (context: TestContext, path: string) =>
      runBeside(context, { node, flags, program: PG, instrumented: 'http express pg', requests: [[path]] });

    test('pg: a query that fails its request arrives once, with its stack', async (context) => {
      const { statuses, collector, shape } = await runPg(context, '/escapes');
      expect(statuses).toEqual([500]);
      expect(shape[0]).toContainEqual(expect.stringContaining('pg.query'));
      expect(errorsIn(collector)).toMatchObject([
        { message: 'relation "missing" does not exist', traceId: traceOf(0), route: '/escapes' },
      ]);
      expect(collector.logs[0].report.layers[0].frames?.length).toBeGreaterThan(0);
      expect(eventsIn(collector, 0)).toBe(1);
    });

    test('pg: a query whose failure the app gets over is no error, and its span still tells of it', async (context) => {
      const { statuses, collector } = await runPg(context, '/caught');
      expect([statuses, collector.logs]).toEqual([[200], []]);
      const queries = collector.spans.filter(
        ({ name, traceId }) => /^pg.query|^SELECT/.test(name) && traceId === traceOf(0),
      );
      expect(queries).toMatchObject([
        {
          status: { code: 2 },
          events: [{ name: 'call failed', attributes: { 'exception.message': expect.stringContaining('42P01') } }],
        },
      ]);
    });

    test("pg: a query whose failure the app answers with a 409 is the client's mistake", async (context) => {
      const { statuses, collector } = await runPg(context, '/taken');
      expect(statuses).toEqual([409]);
      expect(errorsIn(collector)).toEqual([]);
    });
  });
});

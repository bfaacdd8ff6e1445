// Users share one connection or queue. Ann's request opens it and ends, and then three others use it at once.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterAll, describe, expect, test } from 'vitest';
import { scratchApp } from '../../packages/node/test/app.ts';
import { startServer, traceOf } from '../../packages/node/test/watched-server.ts';
import { startCollector } from '../support/collector.ts';
import { startMariaDb, startMongoDb, startPostgres, startRedis } from '../support/databases.ts';
import { installOnDemand, nodeBinary } from '../support/on-demand.ts';

const [folder, node24, ...databases] = await Promise.all([
  installOnDemand({
    '@opentelemetry/api': '1.9.1',
    '@opentelemetry/instrumentation-generic-pool': '0.65.0',
    '@opentelemetry/instrumentation-http': '0.223.2',
    '@opentelemetry/instrumentation-ioredis': '0.71.0',
    '@opentelemetry/instrumentation-mongodb': '0.75.0',
    '@opentelemetry/instrumentation-mysql2': '0.68.0',
    '@opentelemetry/instrumentation-pg': '0.76.0',
    '@opentelemetry/instrumentation-undici': '0.33.0',
    bottleneck: '2.19.5',
    bull: '4.16.5',
    bullmq: '5.81.6',
    'generic-pool': '3.9.0',
    ioredis: '5.11.1',
    mongodb: '6.22.0',
    mysql2: '3.27.0',
    'p-limit': '7.3.3',
    'p-queue': '9.3.5',
    pg: '8.23.1',
    undici: '7.30.5',
  }),
  nodeBinary(24),
  startPostgres(),
  startMariaDb(),
  startRedis(),
  startMongoDb(),
]);
const [postgres, mariaDb, redis, mongoDb] = databases;
afterAll(() => Promise.all(databases.map((each) => each.stop())));

/** Each program defines `open`, for the first request, and `use`, which calls `seen(label)` wherever its work goes on. */
const POOLS: Record<string, { program: string; own: string[]; nobodys?: string[] }> = {
  pg: {
    program: `const { Pool } = require('pg');
      const open = () => new Pool({ host, port: ${postgres.port}, user: 'postgres', max: 1 })
        .on('connect', (client) => client.on('notice', ({ message }) => report(message, 'notice')));
      async function use(pool, seen, user) {
        await pool.query('select nothing').catch(seen('promise'));
        await new Promise((done) => pool.query('select nothing', seen('callback', done)));
        await new Promise((done) => pool.connect((error, client, release) => {
          seen('connect')();
          client.query("do $$ begin raise notice '" + user + "'; end $$", seen('client', () => done(release())));
        }));
      }`,
    own: ['promise', 'callback', 'connect', 'client'],
    nobodys: ['notice'],
  },
  mysql2: {
    program: `const mysql = require('mysql2');
      const open = () => mysql.createPool({ host, port: ${mariaDb.port}, user: 'root', connectionLimit: 1 });
      async function use(pool, seen) {
        await pool.promise().query('select nothing').catch(seen('promise'));
        await new Promise((done) => pool.query('select nothing', seen('callback', done)));
        await new Promise((done) => pool.getConnection((error, connection) => {
          seen('connection')();
          connection.execute('select 1', [], seen('execute', () => done(connection.release())));
        }));
      }`,
    own: ['promise', 'callback', 'connection', 'execute'],
  },
  ioredis: {
    program: `const Redis = require('ioredis');
      async function open() {
        const [redis, subscriber] = [0, 1].map(() => new Redis({ host, port: ${redis.port} }));
        await subscriber.on('message', (channel, user) => report(user, 'message')).subscribe('of ' + process.pid);
        return redis;
      }
      async function use(redis, seen, user) {
        await redis.call('nothing').catch(seen('promise'));
        await new Promise((done) => redis.get('key', seen('callback', done)));
        await redis.publish('of ' + process.pid, user);
        await new Promise((done) => redis.pipeline().get('key').exec(seen('pipeline', done)));
      }`,
    own: ['promise', 'callback', 'pipeline'],
    nobodys: ['message'],
  },
  mongodb: {
    program: `const { MongoClient } = require('mongodb');
      const open = () => new MongoClient('mongodb://' + host + ':${mongoDb.port}', { maxPoolSize: 1 }).connect();
      async function use(client, seen, user) {
        const users = client.db('shop').collection('of' + process.pid);
        await users.insertOne({ _id: user });
        await users.insertOne({ _id: user }).catch(seen('promise'));
        await new Promise((done) => users.find({ _id: user }).stream().on('data', seen('stream', done)));
      }`,
    own: ['promise', 'stream'],
  },
  undici: {
    program: `const { Pool } = require('undici');
      const open = () => new Pool(process.env.UPSTREAM, { connections: 1 });
      async function use(pool, seen, user) {
        const options = { method: 'GET', path: '/' + user };
        await (await pool.request(options)).body.text().then(seen('promise'));
        await new Promise((done) => pool.request(options, seen('callback', (error, { body }) => done(body.dump()))));
      }`,
    own: ['promise', 'callback'],
  },
  'generic-pool': {
    program: `const { createPool } = require('generic-pool');
      const open = () => createPool({ create: async () => ({}), destroy: async () => {} }, { max: 1 });
      async function use(pool, seen) {
        await pool.use(() => sleep(20).then(seen('use')));
        await pool.acquire().then(seen('acquire', (resource) => sleep(20).then(() => pool.release(resource))));
      }`,
    own: ['use', 'acquire'],
  },
  Bottleneck: {
    program: `const Bottleneck = require('bottleneck');
      const open = () => new Bottleneck({ maxConcurrent: 1 });
      const use = (limiter, seen) => limiter.schedule(seen('task', () => sleep(20)));`,
    own: ['task'],
  },
  'BullMQ and Bull': {
    program: `const [{ Queue, Worker }, Bull] = [require('bullmq'), require('bull')];
      const run = (label) => async ({ data }) => {
        report(data.user, label);
        setContext({ user: data.user });
        console.log('job of ' + data.user);
      };
      function open() {
        const [name, connection] = ['of' + process.pid, { host, port: ${redis.port} }];
        new Worker(name, run('BullMQ'), { connection });
        const bull = new Bull('old' + name, { redis: connection });
        bull.process(run('Bull'));
        return [new Queue(name, { connection }), bull];
      }
      const use = ([queue, bull], seen, user) => Promise.all([queue.add('job', { user }), bull.add({ user })]);`,
    own: [],
    // A job has no user of its producer's. Only BullMQ can carry the trace.
    jobs: { BullMQ: true, Bull: false },
  },
  'p-queue and p-limit': {
    program: `const open = async () => [new (await import('p-queue')).default({ concurrency: 1 }), (await import('p-limit')).default(1)];
      async function use([queue, limit], seen) {
        await queue.add(seen('queue', () => sleep(20)));
        await limit(seen('limit', () => sleep(20)));
      }`,
    own: ['queue', 'limit'],
  },
};

const SERVER = `const { capture, setContext } = require('@tracefault/node');
  const { setTimeout: sleep } = require('node:timers/promises');
  const host = '127.0.0.1';
  const report = (user, label) => capture(new Error(user + ' ' + label));
  let shared;
  const server = require('node:http').createServer(async (request, response) => {
    const user = request.url.slice(1);
    setContext({ user });
    console.log('line of ' + user);
    const seen = (label, next) => (...args) => (report(user, label), next?.(...args));
    await use(await (shared ??= open()), seen, user);
    await sleep(100);
    response.end();
  });
  server.listen(0, host, () => process.stdout.write('port ' + server.address().port + '\\n'));`;

const INSTRUMENTATIONS = `const names = ['generic-pool', 'http', 'ioredis', 'mongodb', 'mysql2', 'pg', 'undici'];
  const instrumentations = names.map((name) => {
    const exported = Object.entries(require('@opentelemetry/instrumentation-' + name));
    return new (exported.find(([key]) => /^[A-Z]\\w+Instrumentation$/.test(key))[1])();
  });`;
const init = (more = '') => `require('@tracefault/node').init({ rateLimit: false, deadlineMs: 20000, ${more} });`;

const SET_UPS = {
  alone: init(),
  'with instrumentations': INSTRUMENTATIONS + init('instrumentations'),
  "under the app's NodeSDK": `${INSTRUMENTATIONS}
    new (require('@opentelemetry/sdk-node').NodeSDK)({ instrumentations, autoDetectResources: false }).start();
    ${init()}`,
};

const USERS = ['ann', 'bob', 'cyd', 'dan'];

describe.each([
  ['this Node', process.execPath],
  ['Node 24', node24],
])('on %s', (_, node) => {
  describe.each(Object.entries(SET_UPS))('%s', (_, setUp) => {
    test.for(Object.entries(POOLS))("work through %s is its own user's, or nobody's", async ([name, pool], context) => {
      const { program, own, nobodys = [], jobs = {} } = pool;
      const collector = await startCollector(undefined, context.onTestFinished);
      const calls = [];
      const upstream = createServer(({ url, headers }, response) => {
        calls.push([url.slice(1), headers.traceparent?.split('-')[1]]);
        setTimeout(() => response.end(), 20);
      });
      await once(upstream.listen(0, '127.0.0.1'), 'listening');
      context.onTestFinished(() => void upstream.close());

      const manifest = JSON.stringify({ name: 'scratch', dependencies: { 'p-queue': '*' } });
      const files = { 'package.json': manifest, 'set-up.cjs': setUp, 'main.cjs': `${program}\n${SERVER}` };
      const env = {
        OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
        OTEL_METRICS_EXPORTER: 'none',
        UPSTREAM: `http://127.0.0.1:${(upstream.address() as AddressInfo).port}`,
      };
      const app = scratchApp(files, context.onTestFinished, folder);
      const server = await startServer(app, 'main.cjs', { node, flags: ['--require', './set-up.cjs'], env });
      await server.ask('/ann', { sampled: true });
      await Promise.all(USERS.slice(1).map((user) => server.ask(`/${user}`, { sampled: true })));
      const isOfTest = ({ body }) => USERS.includes(body.split(' ')[0]);
      const count = USERS.length * (own.length + nobodys.length + Object.keys(jobs).length);
      await expect.poll(() => collector.logs.filter(isOfTest).length, { timeout: 30_000 }).toBe(count);
      await server.stop();

      // A job that cannot carry its producer's trace has none, or one of its own.
      const isOwnTrace = (body, id) => jobs[body.split(' ')[1]] === false && !id?.startsWith('aaaaaaaa');
      const ownerOf = ({ body, traceId, report }) => ({
        user: report.context?.user,
        traceId: isOwnTrace(body, traceId) ? undefined : traceId,
        named: [...new Set(JSON.stringify(report.breadcrumbs ?? []).match(/\b(ann|bob|cyd|dan)\b/g))],
      });
      expect(collector.logs.filter((each) => !isOfTest(each))).toEqual([]);
      const owners = collector.logs.filter(isOfTest).map((log) => [log.body, ownerOf(log)]);
      const expected = USERS.flatMap((user, index) => [
        ...own.map((label) => [`${user} ${label}`, { user, traceId: traceOf(index), named: [user] }]),
        ...nobodys.map((label) => [`${user} ${label}`, { named: [] }]),
        ...Object.entries(jobs).map(([label, isTraced]) => [
          `${user} ${label}`,
          { named: [], traceId: isTraced ? traceOf(index) : undefined },
        ]),
      ]);
      expect(Object.fromEntries(owners)).toEqual(Object.fromEntries(expected));
      const callers = name === 'undici' ? [...USERS, ...USERS].sort() : [];
      expect(calls.sort()).toEqual(callers.map((user) => [user, traceOf(USERS.indexOf(user))]));
    });
  });
});

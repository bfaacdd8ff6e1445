// Each library in a program that is unmodified, run without the one flag and with it.
import { type TestContext, afterAll, describe, expect, test } from 'vitest';
import { scratchApp } from '../../packages/node/test/app.ts';
import { REGISTER } from '../../packages/node/test/watched-server.ts';
import { startKafka, startRabbitMq } from '../support/brokers.ts';
import { startCollector } from '../support/collector.ts';
import { startMariaDb, startMongoDb, startPostgres, startRedis } from '../support/databases.ts';
import { QUIET, installOnDemand, nodeBinary } from '../support/on-demand.ts';
import { PRELUDE, PROGRAMS, type Program, QUERIES } from './operation-apps.ts';
import { asModule } from './unmodified-apps.ts';

const PACKAGES = {
  '@grpc/grpc-js': '1.14.7',
  '@hono/node-server': '2.1.13',
  '@modelcontextprotocol/sdk': '1.32.3',
  '@modelcontextprotocol/server': '2.6.0',
  '@nestjs/common': '11.2.14',
  '@nestjs/core': '11.2.14',
  '@nestjs/platform-express': '11.2.14',
  '@nestjs/platform-socket.io': '11.2.12',
  '@nestjs/websockets': '11.2.12',
  '@trpc/server': '11.37.2',
  amqplib: '2.4.4',
  bullmq: '6.9.0',
  bullmq5: 'npm:bullmq@5.81.6',
  bunyan: '2.0.5',
  fastify: '5.12.10',
  h3: '2.1.2',
  h3v1: 'npm:h3@1.15.4',
  hono: '4.13.28',
  hono5: 'npm:hono@5.0.7',
  ioredis: '6.2.0',
  kafkajs: '2.2.4',
  mongodb: '7.10.1',
  mysql2: '3.27.0',
  'node-cron': '4.6.2',
  'node-cron3': 'npm:node-cron@3.0.3',
  pg: '8.23.1',
  pino: '10.4.0',
  pino8: 'npm:pino@8.21.0',
  piscina: '5.4.0',
  postgres: '4.4.0',
  postgres3: 'npm:postgres@3.4.7',
  redis: '6.4.0',
  redis4: 'npm:redis@4.7.1',
  'reflect-metadata': '0.2.2',
  rxjs: '7.8.2',
  'socket.io': '4.8.4',
  'socket.io-client': '4.8.4',
  winston: '3.19.0',
  ws: '8.23.4',
  zod: '4.6.7',
};

const starting = {
  redis: startRedis(),
  postgres: startPostgres(),
  mariaDb: startMariaDb(),
  mongoDb: startMongoDb(),
  rabbitMq: startRabbitMq(),
  kafka: startKafka(),
};
const [folder, node24, ...servers] = await Promise.all([
  installOnDemand(PACKAGES),
  nodeBinary(24),
  ...Object.values(starting),
]);
const PORTS = JSON.stringify(
  Object.fromEntries(Object.keys(starting).map((name, index) => [name, servers[index].port])),
);
afterAll(() => Promise.all(servers.map((server) => server.stop())));

const CALLER_TRACE = 'a'.repeat(32);
const SEVERITIES = { 13: 'warn', 21: 'fatal' };

/** Output without what differs from run to run, and without the frames of stacks. */
const steady = (text: string) =>
  text
    .replace(/^.*\bat .*(:\d+:\d+|<anonymous>).*\n|^ *\.\.\. \d+ lines matching.*\n/gm, '')
    .replace(/\[[^\]]*\d\d:\d\d:\d\d[^\]]*\] \[PID: \d+\]|[q-]\d{13,}/g, '');

async function compare(
  { onTestFinished }: TestContext,
  { imports, main }: Pick<Program, 'imports' | 'main'>,
  kind: 'mjs' | 'cjs',
  node: string,
) {
  const collector = await startCollector(undefined, onTestFinished);
  const dependencies = Object.fromEntries(
    Object.entries(PACKAGES).filter(([name]) => new RegExp(`'${name}['/]`).test(imports)),
  );
  const program = `${imports} ${PRELUDE} (async () => { ${main}; await sleep(20); process.exit(7); })();`;
  const files = {
    'package.json': JSON.stringify({ name: 'shop', dependencies }),
    [`app.${kind}`]: asModule(program, kind),
  };
  const app = scratchApp(files, onTestFinished, folder);
  const env = { ...QUIET, PORTS, OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, KAFKAJS_NO_PARTITIONER_WARNING: '1' };
  const runs = [];
  for (const flags of [[], REGISTER]) {
    const { status, stdout, stderr } = await app.launch(`app.${kind}`, { node, env, flags }).ended;
    runs.push({ status, stdout: steady(stdout), stderr: steady(stderr).replace(/\(node:\d+\)/g, '') });
  }
  expect(runs[1]).toEqual(runs[0]);
  return { collector, run: runs[0] };
}

describe.each([
  ['this Node', process.execPath],
  ['Node 24', node24],
])('on %s', (_, node) => {
  describe.each(['mjs', 'cjs'] as const)('from .%s', (kind) => {
    for (const [name, program] of Object.entries(PROGRAMS)) {
      if (program.needsNewNode && node !== node24) continue;
      test.concurrent(`${name} works as before, and each failure arrives once`, async (context) => {
        const { collector, run } = await compare(context, program, kind, node);
        const arrived = collector.logs.map(({ report: { layers, context = {} }, traceId, severityNumber }) => ({
          message: layers.at(-1)!.message,
          origin: layers.at(-1)!.frames?.[0]?.function,
          operation: steady(String(context['operation.name'] ?? context['http.route'])),
          severity: SEVERITIES[severityNumber!],
          isCalled: traceId === CALLER_TRACE,
        }));
        const isCalled = !program.isUncalled;
        const expected = program.arrivals.map(([what, operation, severity]) => ({
          message: `failed: ${what}`,
          origin: 'fail',
          operation,
          severity,
          isCalled,
        }));
        expect(arrived, run.stderr).toEqual(expected);
        expect(JSON.stringify(collector.logs.map(({ report }) => report.breadcrumbs))).not.toContain('planted');
      });
    }

    for (const [name, program] of Object.entries(QUERIES)) {
      test.concurrent(
        `the calls of ${name} are steps without values, and one that fails has its place`,
        async (context) => {
          const { collector, run } = await compare(context, program, kind, node);
          expect(collector.logs, run.stderr).toHaveLength(1);
          const [{ report }] = collector.logs;
          const calls = report.breadcrumbs!.filter(({ data }) => data?.durationMs !== undefined);
          expect(calls.map(({ message, data }) => [message, !!data!.error])).toEqual(
            program.calls.map((call, index) => [call, index === 1]),
          );
          expect(report.layers[0].frames!.find(({ inApp }) => inApp)).toMatchObject({
            function: expect.stringContaining('handle'),
          });

          const steps = collector.spans.filter(({ attributes }) => attributes['db.system.name']);
          const request = collector.spans.find(({ attributes }) => attributes['url.path'] === '/work')!;
          expect(steps.map(({ name, parentSpanId, status }) => [name, parentSpanId, status.code])).toEqual(
            program.spans.map((span, index) => [span, request.spanId, 2 * index]),
          );
          expect(JSON.stringify([calls, steps])).not.toContain('planted');
        },
      );
    }
  });
});

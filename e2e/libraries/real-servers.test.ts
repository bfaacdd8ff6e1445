import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type TestContext, describe, expect, test, vi } from 'vitest';
import { scratchApp } from '../../packages/node/test/app.ts';
import { type Asked, CALLER_SPAN, GRACEFUL, REGISTER, ask, traceOf } from '../../packages/node/test/watched-server.ts';
import { type Collector, startCollector } from '../support/collector.ts';
import { QUIET, installOnDemand, nodeBinary } from '../support/on-demand.ts';
import { start } from '../support/processes.ts';
import { freePort } from '../support/system.ts';

const [folder, node24] = await Promise.all([
  installOnDemand({ 'json-server': '0.17.4', verdaccio: '6.1.6' }),
  nodeBinary(24),
]);

type Request = [status: number, path: string, options?: Asked];

interface RealServer {
  /** The script in `node_modules`, and its arguments. */
  command(port: number): string[];
  files: Record<string, string>;
  /** Each with its report's message and route, and the package whose code is in its stack. */
  failures: { request: Request; message: string; route: string; thrownIn: string }[];
  mistakes: Request[];
  successes: Request[];
}

const SERVERS: Record<string, RealServer> = {
  'json-server': {
    command: (port) => ['json-server/lib/cli/bin.js', 'db.json', '--quiet', '--host=127.0.0.1', `--port=${port}`],
    files: { 'db.json': JSON.stringify({ posts: [{ id: 1 }], comments: [{ id: 1, postId: 1 }] }) },
    failures: [
      ...['/posts', '/posts', '/comments'].map((route) => ({
        request: [500, route, { body: { id: 1 } }] as Request,
        message: 'Insert failed, duplicate id',
        route,
        thrownIn: 'lodash-id',
      })),
      { request: [500, '/posts?id_like=('], message: 'Invalid regular', route: '/posts', thrownIn: 'json-server' },
    ],
    mistakes: [
      [400, '/posts', { body: '{ not json' }],
      [404, '/posts/9'],
      [404, '/nowhere'],
    ],
    successes: [
      [201, '/posts', { body: { id: 2 } }],
      [200, '/posts'],
      [200, '/posts/1/comments'],
      [200, '/posts/2', { method: 'DELETE' }],
    ],
  },
  verdaccio: {
    command: (port) => ['verdaccio/bin/verdaccio', '--config', './config.yaml', '--listen', `127.0.0.1:${port}`],
    files: {
      'config.yaml': JSON.stringify({
        storage: './storage',
        web: { enable: false },
        auth: { htpasswd: { file: './htpasswd' } },
        uplinks: {},
        packages: { '**': { access: '$all', publish: '$authenticated' } },
        log: { type: 'stdout', format: 'json', level: 'error' },
      }),
      'storage/truncated/package.json': '{ "name": ',
      'storage/whole/package.json': JSON.stringify({
        name: 'whole',
        versions: { '1.0.0': { name: 'whole', version: '1.0.0', dist: {} } },
        'dist-tags': { latest: '1.0.0' },
      }),
    },
    failures: [
      ['/truncated', '/:package/:version?'],
      ['/truncated/1.0.0', '/:package/:version?'],
      ['/-/package/truncated/dist-tags', '/-/package/:package/dist-tags'],
    ].map(([path, route]) => ({
      request: [500, path],
      message: 'Unexpected end of JSON input',
      route,
      thrownIn: 'verdaccio',
    })),
    mistakes: [
      [404, '/missing'],
      [401, '/whole', { method: 'PUT', body: {} }],
      [400, '/whole', { method: 'PUT', body: '{ not json' }],
      [400, '/%E0'],
    ],
    // It passes the body of each answer to `next`, for its last error handler to send.
    successes: [
      [200, '/-/ping'],
      [200, '/whole'],
      [200, '/-/package/whole/dist-tags'],
    ],
  },
};

/** Logs without their times and process ids. */
const timeless = (text: string) => text.replace(/"time":\d+,"pid":\d+|\(node:\d+\)/g, '');

/** Starts a server without the one line and with it, expects the same of both, and resolves to what was exported. */
async function compare({ onTestFinished }: TestContext, server: RealServer, node: string, requests: Request[]) {
  const collector = await startCollector(undefined, onTestFinished);
  const { dir } = scratchApp({}, onTestFinished, folder);
  const port = await freePort();
  const [script, ...args] = server.command(port);
  const env = {
    ...QUIET,
    NO_UPDATE_NOTIFIER: '1',
    TMPDIR: join(dir, 'tmp'),
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
    OTEL_EXPORTER_OTLP_TIMEOUT: '60000',
    // So that little is left for the two seconds at the end, on a busy machine.
    OTEL_BSP_SCHEDULE_DELAY: '0',
  };

  const runs = [];
  for (const flags of [[], REGISTER]) {
    for (const [name, text] of Object.entries(server.files)) {
      mkdirSync(dirname(join(dir, name)), { recursive: true });
      writeFileSync(join(dir, name), text);
    }
    const { child, ended } = start(node, [...GRACEFUL, ...flags, join(folder, 'node_modules', script), ...args], {
      cwd: dir,
      env,
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    await vi.waitFor(() => ask(port, '/-/ready', 0), { timeout: 60_000, interval: 100 });
    const answers = [];
    for (const [index, [, path, options]] of requests.entries())
      answers.push(await ask(port, path, index, { sampled: false, ...options }));
    child.kill();
    const { status, stdout, stderr } = await ended;
    runs.push({ answers, status, signal: child.signalCode, stdout: timeless(stdout), stderr: timeless(stderr) });
  }
  const [plain, watched] = runs;
  expect(plain.answers.map(({ status }) => status)).toEqual(requests.map(([status]) => status));
  expect(watched).toEqual(plain);
  return collector;
}

const byTrace = <T extends { traceId?: string }>(items: T[]) =>
  [...items].sort((a, b) => String(a.traceId).localeCompare(String(b.traceId)));

/** The spans that continue the traces of callers. */
const continued = ({ spans }: Collector) => byTrace(spans.filter(({ parentSpanId }) => parentSpanId === CALLER_SPAN));

describe.each([
  ['this Node', process.execPath],
  ['Node 24', node24],
])('on %s', (_, node) => {
  describe.each(Object.entries(SERVERS))('%s answers and logs as before', (_, server) => {
    test("and each failure arrives once, but none of the client's mistakes", async (context) => {
      const { failures, mistakes } = server;
      const collector = await compare(context, server, node, [...failures.map(({ request }) => request), ...mistakes]);

      const errors = byTrace(collector.logs).map(({ traceId, attributes, report }) => ({
        traceId,
        message: attributes['exception.message'],
        stack: attributes['exception.stacktrace'],
        method: report.context?.['http.request.method'],
        route: report.context?.['http.route'],
      }));
      const expected = failures.map(({ request: [, , options], message, route, thrownIn }, index) => ({
        traceId: traceOf(index),
        message: expect.stringContaining(message),
        stack: expect.stringMatching(`at .*node_modules/@?${thrownIn}/`),
        method: options?.body ? 'POST' : 'GET',
        route,
      }));
      expect(errors).toEqual(expected);
      expect(continued(collector).map(({ traceId, name, status }) => [traceId, name, status.code])).toEqual(
        expected.map(({ traceId, method, route }) => [traceId, `${method} ${route}`, 2]),
      );
    });

    test('and nothing arrives of the requests that succeed', async (context) => {
      const collector = await compare(context, server, node, server.successes);
      expect(collector.messages()).toEqual([]);
      expect(continued(collector)).toEqual([]);
    });
  });
});

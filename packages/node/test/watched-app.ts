import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { TestContext } from 'vitest';
import { type Collector, startCollector } from '../../../e2e/support/collector.ts';
import { scratchApp } from './app.ts';
import { PATIENT_REGISTER, startServer } from './watched-server.ts';

const PRELUDE = `import http from 'node:http';
  import { context, propagation, trace, ROOT_CONTEXT, SpanStatusCode } from '@opentelemetry/api';
  const tracer = trace.getTracer('app');
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const listen = (server) => server.listen(0, '127.0.0.1', () => process.stdout.write('port ' + server.address().port + '\\n'));
  const serve = (handler) => listen(http.createServer(handler));
  const tell = (value) => process.stdout.write(JSON.stringify(value) + '\\n');`;

/** An app under the one line, a collector, and a server for the app to call that keeps the headers it gets. */
export async function setUp(
  { onTestFinished }: TestContext,
  program: string,
  env: NodeJS.ProcessEnv = {},
  flags = PATIENT_REGISTER,
) {
  const collector = await startCollector(undefined, onTestFinished);
  const received: Record<string, unknown>[] = [];
  const upstream = createServer((request, response) => {
    received.push(request.headers);
    response.writeHead(Number(/\d{3}/.exec(request.url!)?.[0] ?? 200)).end();
  });
  await once(upstream.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void upstream.close().closeAllConnections());
  const url = `http://127.0.0.1:${(upstream.address() as AddressInfo).port}`;
  const app = scratchApp({ 'main.js': `${PRELUDE}\nconst UPSTREAM = '${url}';\n${program}` }, onTestFinished);
  const launch = { flags, env: { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, ...env } };
  return {
    ...app,
    collector,
    received,
    url,
    run: () => app.run('main.js', launch),
    start: () => startServer(app, 'main.js', launch),
  };
}

/** Runs a server until it has answered these paths, in sampled traces of their own. */
export async function serveAll(
  context: TestContext,
  program: string,
  paths: string[],
  env?: NodeJS.ProcessEnv,
  flags?: string[],
) {
  const app = await setUp(context, program, env, flags);
  const server = await app.start();
  const answers = [];
  for (const path of paths) answers.push(await server.ask(path, { sampled: true }));
  return { ...app, answers, ...(await server.stop()) };
}

export const names = ({ spans }: Collector) => spans.map(({ name }) => name).sort();
export const crumbs = ({ logs }: Collector, index = 0) =>
  logs[index].report.breadcrumbs?.map(({ message }) => message) ?? [];

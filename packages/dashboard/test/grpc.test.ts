import { once } from 'node:events';
import { connect } from 'node:http2';
import { Client, Metadata, compressionAlgorithms, credentials, status } from '@grpc/grpc-js';
import { expect, onTestFinished, test, vi } from 'vitest';
import { field, logs, post, receive } from './requests.ts';
import { failure, folder, serve, tracefault } from './serving.ts';

const LOGS = '/opentelemetry.proto.collector.logs.v1.LogsService/Export';
const TRACES = '/opentelemetry.proto.collector.trace.v1.TraceService/Export';
const METRICS = '/opentelemetry.proto.collector.metrics.v1.MetricsService/Export';
const ERROR = field(1, field(2, field(2, field(6, field(1, 'exception.type'), field(2, field(1, 'Boom'))))));
const eventually = (check) => vi.waitFor(check, 30_000);
const compressed = (name) => ({ 'grpc.default_compression_algorithm': compressionAlgorithms[name] });

/** Makes a call with the official client, and gives its status and its answer or reason. */
function call(url, path, message, { authorization, ...options } = {}) {
  const client = new Client(new URL(url).host, credentials.createInsecure(), {
    'grpc.enable_http_proxy': 0,
    ...options,
  });
  onTestFinished(() => client.close());
  const metadata = new Metadata();
  if (authorization) metadata.set('authorization', authorization);
  return new Promise((resolve) => {
    client.makeUnaryRequest(path, Buffer.from, String, message, metadata, (error, answer) =>
      resolve([status[error?.code ?? 0], error?.details ?? answer]),
    );
  });
}

test.for([
  ['metrics', METRICS, field(1, 'any'), {}, 'OK', ''],
  ['a bad record', TRACES, field(1, field(2, field(2, field(5, 'no ids')))), {}, 'OK', "a span's traceId must be"],
  ['what is no protobuf', LOGS, Buffer.from('{"a":1}'), {}, 'INVALID_ARGUMENT', 'not OTLP protobuf'],
  ['another service', '/grpc.health.v1.Health/Check', ERROR, {}, 'UNIMPLEMENTED', "only OTLP's gRPC calls"],
  ['another compression', LOGS, ERROR, compressed('deflate'), 'UNIMPLEMENTED', '"deflate" is not supported'],
  ['too much', LOGS, Buffer.alloc(33 * 2 ** 20), {}, 'RESOURCE_EXHAUSTED', '32 MiB'],
  ['too much, once decompressed', LOGS, Buffer.alloc(33 * 2 ** 20), compressed('gzip'), 'RESOURCE_EXHAUSTED', '32 MiB'],
])('a call with %s keeps nothing, and is answered as OTLP says', async ([, path, message, options, code, text]) => {
  const { grpcUrl, events, spans } = await receive();
  expect(await call(grpcUrl, path, message, options)).toEqual([code, expect.stringContaining(text)]);
  expect([events, spans]).toEqual([[], []]);
  expect([await call(grpcUrl, LOGS, ERROR), events]).toMatchObject([['OK', ''], [{ type: 'Boom' }]]);
});

test('a sink that fails, and a budget that HTTP has used up, ask for a retry', async () => {
  const waiting = [];
  const { url, grpcUrl } = await receive({
    budget: 1000,
    sink: () => new Promise((_, reject) => waiting.push(reject)),
  });
  const held = post(`${url}/v1/logs`, logs([failure('Held')]));
  await eventually(() => expect(waiting).toHaveLength(1));
  expect(await call(grpcUrl, LOGS, ERROR)).toEqual(['UNAVAILABLE', expect.stringContaining('too much is being')]);
  waiting.pop()(new Error('hunter2'));
  await held;

  const failing = call(grpcUrl, LOGS, ERROR);
  await eventually(() => expect(waiting).toHaveLength(1));
  waiting.pop()(new Error('hunter2'));
  expect(await failing).toEqual(['UNAVAILABLE', 'the request could not be kept; send it again shortly']);
});

test('a sender that hangs up in the middle of a message gives its part of the budget back', async () => {
  const { grpcUrl, problems } = await receive({ budget: ERROR.length });
  const session = connect(grpcUrl);
  const stream = session.request({ ':method': 'POST', ':path': LOGS, 'content-type': 'application/grpc' });
  await new Promise((resolve) => stream.write(Buffer.concat([Buffer.of(0, 0, 1, 0, 0), Buffer.alloc(5000)]), resolve));
  await new Promise((resolve) => session.ping(resolve));
  expect((await call(grpcUrl, LOGS, ERROR))[0]).toBe('UNAVAILABLE');
  problems.length = 0;
  session.destroy();
  await eventually(() => expect(problems).toEqual([expect.stringMatching(/cut short|one whole/)]));
  expect(await call(grpcUrl, LOGS, ERROR)).toEqual(['OK', '']);
});

test('serve asks for the same key, explains each protocol on the wrong port, and stops with a sender connected', async () => {
  const server = await serve(['--grpc-port', '0'], { TRACEFAULT_INGEST_KEY: 'key' });
  const grpcUrl = await eventually(() => /gRPC on (\S+)/.exec(server.output.stdout)[1]);
  expect(await call(grpcUrl, LOGS, ERROR)).toEqual(['UNAUTHENTICATED', expect.stringContaining('ingest key')]);
  expect(await call(grpcUrl, LOGS, ERROR, { authorization: 'Bearer key' })).toEqual(['OK', '']);
  expect((await server.api('/issues')).issues).toMatchObject([{ type: 'Boom', count: 1 }]);

  expect((await call(server.url, LOGS, ERROR))[0]).toBe('UNAVAILABLE');
  await expect(post(`${grpcUrl}/v1/logs`, logs([]))).rejects.toThrow('fetch failed');
  await eventually(() => expect(server.output.stderr).toMatch(/spoke gRPC .* to the HTTP port[^]*no plain gRPC/));

  const { port } = new URL(grpcUrl);
  const second = await tracefault(['serve', '--port', '0', '--grpc-port', port, '--data', folder()]).ended;
  expect(second).toMatchObject({ status: 1, stderr: expect.stringContaining('choose another with --grpc-port') });
  await once(
    connect(grpcUrl).on('error', () => undefined),
    'connect',
  );
  expect(await server.stop()).toMatchObject({ status: 0 });
});

test('tail prints what comes over gRPC', async () => {
  const { output } = tracefault(['tail', '--port', '0', '--json'], { TRACEFAULT_GRPC_PORT: '0' });
  await call(await eventually(() => /gRPC on (\S+)/.exec(output.stderr)[1]), LOGS, ERROR);
  await eventually(() => expect(JSON.parse(output.stdout)).toMatchObject({ type: 'Boom' }));
});

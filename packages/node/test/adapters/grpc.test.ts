import { Readable, pipeline } from 'node:stream';
import * as grpc from '@grpc/grpc-js';
import { NotFound, Unavailable, init, withSpan } from '@tracefault/node';
import { instrument } from '@tracefault/node/grpc';
import { recordReports } from '@tracefault/node/testing';
import { expect, onTestFinished, test } from 'vitest';
import { startCollector } from '../../../../e2e/support/collector.ts';

type Stream = grpc.ServerDuplexStream<string, string>;
type Callback = grpc.sendUnaryData<string>;

const down = () => new Unavailable('replica 7 is down');
const NoUser = NotFound.extend('user.not_found', { message: 'row 9 is missing', publicMessage: 'No such user' });

class Handlers {
  #greeting = 'hello';
  unaryOk(_call: unknown, callback: Callback) {
    callback(null, this.#greeting);
  }
  unaryThrows() {
    throw down();
  }
  unaryCallback(_call: unknown, callback: Callback) {
    setTimeout(() => callback(down() as Error));
  }
  unaryMissing() {
    return withSpan('inner', () => Promise.reject(new NoUser()));
  }
  unaryOwn(_call: unknown, callback: Callback) {
    callback({ code: grpc.status.ABORTED, details: 'try again' });
  }
  unaryUpstream(_call: unknown, callback: Callback) {
    callback(Object.assign(new Error('16 UNAUTHENTICATED: our key is bad'), { code: 16, details: 'our key is bad' }));
  }
  unaryOwnClass(_call: unknown, callback: Callback) {
    const error = Object.assign(new (class Refusal extends Error {})('not yours'), { code: 7 });
    withSpan('inner', () => Promise.reject(error)).catch(callback);
  }
  unaryOwnAbort(_call: unknown, callback: Callback) {
    callback(AbortSignal.abort().reason);
  }
  downloadOk(call: Stream) {
    call.write('one');
    call.end();
  }
  downloadEmits(call: Stream) {
    call.write('one');
    call.emit('error', down());
  }
  downloadPipes(call: Stream) {
    pipeline(
      new Readable({
        read() {
          this.destroy(down());
        },
      }),
      call,
      () => {},
    );
  }
  uploadListener(call: Stream) {
    call.on('data', () => {
      throw down();
    });
  }
  async bidiOk(call: Stream) {
    for await (const text of call) call.write(text);
    call.end();
  }
  async bidiRejects(call: Stream) {
    for await (const text of call) if (text) throw down();
  }
}

const FAILED = { code: 14, details: 'Service unavailable', reported: 'replica 7 is down' };
const EXPECTED: Record<string, { code: number; details?: string; reported?: string; received?: string[] }> = {
  unaryOk: { code: 0, received: ['hello'] },
  unaryThrows: FAILED,
  unaryCallback: FAILED,
  unaryMissing: { code: 5, details: 'No such user' },
  unaryOwn: { code: 10, details: 'try again' },
  unaryUpstream: { code: 13, details: 'Internal error', reported: '16 UNAUTHENTICATED: our key is bad' },
  unaryOwnClass: { code: 7, details: 'not yours' },
  unaryOwnAbort: { code: 13, details: 'Internal error', reported: 'This operation was aborted' },
  downloadOk: { code: 0, received: ['one'] },
  downloadEmits: { ...FAILED, received: ['one'] },
  downloadPipes: FAILED,
  uploadListener: FAILED,
  bidiOk: { code: 0, received: ['hi'] },
  bidiRejects: FAILED,
};

const [encode, decode] = [(text: string) => Buffer.from(text), (bytes: Buffer) => bytes.toString()];
const method = (name: string) => ({
  path: `/test.Users/${name}`,
  requestStream: /^(upload|bidi)/.test(name),
  responseStream: /^(download|bidi)/.test(name),
  requestSerialize: encode,
  responseSerialize: encode,
  requestDeserialize: decode,
  responseDeserialize: decode,
});

async function connect(handlers: object, names = Object.keys(EXPECTED)) {
  const server = new grpc.Server();
  const definition = Object.fromEntries(names.map((name) => [name, method(name)]));
  server.addService(definition, handlers as grpc.UntypedServiceImplementation);
  const port = await new Promise((resolve, reject) =>
    server.bindAsync('127.0.0.1:0', grpc.ServerCredentials.createInsecure(), (error, bound) =>
      error ? reject(error) : resolve(bound),
    ),
  );
  const client = new grpc.Client(`127.0.0.1:${port}`, grpc.credentials.createInsecure(), {
    'grpc.enable_http_proxy': 0,
  });
  onTestFinished(() => (client.close(), server.forceShutdown()));
  return client;
}

test('every kind of handler is traced, and however it fails, the client gets the public status', async () => {
  const collector = await startCollector();
  const sdk = init({ service: 'users', endpoint: collector.url, spool: false });
  const client = await connect(instrument(new Handlers()));
  onTestFinished(async () => void (await sdk.shutdown()));

  for (const [index, [name, { code, details, reported, received = [] }]] of Object.entries(EXPECTED).entries()) {
    const traceId = String(index + 1).padStart(32, 'a');
    const metadata = new grpc.Metadata();
    metadata.set('traceparent', `00-${traceId}-00f067aa0ba902b7-01`);
    // On the wire, every kind of call is a stream in both directions.
    const call = client.makeBidiStreamRequest(method(name).path, encode, decode, metadata, {
      deadline: Date.now() + 20_000,
    });
    const messages: string[] = [];
    call
      .on('data', (text) => messages.push(text))
      .on('error', () => {})
      .end('hi');
    const status = await new Promise<grpc.StatusObject>((resolve) => call.on('status', resolve));
    await sdk.flush();

    expect.soft([status.code, status.details, messages], name).toEqual([code, details ?? 'OK', received]);
    expect.soft(status.metadata.get('trace-id'), name).toEqual(code ? [traceId] : []);
    const logs = collector.logs.filter((log) => log.traceId === traceId);
    expect
      .soft(
        logs.map((log) => log.body),
        name,
      )
      .toEqual(reported ? [reported] : []);
    expect.soft(collector.spans.filter((span) => span.traceId === traceId).at(-1), name).toMatchObject({
      name: `test.Users/${name}`,
      status: { code: reported ? 2 : 0, message: reported },
      attributes: { 'rpc.status_code': grpc.status[code], 'rpc.response.status_code': grpc.status[code] },
    });
  }
});

test('with respond: false, the client gets what it gets from grpc-js alone', async () => {
  const recording = recordReports();
  onTestFinished(() => recording.stop());
  // The others leave grpc-js alone without an answer, or end the process.
  const names = Object.keys(EXPECTED).filter((name) => !/Missing|Listener|Pipes|bidi/.test(name));
  const clients = [await connect(new Handlers()), await connect(instrument(new Handlers(), { respond: false }))];
  for (const name of names) {
    const outcomes = [];
    for (const client of clients) {
      recording.clear();
      const call = client.makeBidiStreamRequest(method(name).path, encode, decode, { deadline: Date.now() + 5000 });
      const messages: string[] = [];
      call
        .on('data', (text) => messages.push(text))
        .on('error', () => {})
        .end('hi');
      const { code, details, metadata } = await new Promise<grpc.StatusObject>((resolve) => call.on('status', resolve));
      outcomes.push({ code, details, messages, trailers: Object.keys(metadata.getMap()) });
    }
    expect.soft(outcomes[1], name).toEqual(outcomes[0]);
    expect.soft(recording.reports, name).toHaveLength(EXPECTED[name]!.reported ? 1 : 0);
  }
});

test.each([true, false])(
  'a call that its client cancels is no failure, but hides none (respond: %s)',
  async (respond) => {
    const recording = recordReports();
    onTestFinished(() => recording.stop());
    let failed = 0;
    const failing = (error: Error) => (call: Stream) => {
      call.write('one');
      withSpan('inner', () => new Promise((_, reject) => call.on('cancelled', () => reject(error)))).catch((thrown) => {
        call.emit('error', thrown);
        failed++;
      });
    };
    const handlers = { bidiReset: failing(new Error('write EPIPE')), bidiBug: failing(new TypeError('a bug')) };
    const client = await connect(instrument(handlers, { respond }), Object.keys(handlers));
    for (const name of Object.keys(handlers)) {
      const call = client.makeBidiStreamRequest(method(name).path, encode, decode, { deadline: Date.now() + 5000 });
      call.on('data', () => call.cancel()).on('error', () => {});
    }
    await expect.poll(() => failed).toBe(2);
    expect(recording.reports.map((report) => report.layers[0]?.message)).toEqual(['a bug']);
  },
);

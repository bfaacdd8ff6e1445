// OTLP over gRPC is three calls of one message each, read here from HTTP/2. A gRPC library would take a whole message into
// memory before the key and the budget were asked.
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerHttp2Session, type ServerHttp2Stream } from 'node:http2';
import { Invalid, httpStatus, summarize, wrap } from '@tracefault/core';
import { cut } from '@tracefault/core/internal';
import { PROTOBUF } from '../otlp/protobuf.ts';
import { GRPC_PREFIX, readMessage } from './body.ts';
import { NotKept, Unsupported, WrongCall } from './errors.ts';
import type { Export, Exports } from './exports.ts';
import { GRACE_MS, bind, type Address, type Listener } from './listen.ts';

const CALLS = new Map<string, Export['signal']>([
  ['/opentelemetry.proto.collector.trace.v1.TraceService/Export', 'traces'],
  ['/opentelemetry.proto.collector.logs.v1.LogsService/Export', 'logs'],
  ['/opentelemetry.proto.collector.metrics.v1.MetricsService/Export', 'metrics'],
]);

const UNAVAILABLE = 14;

/** The gRPC status of each refusal. Exporters retry only `UNAVAILABLE` without being told how long to wait. */
const STATUSES: Record<number, number> = { 400: 3, 401: 16, 404: 12, 413: 8, 415: 12, 429: UNAVAILABLE };

const HEADERS = { ':status': 200, 'content-type': 'application/grpc', 'grpc-accept-encoding': 'gzip' };
const SILENT_MS = 60_000;

/** With HTTP/2's default of 64 KiB, a distant sender would spend its time waiting. */
const WINDOW_BYTES = 2 ** 20;

function answer(stream: ServerHttp2Stream, message: Uint8Array): void {
  const prefix = Buffer.alloc(GRPC_PREFIX);
  prefix.writeUInt32BE(message.length, 1);
  stream.respond(HEADERS, { waitForTrailers: true });
  stream.once('wantTrailers', () => stream.sendTrailers({ 'grpc-status': 0 }));
  stream.end(Buffer.concat([prefix, message]));
}

function refuse(stream: ServerHttp2Stream, error: unknown): void {
  const shown = httpStatus(error) < 500 ? error : new NotKept();
  const message = encodeURI(Buffer.from(cut(summarize(shown), 1024)).toString());
  const status = STATUSES[httpStatus(shown)] ?? UNAVAILABLE;
  stream.respond({ ...HEADERS, 'grpc-status': status, 'grpc-message': message }, { endStream: true });
  stream.resume();
}

async function call(exports: Exports, stream: ServerHttp2Stream, headers: IncomingHttpHeaders): Promise<void> {
  const { ':path': path = '', 'content-type': type = '', 'grpc-encoding': coding = '' } = headers;
  const isOpen = (): boolean => !stream.closed && !stream.destroyed;
  try {
    const signal = CALLS.get(path);
    if (!signal) throw new WrongCall();
    exports.authorize?.(headers.authorization, stream.session?.socket.remoteAddress);
    if (!/^application\/grpc(\+proto)?(;|$)/i.test(type)) {
      throw new Unsupported({ header: 'Content-Type', value: type, expected: 'application/grpc' });
    }
    const read: Export['read'] = (room) => readMessage(stream, String(coding), room);
    const message = await exports.accept({ path, signal, encoding: PROTOBUF, read });
    if (isOpen()) answer(stream, message);
  } catch (error) {
    exports.onProblem?.(wrap(error, `refused a gRPC call to ${cut(path, 100)}`));
    if (isOpen()) refuse(stream, error);
  }
}

/** Takes OTLP over gRPC, without TLS. Rejects with `CannotListen`. */
export async function listenForGrpc(exports: Exports, address: Address): Promise<Listener> {
  const sessions = new Set<ServerHttp2Session>();
  const server = createServer({ settings: { maxConcurrentStreams: 100, initialWindowSize: WINDOW_BYTES } });
  server.on('session', (session) => {
    sessions.add(session.on('close', () => sessions.delete(session)));
    session.setLocalWindowSize(WINDOW_BYTES);
  });
  server.on('sessionError', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'ERR_HTTP2_ERROR') return;
    exports.onProblem?.(
      new Invalid('a sender spoke no plain gRPC to --grpc-port; switch its TLS off, or send OTLP/HTTP to --port'),
    );
  });
  server.on('stream', (stream: ServerHttp2Stream, headers: IncomingHttpHeaders) => {
    // A sender that has gone needs no answer.
    stream.on('error', () => undefined).setTimeout(SILENT_MS, () => stream.destroy());
    void call(exports, stream, headers);
  });

  return {
    url: await bind(server, address, '--grpc-port'),
    async close() {
      const deadline = setTimeout(() => sessions.forEach((session) => session.destroy()), GRACE_MS);
      const closed = once(server.close(), 'close');
      for (const session of sessions) session.close();
      await closed;
      clearTimeout(deadline);
    },
  };
}

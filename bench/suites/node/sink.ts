import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';

/** What one SDK has delivered. */
export interface Delivered {
  /** Errors, counting those that a record stands for. */
  errors: number;
  /** Whether the rare error came, with its source line. */
  rare: boolean;
  /** Whether a frame was mapped to the large bundle's source. */
  mapped: boolean;
}

/** A loopback server that accepts OTLP and Sentry's envelopes, and counts the errors in them. */
export async function withSink<T>(use: (endpoint: string) => Promise<T>): Promise<[T, Delivered]> {
  const delivered: Delivered = { errors: 0, rare: false, mapped: false };
  const server = createServer((request, response) => {
    void buffer(request).then(
      (body) => {
        count(request.headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body, request.url ?? '', delivered);
        response.end();
      },
      () => {},
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    return [await use(`http://127.0.0.1:${(server.address() as AddressInfo).port}`), delivered];
  } finally {
    server.close().closeAllConnections();
  }
}

function count(body: Buffer, path: string, delivered: Delivered): void {
  const text = body.toString('latin1');
  // tracefault sends an error as a span event too; its log record is the one that counts.
  if (path.endsWith('/v1/traces') && text.includes('tracefault.id')) return;
  delivered.errors += text.split(path.includes('envelope') ? '{"type":"event"}' : 'exception.stacktrace').length - 1;
  delivered.rare ||= text.includes("new RangeError('the rare one')");
  delivered.mapped ||= text.includes('entry.ts');
  // In protobuf, the key is followed by two tags and a length, and then by the number as a varint.
  const KEY = 'tracefault.count';
  for (let at = text.indexOf(KEY); at >= 0; at = text.indexOf(KEY, at + 1)) {
    const bytes = body.subarray(at + KEY.length + 3, at + KEY.length + 2 + body[at + KEY.length + 1]!);
    delivered.errors += bytes.reduceRight((sum, byte) => sum * 128 + (byte & 127), 0) - 1;
  }
}

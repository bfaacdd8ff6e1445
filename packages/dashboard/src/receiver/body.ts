import type { IncomingMessage } from 'node:http';
import { createGunzip } from 'node:zlib';
import { Malformed, TooLarge } from '../otlp/errors.ts';
import { LIMITS } from '../otlp/limits.ts';
import type { Reserve } from './budget.ts';
import { Overloaded, Unsupported } from './errors.ts';

const tooLarge = (limit: number): Error => new TooLarge({ limit: `${limit / 2 ** 20} MiB` });

/** Reads and decompresses a request's body, and stops as soon as it passes a limit. */
export async function readBody(
  request: IncomingMessage,
  reserve: Reserve,
  limit: number = LIMITS.bytes,
): Promise<Buffer> {
  const coding = request.headers['content-encoding']?.toLowerCase() || 'identity';
  if (coding !== 'identity' && coding !== 'gzip' && coding !== 'x-gzip') {
    throw new Unsupported({ header: 'Content-Encoding', value: coding, expected: 'gzip, or no compression' });
  }
  if (Number(request.headers['content-length']) > limit) throw tooLarge(limit);

  // Destroying the request would close the socket before the refusal could be written to it.
  const sent = await collect(request.iterator({ destroyOnReturn: false }), reserve, limit, 'the body was cut short');
  if (coding === 'identity' || sent.length === 0) return sent;
  const gunzip = createGunzip({ chunkSize: 64 * 1024 }).end(sent);
  return collect(gunzip, reserve, limit, 'the body is not gzip, as its Content-Encoding says');
}

async function collect(
  source: AsyncIterable<Buffer>,
  reserve: Reserve,
  limit: number,
  failure: string,
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of source) {
      size += chunk.length;
      if (size > limit) throw tooLarge(limit);
      reserve(chunk.length);
      chunks.push(chunk);
    }
  } catch (cause) {
    throw cause instanceof TooLarge || cause instanceof Overloaded ? cause : new Malformed(failure, { cause });
  }
  return Buffer.concat(chunks, size);
}

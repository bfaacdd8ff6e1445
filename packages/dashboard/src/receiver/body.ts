import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { Malformed, TooLarge } from '../otlp/errors.ts';
import { LIMITS } from '../otlp/limits.ts';
import type { Room } from './budget.ts';
import { Overloaded, Unsupported } from './errors.ts';

/** Past this, a body of known length is copied into place as it comes, so that it is never in memory twice. */
const LARGE = 2 * 2 ** 20;

const SMALL = 2 ** 20;

/** The bytes before a gRPC message. */
export const GRPC_PREFIX = 5;

const tooLarge = (limit: number): Error => new TooLarge({ limit: `${limit / 2 ** 20} MiB` });

/** Reads and decompresses a request's body, and stops as soon as it passes a limit. */
export async function readBody(request: IncomingMessage, room: Room, limit: number = LIMITS.bytes): Promise<Buffer> {
  const coding = request.headers['content-encoding']?.toLowerCase() || 'identity';
  if (coding !== 'identity' && coding !== 'gzip' && coding !== 'x-gzip') {
    throw new Unsupported({ header: 'Content-Encoding', value: coding, expected: 'gzip, or no compression' });
  }
  const announced = Number(request.headers['content-length']);
  if (announced > limit) throw tooLarge(limit);

  // Destroying the request would close the socket before the refusal could be written to it.
  const sent = await collect(
    request.iterator({ destroyOnReturn: false }),
    room,
    limit,
    'the body was cut short',
    announced,
  );
  return coding === 'identity' || sent.length === 0 ? sent : gunzip(sent, room, limit, 'Content-Encoding');
}

/** Reads the one message of a gRPC call, which follows a flag for compression and its length. */
export async function readMessage(stream: Readable, coding: string, room: Room): Promise<Buffer> {
  const source = stream.iterator({ destroyOnReturn: false });
  const sent = await collect(source, room, LIMITS.bytes, 'the message was cut short');
  if (sent.length < GRPC_PREFIX || sent.readUInt32BE(1) !== sent.length - GRPC_PREFIX) {
    throw new Malformed('a call must hold exactly one whole gRPC message');
  }
  const message = sent.subarray(GRPC_PREFIX);
  if (sent[0] === 0) return message;
  if (coding === 'gzip') return gunzip(message, room, LIMITS.bytes, 'grpc-encoding');
  throw new Unsupported({ header: 'grpc-encoding', value: coding, expected: 'gzip, or no compression' });
}

function gunzip(sent: Buffer, room: Room, limit: number, header: string): Promise<Buffer> {
  const source = createGunzip({ chunkSize: 64 * 1024 }).end(sent);
  return collect(source, room, limit, `the body is not gzip, as its ${header} says`);
}

async function collect(
  source: AsyncIterable<Buffer>,
  room: Room,
  limit: number,
  failure: string,
  announced = 0,
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let whole: Buffer | undefined;
  let size = 0;
  async function readAll(): Promise<void> {
    for await (const chunk of source) {
      size += chunk.length;
      if (size > limit) throw tooLarge(limit);
      room.reserve(chunk.length);
      if (whole) chunk.copy(whole, size - chunk.length);
      else chunks.push(chunk);
      if (!whole && size > LARGE && announced > size) {
        whole = Buffer.allocUnsafe(announced);
        Buffer.concat(chunks.splice(0)).copy(whole);
      }
    }
  }

  try {
    await room.receive(readAll());
    return whole?.subarray(0, size) ?? Buffer.concat(chunks, size);
  } catch (cause) {
    throw cause instanceof TooLarge || cause instanceof Overloaded ? cause : new Malformed(failure, { cause });
  } finally {
    // A stalled read lives on until its connection ends, and must not keep these.
    whole = undefined;
    chunks.length = 0;
  }
}

/** Reads a body that is small enough to need no budget. */
export function readSmallBody(request: IncomingMessage): Promise<Buffer> {
  return readBody(request, { reserve: () => undefined, receive: (body) => body }, SMALL);
}

import { wrap } from '@tracefault/core';
import type { Sink } from '../events/batch.ts';
import type { ReadOptions } from '../events/records.ts';
import { type Read, createRequestReader } from '../events/request.ts';
import type { Encoding, Signal } from '../otlp/encoding.ts';
import { Malformed } from '../otlp/errors.ts';
import { LIMITS } from '../otlp/limits.ts';
import { MemoryBudget, type Reserve } from './budget.ts';
import { NotKept } from './errors.ts';

/** Who may send, and where the results go. */
export interface ReceiverOptions extends ReadOptions {
  sink: Sink;
  /** Hears of every export that was refused, whole or in part. Senders seldom show that themselves. */
  onProblem?: (error: Error) => void;
  /** Throws if a request with this `Authorization`, from this address, may not send. */
  authorize?: (authorization: string | undefined, address: string | undefined) => void;
  /** The bytes that all requests may hold together. */
  budget?: number;
}

/** One request, as a transport has it before its body is read. */
export interface Export {
  path: string;
  signal: Signal | 'metrics';
  encoding: Encoding;
  read(reserve: Reserve): Promise<Buffer>;
}

/** What HTTP and gRPC share. */
export interface Exports extends Pick<ReceiverOptions, 'onProblem' | 'authorize'> {
  /** Resolves to the answer's body, once the request is kept. */
  accept(request: Export): Promise<Uint8Array>;
}

// A few bytes on the wire can be a whole object in memory, so what they turn into is reserved too.
const BYTES_PER = { value: 64, event: 1024 };

/** Decodes requests and hands them to the sink, within one budget of memory. */
export function createExports({
  sink,
  onProblem,
  authorize,
  allFailures,
  budget = LIMITS.concurrentBytes,
}: ReceiverOptions): Exports {
  const memory = new MemoryBudget(budget);
  const readRequest = createRequestReader({ allFailures });

  function decode(encoding: Encoding, signal: Signal, body: Buffer, reserve: Reserve): Read {
    const request = encoding.decodeRequest(signal, body, (values) => reserve(values * BYTES_PER.value));
    const read = readRequest(signal, request, Date.now());
    reserve(read.batch.events.length * BYTES_PER.event);
    return read;
  }

  async function accept(request: Export, reserve: Reserve): Promise<Uint8Array> {
    const { path, signal, encoding } = request;
    if (signal === 'metrics') return request.read(reserve).then(() => encoding.success);

    // The body has no name here, so that it can be collected while the sink works.
    const { batch, rejection } = await request.read(reserve).then((body) => decode(encoding, signal, body, reserve));
    try {
      if (batch.spans.length > 0 || batch.events.length > 0) await sink(batch);
    } catch (cause) {
      throw new NotKept({}, { cause });
    }
    if (!rejection) return encoding.success;
    onProblem?.(wrap(new Malformed(rejection.reason), `left out ${rejection.count} of the records sent to ${path}`));
    return encoding.encodePartialSuccess(signal, rejection);
  }

  return { onProblem, authorize, accept: (request) => memory.run((reserve) => accept(request, reserve)) };
}

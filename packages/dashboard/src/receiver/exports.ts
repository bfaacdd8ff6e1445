import { wrap } from '@tracefault/core';
import type { Encoding, Signal } from '../otlp/encoding.ts';
import { Malformed } from '../otlp/errors.ts';
import { OTLP_JSON } from '../otlp/json.ts';
import { LIMITS } from '../otlp/limits.ts';
import { MemoryBudget, type Room } from './budget.ts';
import type { Decode } from './decoder.ts';

/** Who may send, and where the bodies go. */
export interface ReceiverOptions {
  decode: Decode;
  /** Hears of every export that was refused, whole or in part. Senders seldom show that themselves. */
  onProblem?: (error: Error) => void;
  /** Throws if a request with this `Authorization`, from this address, may not send. */
  authorize?: (authorization: string | undefined, address: string | undefined) => void;
  /** The bytes that all bodies may hold together. */
  budget?: number;
}

/** One request, as a transport has it before its body is read. */
export interface Export {
  path: string;
  signal: Signal | 'metrics';
  encoding: Encoding;
  read(room: Room): Promise<Buffer>;
}

/** What HTTP and gRPC share. */
export interface Exports extends Pick<ReceiverOptions, 'onProblem' | 'authorize'> {
  /** Resolves to the answer's body, once the request is kept. */
  accept(request: Export): Promise<Uint8Array>;
}

/** Reads bodies within one budget of memory, and has them decoded. */
export function createExports({
  decode,
  onProblem,
  authorize,
  budget = LIMITS.concurrentBytes,
}: ReceiverOptions): Exports {
  const memory = new MemoryBudget(budget);

  async function accept(request: Export, room: Room): Promise<Uint8Array> {
    const { path, signal, encoding } = request;
    const body = await request.read(room);
    const { rejection } = signal === 'metrics' ? {} : await decode(signal, encoding === OTLP_JSON, body);
    if (signal === 'metrics' || !rejection) return encoding.success;
    onProblem?.(wrap(new Malformed(rejection.reason), `left out ${rejection.count} of the records sent to ${path}`));
    return encoding.encodePartialSuccess(signal, rejection);
  }

  return { onProblem, authorize, accept: (request) => memory.run((room) => accept(request, room)) };
}

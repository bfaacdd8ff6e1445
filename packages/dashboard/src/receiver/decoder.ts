import type { Sink } from '../events/batch.ts';
import { createRequestReader, type ReaderOptions } from '../events/request.ts';
import type { Rejection, Signal } from '../otlp/encoding.ts';
import { OTLP_JSON } from '../otlp/json.ts';
import { LIMITS } from '../otlp/limits.ts';
import { PROTOBUF } from '../otlp/protobuf.ts';
import { MemoryBudget, type Room } from './budget.ts';
import { NotKept } from './errors.ts';

/** Where decoded requests go. */
export interface DecoderOptions extends ReaderOptions {
  sink: Sink;
  /** The bytes that all requests may hold together. */
  budget?: number;
}

/** What has become of a request. */
export interface Outcome {
  /** Whether it had anything to keep. */
  hasKept: boolean;
  rejection?: Rejection;
}

/** Decodes a body, and resolves once it is kept. Its arguments and its result can change threads. */
export type Decode = (signal: Signal, isJson: boolean, body: Uint8Array) => Promise<Outcome>;

// A few bytes on the wire can be a whole object in memory, so what they turn into has a budget of its own.
const BYTES_PER = { value: 64, event: 1024 };

/** Decodes requests and hands them to the sink. */
export function createDecoder({ sink, budget = LIMITS.concurrentBytes, ...options }: DecoderOptions): Decode {
  const memory = new MemoryBudget(budget);
  const readRequest = createRequestReader(options);

  async function keep({ batch, rejection, identify }: ReturnType<typeof readRequest>, room: Room): Promise<Outcome> {
    room.reserve(batch.events.length * BYTES_PER.event);
    const hasKept = batch.spans.length > 0 || batch.events.length > 0;
    try {
      await identify();
      if (hasKept) await sink(batch);
    } catch (cause) {
      throw new NotKept({}, { cause });
    }
    return { hasKept, rejection };
  }

  return (signal, isJson, bytes) =>
    memory.run((room) => {
      const body = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
      const onCounted = (values: number): void => room.reserve(values * BYTES_PER.value);
      // The decoded tree has no name here, so that it can be collected while the sink works.
      return keep(
        readRequest(signal, (isJson ? OTLP_JSON : PROTOBUF).decodeRequest(signal, body, onCounted), Date.now()),
        room,
      );
    });
}

import protobuf from 'protobufjs';
import { BAD_REQUEST, type Encoding, type Signal } from './encoding.ts';
import { Malformed, TooDeep, TooLarge } from './errors.ts';
import { LIMITS } from './limits.ts';
import { MESSAGES } from './schema.ts';

// The library counts the outermost message as level 0.
protobuf.Reader.recursionLimit = LIMITS.nesting - 1;

class BoundedReader extends protobuf.BufferReader {
  override discardUnknown = true;
  fields = 0;

  override tag(): number {
    if (++this.fields > LIMITS.values) throw new TooLarge({ limit: `${LIMITS.values} values` });
    return super.tag();
  }

  // An empty message costs as much memory as a full one. It counts twice, as `{},` does in JSON.
  override size(): number {
    const size = super.size();
    if (size === 0) this.fields++;
    return size;
  }
}

function decodeRequest(signal: Signal, body: Buffer, onCounted?: (values: number) => void): unknown {
  const reader = new BoundedReader(body);
  let request: unknown;
  try {
    request = MESSAGES[signal].decode(reader);
  } catch (cause) {
    if (cause instanceof TooLarge) throw cause;
    if (cause instanceof Error && cause.message.includes('depth exceeded')) throw new TooDeep();
    throw new Malformed('the body is not OTLP protobuf; check Content-Type and Content-Encoding', { cause });
  }
  onCounted?.(reader.fields);
  return request;
}

/** Binary OTLP, which most SDKs send by default. */
export const PROTOBUF: Encoding = {
  contentType: 'application/x-protobuf',
  decodeRequest,
  success: new Uint8Array(),
  encodePartialSuccess: (_signal, { count, reason }) =>
    MESSAGES.response.encode({ partialSuccess: { rejected: count, errorMessage: reason } }).finish(),
  encodeStatus(code, message, badRequest) {
    const details = badRequest && [{ typeUrl: BAD_REQUEST, value: MESSAGES.badRequest.encode(badRequest).finish() }];
    return MESSAGES.status.encode({ code, message, details }).finish();
  },
};

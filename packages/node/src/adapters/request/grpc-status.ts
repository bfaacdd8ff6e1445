import { grpcCode, publicMessage } from '@tracefault/core';
import { KINDS, read, readText } from '@tracefault/core/internal';

/** The names of gRPC's status codes, by number. */
export const STATUS_NAMES = `OK CANCELLED UNKNOWN INVALID_ARGUMENT DEADLINE_EXCEEDED NOT_FOUND ALREADY_EXISTS
  PERMISSION_DENIED RESOURCE_EXHAUSTED FAILED_PRECONDITION ABORTED OUT_OF_RANGE UNIMPLEMENTED INTERNAL UNAVAILABLE
  DATA_LOSS UNAUTHENTICATED`.split(/\s+/);

const HTTP_STATUS = new Map<number, number>([
  ...Object.values(KINDS).map(({ grpc, http }) => [grpc, http] as const),
  [STATUS_NAMES.indexOf('ABORTED'), 409],
  [STATUS_NAMES.indexOf('OUT_OF_RANGE'), 400],
]);

/** The status for the client, and the error to record. A status that the handler chose itself is kept. */
export function grpcFailure(thrown: unknown): { code: number; details: string; metadata?: unknown; error: unknown } {
  const code = read(thrown, 'code');
  const message = readText(thrown, 'message');
  // Drivers have numeric codes too, and a gRPC client's error holds the upstream's status, never ours.
  const isPlain =
    [Object, Error].includes(read(thrown, 'constructor') as never) && !/^\d+ [A-Z_]+: /.test(message ?? '');
  if (!isPlain || typeof code !== 'number' || !STATUS_NAMES[code] || code === 0) {
    return { code: grpcCode(thrown), details: publicMessage(thrown), error: thrown };
  }
  const details = readText(thrown, 'details') ?? message ?? STATUS_NAMES[code];
  // In the shape of http-errors, from which the kind, and so whose fault it is, can be read.
  const traits = { code: STATUS_NAMES[code], expose: true, status: HTTP_STATUS.get(code) ?? 500 };
  const error = Object.assign(new Error(details, thrown instanceof Error ? { cause: thrown } : {}), traits);
  return { code, details, metadata: read(thrown, 'metadata'), error };
}

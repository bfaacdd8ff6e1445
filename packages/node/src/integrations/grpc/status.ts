import { grpcCode, httpStatus, publicMessage } from '@tracefault/core';
import { KINDS, isUpstreamError, read, readText, stateOf } from '@tracefault/core/internal';
import { isOwnAbort } from '../../request/status.ts';

/** The names of gRPC's status codes, by number. */
export const STATUS_NAMES = `OK CANCELLED UNKNOWN INVALID_ARGUMENT DEADLINE_EXCEEDED NOT_FOUND ALREADY_EXISTS
  PERMISSION_DENIED RESOURCE_EXHAUSTED FAILED_PRECONDITION ABORTED OUT_OF_RANGE UNIMPLEMENTED INTERNAL UNAVAILABLE
  DATA_LOSS UNAUTHENTICATED`.split(/\s+/);

const HTTP_STATUS = new Map<number, number>([
  ...Object.values(KINDS).map(({ grpc, http }) => [grpc, http] as const),
  [STATUS_NAMES.indexOf('ABORTED'), 409],
  [STATUS_NAMES.indexOf('OUT_OF_RANGE'), 400],
]);

/** How a call fails. */
export interface GrpcFailure {
  /** What the client is told. */
  answer: { code: number; details: string; metadata?: unknown };
  /** The error to record. */
  error: unknown;
  /** The nearest HTTP status, which says whose fault it is. */
  status: number;
}

/** The HTTP status that is nearest to a gRPC code. */
export function httpStatusOf(code: unknown): number {
  return HTTP_STATUS.get(code as number) ?? 500;
}

/** The status that a handler has chosen by giving its error a `code`, as grpc-js reads it. */
export function chosenCode(thrown: unknown): number | undefined {
  const code = read(thrown, 'code');
  if (typeof code !== 'number' || code === 0 || !STATUS_NAMES[code] || stateOf(thrown)) return undefined;
  // A gRPC client's error holds the upstream's status, never ours.
  const isUpstream = /^(\d+|\/\S+) [A-Z_]+: /.test(readText(thrown, 'message') ?? '') || isUpstreamError(thrown);
  // These have small numbers that mean something else, as has a child process that failed.
  const isOtherCode = /^(Mongo|DOMException)/.test(readText(read(thrown, 'constructor'), 'name') ?? '');
  return isUpstream || isOtherCode || read(thrown, 'cmd') ? undefined : code;
}

/** The failure of a call whose client is waiting. A status that the handler chose itself is kept. */
export function grpcFailure(thrown: unknown): GrpcFailure {
  const code = chosenCode(thrown);
  if (code === undefined) {
    const { grpc, title, http } = KINDS.internal;
    if (isOwnAbort(thrown)) return { answer: { code: grpc, details: title }, error: thrown, status: http };
    const answer = { code: grpcCode(thrown), details: publicMessage(thrown) };
    return { answer, error: thrown, status: httpStatus(thrown) };
  }
  const details = readText(thrown, 'details') ?? readText(thrown, 'message') ?? STATUS_NAMES[code]!;
  const status = httpStatusOf(code);
  // In the shape of http-errors, from which a report reads the kind.
  const traits = { code: STATUS_NAMES[code], expose: true, status };
  const error = Object.assign(new Error(details, thrown instanceof Error ? { cause: thrown } : {}), traits);
  return { answer: { code, details, metadata: read(thrown, 'metadata') }, error, status };
}

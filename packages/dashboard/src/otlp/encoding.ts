/** The names under which each signal nests its records, and counts the rejected ones. */
export const SIGNALS = {
  traces: { resources: 'resourceSpans', scopes: 'scopeSpans', records: 'spans', rejected: 'rejectedSpans' },
  logs: { resources: 'resourceLogs', scopes: 'scopeLogs', records: 'logRecords', rejected: 'rejectedLogRecords' },
} as const;

/** A signal that the receiver reads. */
export type Signal = keyof typeof SIGNALS;

/** The records of a request that were left out, and why the first one was. */
export interface Rejection {
  count: number;
  reason: string;
}

/** The detail that a `Status` carries with a 400. */
export interface BadRequest {
  fieldViolations: { description: string }[];
}

/** What names a `BadRequest` among the details. */
export const BAD_REQUEST = 'type.googleapis.com/google.rpc.BadRequest';

/** One of OTLP's two wire formats. Both decode to the same tree, with OTLP/JSON's names. */
export interface Encoding {
  contentType: string;
  /** Throws `Malformed`, `TooDeep` or `TooLarge`. */
  decodeRequest(signal: Signal, body: Buffer, onCounted?: (values: number) => void): unknown;
  /** The answer to a request that was accepted whole. */
  success: Uint8Array;
  encodePartialSuccess(signal: Signal, rejection: Rejection): Uint8Array;
  /** A `google.rpc.Status`. */
  encodeStatus(code: number, message: string, badRequest?: BadRequest): Uint8Array;
}

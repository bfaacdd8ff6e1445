/** The closed set of kinds, with the statuses and the generic public message of each. */
export const KINDS = {
  invalid: { http: 400, grpc: 3, title: 'Invalid request' },
  unauthorized: { http: 401, grpc: 16, title: 'Unauthorized' },
  forbidden: { http: 403, grpc: 7, title: 'Forbidden' },
  not_found: { http: 404, grpc: 5, title: 'Not found' },
  conflict: { http: 409, grpc: 6, title: 'Conflict' },
  precondition_failed: { http: 412, grpc: 9, title: 'Precondition failed' },
  rate_limited: { http: 429, grpc: 8, title: 'Too many requests' },
  cancelled: { http: 499, grpc: 1, title: 'Cancelled' },
  internal: { http: 500, grpc: 13, title: 'Internal error' },
  unimplemented: { http: 501, grpc: 12, title: 'Not implemented' },
  unavailable: { http: 503, grpc: 14, title: 'Service unavailable' },
  timeout: { http: 504, grpc: 4, title: 'Timed out' },
} as const;

/** What sort of failure an error is. It decides the HTTP and gRPC status. */
export type Kind = keyof typeof KINDS;

/** Whether a value names a kind. */
export function isKind(value: unknown): value is Kind {
  return typeof value === 'string' && Object.hasOwn(KINDS, value);
}

/** The kind nearest to an HTTP error status. */
export function kindOfStatus(status: number): Kind {
  const exact = (Object.keys(KINDS) as Kind[]).find((kind) => KINDS[kind].http === status);
  if (exact) return exact;
  if (status === 408) return 'timeout';
  if (status === 502) return 'unavailable';
  return status < 500 ? 'invalid' : 'internal';
}

import { Invalid } from '@tracefault/core';
import { LIMITS } from './limits.ts';

/** A request, or one record in it, that is not OTLP. It has no stack, since one request can hold a million. */
export class Malformed extends Invalid.extend('otlp.malformed', { stack: false }) {}

/** A request that nests deeper than the limit. */
export class TooDeep extends Invalid.extend('otlp.too_deep', {
  message: `the request nests more than ${LIMITS.nesting} levels deep; flatten its attribute values`,
}) {}

/** A request with too many bytes or values. */
export class TooLarge extends Invalid.extend('otlp.too_large', {
  httpStatus: 413,
  grpcCode: 8,
  message: (c: { limit: string }) => `the request holds more than ${c.limit}; send smaller batches`,
}) {}

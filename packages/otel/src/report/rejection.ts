import { read, readText } from '@tracefault/core/internal';

/** The objects that promises were rejected with, by the error that Node has made of each, where its host saw them. */
export const rejectionReasons = /* @__PURE__ */ new WeakMap<object, object>();

/**
 * The reason inside the error that Node makes of a rejection with no `Error`, so that each reason gets its own message
 * and group. The error itself holds only its text.
 */
export function unwrapRejection(error: unknown): unknown {
  if (read(error, 'code') !== 'ERR_UNHANDLED_REJECTION') return error;
  const text = /rejected with the reason "(.+)"\.$/s.exec(readText(error, 'message') ?? '')?.[1];
  return rejectionReasons.get(error as object) ?? text ?? error;
}

import { type Kind, kindOfStatus } from '../fault/kinds.ts';
import type { Traits } from '../fault/state.ts';
import { read, readCode, readText } from '../value/read.ts';

/** What decides about an error that is not a fault. */
export type ForeignTraits = Pick<Traits, 'kind' | 'httpStatus'>;

/** Where a deserialized error keeps the layer that it was made from. */
export const REVIVED: unique symbol = /* @__PURE__ */ Symbol.for('tracefault.revived');

/** The layer of a report that a deserialized error was made from. */
export function revivedLayer<Layer extends ForeignTraits>(error: unknown): Layer | undefined {
  const layer = read(error, REVIVED);
  return readText(layer, 'type') === undefined ? undefined : (layer as Layer);
}

/**
 * The status that a server framework means to answer with. A bare `status` is not enough:
 * on an HTTP client's error it is the upstream's answer, and never ours.
 */
function ownStatus(error: unknown): unknown {
  if (read(error, 'isBoom') === true) return read(read(error, 'output'), 'statusCode');
  const isRaised =
    typeof read(error, 'expose') === 'boolean' || // http-errors
    readText(error, 'code')?.startsWith('FST_') || // Fastify
    /^(Fastify|URI)Error$/.test(readText(error, 'name') ?? '') || // Fastify's plugins, and Express on a malformed path
    typeof read(error, 'getResponse') === 'function'; // Hono and NestJS
  return isRaised ? (read(error, 'statusCode') ?? read(error, 'status')) : undefined;
}

/** The kind, and perhaps the exact status, of an error that is not a fault. Empty where it has none. */
export function foreignTraits(error: unknown): ForeignTraits {
  const revived = revivedLayer(error);
  if (revived) return { kind: revived.kind, httpStatus: revived.httpStatus };
  const status = ownStatus(error);
  if (typeof status === 'number' && Number.isInteger(status) && status >= 400 && status < 600) {
    return { kind: kindOfStatus(status), httpStatus: status };
  }
  const kind = interruption(error);
  // Node reports `AbortSignal.timeout` as an abort, with the timeout as its cause.
  const isTimeout = kind && readText(read(error, 'cause'), 'name') === 'TimeoutError';
  return kind ? { kind: isTimeout ? 'timeout' : kind } : {};
}

/** The kind of an error which says that work ran out of time, or was called off. */
function interruption(error: unknown): Kind | undefined {
  const label = `${readText(error, 'name')} ${readCode(error)}`;
  if (/^\w*TimeoutError | ETIMEDOUT$|^AxiosError ECONNABORTED/.test(label)) return 'timeout';
  return /^AbortError | ERR_CANCELED$/.test(label) ? 'cancelled' : undefined;
}

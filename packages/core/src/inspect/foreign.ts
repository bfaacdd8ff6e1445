import { type Kind, kindOfStatus } from '../define/kinds.ts';
import type { Layer } from '../report/report.ts';
import { read, readCode, readText } from './read.ts';

/** Where a deserialized error keeps the layer that it was made from. */
export const REVIVED: unique symbol = /* @__PURE__ */ Symbol.for('tracefault.revived');

/** The layer that a deserialized error was made from. */
export function revivedLayer(error: unknown): Layer | undefined {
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

/** Gives the kind, and perhaps the exact status, of an error that is not a fault. Empty where it has none. */
export type TraitReader = (error: unknown) => { kind?: Kind; httpStatus?: number };

/** The traits of any foreign error, a server framework's included. */
export const foreignTraits: TraitReader = (error) => {
  const status = revivedLayer(error) ? undefined : ownStatus(error);
  return typeof status === 'number' && Number.isInteger(status) && status >= 400 && status < 600
    ? { kind: kindOfStatus(status), httpStatus: status }
    : clientTraits(error);
};

/** The traits of the foreign errors that a browser can meet, which spares it what only servers need. */
export const clientTraits: TraitReader = (error) => {
  const revived = revivedLayer(error);
  if (revived) return { kind: revived.kind, httpStatus: revived.httpStatus };

  const label = `${readText(error, 'name')} ${readCode(error)}`;
  if (/^\w*TimeoutError | ETIMEDOUT$|^AxiosError ECONNABORTED/.test(label)) return { kind: 'timeout' };
  if (!/^AbortError | ERR_CANCELED$/.test(label)) return {};
  // Node reports `AbortSignal.timeout` as an abort, with the timeout as its cause.
  return { kind: readText(read(error, 'cause'), 'name') === 'TimeoutError' ? 'timeout' : 'cancelled' };
};

// Next.js also builds this module for the edge runtime, so nothing that it imports may need Node.
import { trace } from '@opentelemetry/api';
import { read, readText } from '@tracefault/core/internal';
import { client } from '@tracefault/otel/internal';
import { keepFailure } from '../request/keep-failure.ts';

/**
 * Next.js's hook for errors in pages, route handlers, server actions and middleware. Next.js answers them all with a
 * 500, so every kind is reported.
 *
 * @example
 * ```ts
 * // instrumentation.ts
 * export { onRequestError } from '@tracefault/node/next';
 * ```
 */
export function onRequestError(
  error: unknown,
  request: { path: string; method: string },
  { routePath, routeType }: { routePath: string; routeType: string },
): void {
  if (hasClientLeft(error)) return;
  const span = trace.getActiveSpan();
  // The digest is all that a production page shows of the error, and so what a user can quote.
  const digest = read(error, 'digest');
  const context = {
    'http.route': routePath,
    'http.request.method': request.method,
    'next.route_type': routeType,
    ...(digest !== undefined && { 'next.digest': digest }),
  };
  client().reporter.record(error, { how: 'escaped', failSpan: true, span, context });
  if (span?.isRecording()) keepFailure(span.setAttribute('http.route', routePath));
}

/** The hook is given no connection, so only the errors that Next.js and Node raise for a closed one can tell. */
function hasClientLeft(error: unknown): boolean {
  const isAbortedUpload = /abortIncoming \(node:_http_server/.test(readText(error, 'stack') ?? '');
  return isAbortedUpload || readText(error, 'name') === 'ResponseAborted';
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import { runIn } from '../../request/exchange.ts';
import { expressServed } from './route.ts';
import { markExpressRequests } from './servers.ts';
import { observe, report, send, watch } from '../../request/node-http.ts';
import { type AdapterOptions, shouldRespond } from '../../request/options.ts';

export type { AdapterOptions };

type Next = (error?: unknown) => void;

/** Middleware to use first. It gives each request a span where no HTTP instrumentation does. */
export function requestHandler(): (request: IncomingMessage, response: ServerResponse, next: Next) => void {
  // Express would call the factory itself as middleware, and every request would hang.
  if (arguments.length > 0) throw new TypeError('requestHandler takes no arguments; write app.use(requestHandler())');
  return (request, response, next) => runIn(watch(expressServed(request, response)), next);
}

/**
 * Middleware to use last. It reports the error on the request's span, and answers with problem details.
 * With `respond: false` it passes the error on, and goes before the app's own error handlers.
 *
 * @example
 * ```ts
 * app.use(errorHandler());
 * ```
 */
export function errorHandler(
  options?: AdapterOptions,
): (error: unknown, request: IncomingMessage, response: ServerResponse, next: Next) => void {
  if (arguments.length > 1) throw new TypeError('errorHandler makes the middleware; write app.use(errorHandler())');
  const respond = shouldRespond('errorHandler', options);
  markExpressRequests();
  return (error, request, response, next) => {
    const served = expressServed(request, response);
    if (respond) return send(response, report(served, error)());
    observe(served, error);
    next(error);
  };
}

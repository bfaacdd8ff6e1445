import { IncomingMessage, type ServerResponse } from 'node:http';
import { safely } from '@tracefault/core/internal';
import type { Scope } from '@tracefault/otel/internal';
import { type Answer, BODY_HEADERS } from './answer.ts';
import { requestScope } from './exchange.ts';
import { type HttpExchange, closeHttp, lateScope, openHttp } from './http.ts';

const EXCHANGE = Symbol.for('tracefault.exchange');
const SCOPE = Symbol.for('tracefault.scope');

/** A request of `node:http`, as frameworks pass it on. */
export type NodeRequest = IncomingMessage & { originalUrl?: string; [EXCHANGE]?: HttpExchange; [SCOPE]?: Scope };

/** Finds the route that matched. It is asked when the response ends. */
export type RouteOf = () => string | undefined;

/** Marks the request's scope as an adapter's, without starting a span. */
export function reserveScope(request: NodeRequest): void {
  // Nothing will close it, unless an exchange begins.
  request[SCOPE] = Object.assign(requestScope(true), { open: false });
}

/** The request's exchange, which begins now unless it has begun. It closes with the response. */
export function watch(request: NodeRequest, response: ServerResponse, routeOf: RouteOf): HttpExchange {
  const known = request[EXCHANGE];
  if (known) return known;
  const exchange = begin(request);
  request[EXCHANGE] = exchange;
  closeWith(response, exchange, routeOf);
  return exchange;
}

function begin(request: NodeRequest): HttpExchange {
  const scope = request[SCOPE] ?? requestScope(request instanceof IncomingMessage);
  scope.open = true;
  return openHttp(scope, request.method ?? 'GET', () => ({
    url: request.originalUrl ?? request.url ?? '/',
    scheme: request.socket && 'encrypted' in request.socket ? 'https' : 'http',
    headers: request.headers,
  }));
}

function closeWith(response: ServerResponse, exchange: HttpExchange, routeOf: RouteOf): void {
  const end = (): void =>
    closeHttp(exchange, routeOf(), !exchange.instrumented && response.headersSent ? response.statusCode : undefined);
  // Before the instrumentation's listener, which ends its span. A client that has left brings no further event.
  if (response.closed) queueMicrotask(end);
  else response.prependListener('close', end);
}

/** The exchange of a request that has failed, also where the adapter has not met it before. */
export function watchFailed(request: NodeRequest, response: ServerResponse, routeOf: RouteOf): HttpExchange {
  if (!request[EXCHANGE]) request[SCOPE] ??= lateScope();
  return watch(request, response, routeOf);
}

/** Whether it is too late to answer. A half-sent response is cut off, so that no client takes it for a whole one. */
export function cutIfStarted(response: ServerResponse): boolean {
  if (response.headersSent && !response.writableEnded) response.destroy();
  return response.headersSent;
}

/** Sends the answer, unless the response has started. */
export function send(response: ServerResponse, { status, headers, body }: Answer): void {
  if (cutIfStarted(response)) return;
  for (const name of BODY_HEADERS) response.removeHeader(name);
  // A header that Node refuses must not cost the client its answer.
  for (const [name, value] of headers) safely(() => response.setHeader(name, value));
  response.statusCode = status;
  response.setHeader('content-length', Buffer.byteLength(body)).end(body);
}

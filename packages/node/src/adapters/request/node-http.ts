import type { IncomingMessage, ServerResponse } from 'node:http';
import { read, safely } from '@tracefault/core/internal';
import type { Scope } from '@tracefault/otel/internal';
import { type Answer, answerFor, staleHeaders } from './answer.ts';
import { clientState } from './disconnect.ts';
import { fail, hold, isNodeRequest, judgeBy, requestScope } from './exchange.ts';
import { type HttpExchange, closeHttp, lateScope, openHttp } from './http.ts';
import { type Framework, type Verdict, verdictOn } from './status.ts';

const EXCHANGE = Symbol.for('tracefault.exchange');
const SCOPE = Symbol.for('tracefault.scope');

/** A request of `node:http`, as frameworks pass it on. */
export type NodeRequest = IncomingMessage & { originalUrl?: string; [EXCHANGE]?: HttpExchange; [SCOPE]?: Scope };

/** A request, with what its framework knows of it. */
export interface Served {
  request: NodeRequest;
  response: ServerResponse;
  framework: Framework;
  /** Finds the route that matched. It is asked when the response ends. */
  routeOf(): string | undefined;
  /** Whether the status on the response is the framework's doing, and not the app's. */
  isStatusImplied?(error: unknown): boolean;
}

function verdictIn(served: Served, error: unknown): Verdict {
  const { request, response, framework } = served;
  const isSet = !response.headersSent && !served.isStatusImplied?.(error);
  const status = isSet ? response.statusCode : undefined;
  return verdictOn(error, { framework, client: clientState(request, response), status });
}

/** Marks the request's scope as an adapter's, without starting a span. */
export function reserveScope(served: Served): void {
  // Nothing will close it, unless an exchange begins.
  const scope = Object.assign(requestScope(true), { open: false });
  judgeBy(scope, (error) => verdictIn(served, error).status);
  served.request[SCOPE] = scope;
}

/** The request's exchange, which begins now unless it has begun. It closes with the response. */
export function watch(served: Served): HttpExchange {
  const { request } = served;
  const known = request[EXCHANGE];
  const exchange = known ?? begin(request);
  judgeBy(exchange.scope, (error) => verdictIn(served, error).status);
  if (known) return known;
  request[EXCHANGE] = exchange;
  closeWith(served, exchange);
  return exchange;
}

function begin(request: NodeRequest): HttpExchange {
  const scope = request[SCOPE] ?? requestScope(isNodeRequest(request));
  scope.open = true;
  return openHttp(scope, request.method ?? 'GET', () => ({
    url: request.originalUrl ?? request.url ?? '/',
    scheme: request.socket && 'encrypted' in request.socket ? 'https' : 'http',
    headers: request.headers,
  }));
}

function closeWith(served: Served, exchange: HttpExchange): void {
  const { response } = served;
  // What is written after the client has left is no answer.
  const hasLeft = response.closed;
  const end = (): void =>
    closeHttp(exchange, served.routeOf(), response.headersSent && !hasLeft ? response.statusCode : undefined);
  // Before the instrumentation's listener, which ends its span. A client that has left brings no further event.
  if (hasLeft) queueMicrotask(end);
  else response.prependListener('close', end);
}

/** The exchange of a request that has failed, also where the adapter has not met it before. */
function watchFailed(served: Served): HttpExchange {
  if (!served.request[EXCHANGE]) served.request[SCOPE] ??= lateScope();
  return watch(served);
}

/** Reports an error that has left the request's handler, and returns the function that makes the answer to it. */
export function report(served: Served, error: unknown): () => Answer {
  const verdict = verdictIn(served, error);
  const traceId = fail(watchFailed(served), error, verdict.status);
  return () => answerFor(error, verdict, served.framework, traceId);
}

/** Reports an error that the app answers itself, once it has. */
export function observe(served: Served, error: unknown): void {
  const exchange = watchFailed(served);
  // Fastify fails once more when it tries to answer after a response has started.
  if (exchange.failure && read(error, 'code') === 'ERR_HTTP_HEADERS_SENT') return;
  const { status } = verdictIn(served, error);
  if (served.response.headersSent) fail(exchange, error, status);
  else hold(exchange, error, status);
}

/** Whether it is too late to answer. A half-sent response is cut off, so that no client takes it for a whole one. */
export function cutIfStarted(response: ServerResponse): boolean {
  if (response.headersSent && !response.writableEnded) response.destroy();
  return response.headersSent;
}

/** Sends the answer, unless the response has started. */
export function send(response: ServerResponse, { status, headers, body }: Answer): void {
  if (cutIfStarted(response)) return;
  for (const name of staleHeaders(status)) response.removeHeader(name);
  // A header that Node refuses must not cost the client its answer.
  for (const [name, value] of headers) safely(() => response.setHeader(name, value));
  response.statusCode = status;
  response.setHeader('content-length', Buffer.byteLength(body)).end(body);
}

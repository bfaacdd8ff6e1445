import type { IncomingMessage, ServerResponse } from 'node:http';
import { isError, read, safely } from '@tracefault/core/internal';
import type { Scope } from '@tracefault/otel/internal';
import { OWNER } from '../context/emitters.ts';
import { setHidden } from '../context/lookup.ts';
import { type Answer, answerFor, staleHeaders } from './answer.ts';
import { clientState } from './disconnect.ts';
import { fail, hold, isNodeRequest, judgeBy, requestScope } from './exchange.ts';
import { ensureSpan } from './http-span.ts';
import { type HttpExchange, type RequestScope, claim, closeHttp, lateScope, openHttp } from './http.ts';
import { type Framework, type Verdict, verdictOn } from './status.ts';

const EXCHANGE = Symbol.for('tracefault.exchange');
const SCOPE = Symbol.for('tracefault.scope');

/** A request of `node:http`, as frameworks pass it on. */
export type NodeRequest = IncomingMessage & {
  originalUrl?: string;
  [EXCHANGE]?: HttpExchange;
  [SCOPE]?: Scope;
  [OWNER]?: RequestScope;
};

/** A request, with what its framework knows of it. */
export interface Served {
  request: NodeRequest;
  response: ServerResponse;
  framework: Framework;
  /** Finds the route that matched. It is asked at an error, and when the response ends. */
  routeOf: () => string | undefined;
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

/** The exchange that has been opened for a request of `node:http`. */
export function exchangeOf(request: unknown): HttpExchange | undefined {
  const known = request as NodeRequest | undefined;
  const own = known?.[OWNER]?.exchange;
  return own?.request === known ? own : known?.[EXCHANGE];
}

/** Opens the exchange of a request. It closes with the response, after `beforeClose` has seen the status. */
export function openNodeHttp(
  request: NodeRequest,
  response: ServerResponse,
  scope: Scope,
  beforeClose?: (exchange: HttpExchange, answered: number | undefined) => void,
): HttpExchange {
  scope.open = true;
  const exchange = openHttp(scope, {
    method: request.method ?? 'GET',
    url: request.originalUrl ?? request.url ?? '/',
    scheme: request.socket && 'encrypted' in request.socket ? 'https' : 'http',
    headers: request.headers,
  });
  exchange.request = request;
  exchange.response = response;
  // Most requests can find it in their own scope, and a hidden property is slow to add.
  if (request[OWNER] !== scope) setHidden(request, EXCHANGE, exchange);

  // What is written after the client has left is no answer.
  const hasLeft = response.closed;
  const conclude = (): void => {
    if (!exchange.conclude) return;
    const answered = response.headersSent && !hasLeft ? response.statusCode : undefined;
    beforeClose?.(exchange, answered);
    exchange.conclude = undefined;
    closeHttp(exchange, answered);
  };
  exchange.conclude = conclude;
  // Before the instrumentation's listener, which ends its span. A client that has left brings no further event.
  if (hasLeft) queueMicrotask(conclude);
  else response.prependListener('close', conclude);
  return exchange;
}

/** Tells a request's exchange, if it has one, which framework serves it. */
export function serve(served: Served): HttpExchange | undefined {
  const exchange = exchangeOf(served.request);
  if (exchange) claim(exchange, served.routeOf, (error) => verdictIn(served, error).status);
  return exchange;
}

/** For an adapter: the request's exchange with a span, both of which begin now unless they have begun. */
export function watch(served: Served): HttpExchange {
  const { request, response } = served;
  if (!exchangeOf(request)) openNodeHttp(request, response, request[SCOPE] ?? requestScope(isNodeRequest(request)));
  const exchange = serve(served)!;
  ensureSpan(exchange);
  return exchange;
}

/** The exchange of a request that has failed, also where the adapter has not met it before. */
function watchFailed(served: Served): HttpExchange {
  if (!exchangeOf(served.request)) served.request[SCOPE] ??= lateScope();
  return watch(served);
}

/** Reports an error that has left the request's handler, and returns the function that makes the answer to it. */
export function report(served: Served, error: unknown): () => Answer {
  const verdict = verdictIn(served, error);
  const traceId = fail(watchFailed(served), error, verdict.status);
  return () => answerFor(error, verdict, served.framework, traceId);
}

/** For an adapter: reports an error that the app answers itself, once it has. */
export function observe(served: Served, error: unknown): void {
  watchFailed(served);
  notice(served, error);
}

/** Reports an error of a request that has an exchange, once the app has answered it. */
export function notice(served: Served, error: unknown): void {
  const exchange = serve(served);
  if (!exchange) return;
  // Fastify fails once more when it tries to answer after a response has started.
  if (exchange.failure && read(error, 'code') === 'ERR_HTTP_HEADERS_SENT') return;
  const { status } = verdictIn(served, error);
  if (served.response.headersSent && !exchange.held && isError(error)) fail(exchange, error, status);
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

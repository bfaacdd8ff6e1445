import { SpanStatusCode } from '@opentelemetry/api';
import { readText, safely } from '@tracefault/core/internal';
import { nonRecordingSpan, scopesFrom } from '@tracefault/otel/internal';
import { clientState } from './disconnect.ts';
import type { HttpExchange } from './http.ts';
import { methodAttributes, methodInName } from './method.ts';
import { pathOf, safePath, safeQuery } from './paths.ts';
import { type Beginning, findInstrumented, startExchange } from './server-span.ts';
import { CLIENT_LEFT } from './status.ts';

/** The span of a request that has none yet. */
export const NO_SPAN = nonRecordingSpan();

/** Takes the span that an instrumentation has given the request, if it has none yet. Returns whether it has one now. */
export function joinSpan(exchange: HttpExchange): boolean {
  if (exchange.span !== NO_SPAN || exchange.needSpan) return true;
  // An app that calls itself, as with Fastify's `inject`, must not take over the span of the request that it is in.
  const isNested = scopesFrom(exchange.scope.parent).some((each) => each.request);
  exchange.instrumented = isNested ? undefined : findInstrumented();
  exchange.span = exchange.instrumented?.span ?? NO_SPAN;
  return exchange.span !== NO_SPAN;
}

/** For an adapter: joins the request's span, or starts one. */
export function ensureSpan(exchange: HttpExchange): void {
  exchange.isGuest = false;
  exchange.needSpan?.();
  if (!joinSpan(exchange)) startSpan(exchange);
}

/** Gives a request a span of our own. */
export function startSpan(exchange: HttpExchange, began?: Beginning): void {
  const { method, url, scheme, headers } = exchange.target;
  const attributes = methodAttributes(method);
  attributes['url.scheme'] = scheme;
  attributes['url.path'] = safePath(pathOf(url));
  const query = safeQuery(url);
  if (query !== undefined) attributes['url.query'] = query;
  const { span, ownContext } = startExchange(exchange.scope, methodInName(method), attributes, headers, began);
  exchange.span = span;
  exchange.ownContext = ownContext;
}

/**
 * Gives a request a span of our own once somebody asks for it, also after its end. Where only traces with an error are
 * exported, a request that neither fails nor starts a span of its own then has none.
 */
export function startSpanOnDemand(exchange: HttpExchange, began: Beginning): void {
  function needSpan(): void {
    exchange.needSpan = undefined;
    startSpan(exchange, began);
    for (const start of exchange.waitingSteps?.splice(0) ?? []) start(exchange.ownContext!());
    if (!exchange.ended) return;
    describeSpan(exchange, exchange.ended.status);
    exchange.span.end(exchange.ended.time);
  }
  exchange.needSpan = needSpan;
}

/** The route that has matched so far. */
export function routeOf(exchange: HttpExchange): string | undefined {
  return exchange.routeOf && safely(exchange.routeOf);
}

/** Gives the request's span its route, which also tells what in its path is a secret. */
function nameSpan(exchange: HttpExchange): void {
  const { span, instrumented, target } = exchange;
  const route = routeOf(exchange);
  if (exchange.isGuest) return;
  // The HTTP instrumentation names its span and metrics itself.
  if (instrumented && 'type' in instrumented) instrumented.route ??= route;
  else if (route && span.isRecording()) {
    span.setAttribute('http.route', route).updateName(`${methodInName(target.method)} ${route}`);
  }
  const hasParameters = route && /[:{]/.test(route);
  if (exchange.ownContext && hasParameters) span.setAttribute('url.path', safePath(pathOf(target.url), route));
}

/** Gives the request's span its route and status. */
export function describeSpan(exchange: HttpExchange, status: number | undefined): void {
  const { span, instrumented, failure } = exchange;
  nameSpan(exchange);
  if (instrumented || status === undefined) return;
  span.setAttribute('http.response.status_code', status);
  const errorType = status >= 500 ? String(status) : whyBrokenOff(exchange);
  if (errorType) span.setStatus({ code: SpanStatusCode.ERROR });
  if (errorType && !failure) span.setAttribute('error.type', errorType);
}

/** The `error.type` of an answer that the server has begun and not finished. A client's leaving is no failure. */
function whyBrokenOff({ request, response, scope }: HttpExchange): string | undefined {
  if (!request || !response?.destroyed || response.writableEnded) return undefined;
  if (clientState(request, response) !== 'waiting' || scope.failure?.status === CLIENT_LEFT) return undefined;
  return readText(response.errored, 'code') ?? 'ERR_STREAM_PREMATURE_CLOSE';
}

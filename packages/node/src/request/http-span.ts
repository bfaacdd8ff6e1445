import { type Attributes, SpanStatusCode } from '@opentelemetry/api';
import { read, redactText, safely } from '@tracefault/core/internal';
import { nonRecordingSpan, scopesFrom } from '@tracefault/otel/internal';
import type { HttpExchange } from './http.ts';
import { methodAttribute, methodInName } from './method.ts';
import { withoutTokens } from './paths.ts';
import { type Beginning, findInstrumented, startExchange } from './server-span.ts';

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
  const safe = redactText(url);
  const mark = safe.indexOf('?');
  const attributes: Attributes = {
    'http.request.method': methodAttribute(method),
    'url.scheme': scheme,
    'url.path': mark < 0 ? safe : safe.slice(0, mark),
  };
  if (methodAttribute(method) !== method) attributes['http.request.method_original'] = method;
  if (mark >= 0) attributes['url.query'] = safe.slice(mark + 1);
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
  const path = exchange.ownContext && read(read(span, 'attributes'), 'url.path');
  const clean = typeof path === 'string' ? withoutTokens(path, route) : path;
  if (clean !== path) span.setAttribute('url.path', clean as string);
}

/** Gives the request's span its route and status. */
export function describeSpan(exchange: HttpExchange, status: number | undefined): void {
  const { span, instrumented, failure } = exchange;
  nameSpan(exchange);
  if (instrumented || status === undefined) return;
  span.setAttribute('http.response.status_code', status);
  if (status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
  if (status >= 500 && !failure) span.setAttribute('error.type', String(status));
}

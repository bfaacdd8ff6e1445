import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Attributes, type Span, SpanStatusCode } from '@opentelemetry/api';
import { read, redactText, safely } from '@tracefault/core/internal';
import { type Scope, nonRecordingSpan, scopesFrom } from '@tracefault/otel/internal';
import { storage } from '../context/scopes.ts';
import { type Exchange, close, judgeBy, settle } from './exchange.ts';
import { guessRoute, withoutTokens } from './paths.ts';
import { type Beginning, type Instrumented, findInstrumented, startExchange } from './server-span.ts';
import { CLIENT_LEFT } from './status.ts';

/** What is known of a request when it starts. */
export interface Target {
  method: string;
  /** The path and the query. */
  url: string;
  scheme: string;
  headers: object;
}

/** An HTTP request that is being answered. */
export interface HttpExchange extends Exchange {
  target: Target;
  instrumented?: Instrumented;
  /** Whether the SDK has opened it by itself, and so will look at its clues. */
  isWatched?: boolean;
  /** Whether its span is the app's own business, so that it gains nothing but errors. */
  isGuest?: boolean;
  /** The request of `node:http`, if it is one, and the response with which it closes. */
  request?: IncomingMessage;
  response?: ServerResponse;
  /** Finds the route that matched. It is present once a framework is known to serve the request. */
  routeOf?: () => string | undefined;
  /** How it ended, if that was before anybody needed its span. */
  ended?: { status: number | undefined; time: number };
  /** The errors that may explain a 5xx which no framework explains. */
  clues?: Clues;
}

/** What was seen of errors during a request. */
export interface Clues {
  /** The last `Error` that went to `console.error`, or else to another method. */
  logged?: { error: Error; isSevere: boolean };
  /** What instrumentations have recorded that may be the request's own error under another guise. */
  recorded?: readonly Recorded[];
  /** The last error that was reported as a failure. */
  reported?: { error: unknown };
}

/** A value that was given to `recordException`, and its span, which stays open until `end`. */
export interface Recorded {
  value: unknown;
  span: Span;
  end: () => void;
}

/** A scope that may be a request's. */
export type RequestScope = Scope & { exchange?: HttpExchange };

const METHODS = new Set(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'CONNECT', 'TRACE', 'QUERY']);
const NO_SPAN = nonRecordingSpan();

/** Whether OpenTelemetry's conventions know a method. Any other would let a client make up names. */
export function isKnownMethod(method: string): boolean {
  return METHODS.has(method);
}

/** Opens a request in its scope, as yet without a span. */
export function openHttp(scope: RequestScope, target: Target): HttpExchange {
  scope.request = true;
  scope.exchange = { scope, span: NO_SPAN, target, ownContext: undefined, routeOf: undefined, conclude: undefined };
  return scope.exchange;
}

/** The innermost HTTP request around a scope, by default the one that is running. */
export function exchangeAround(scope: RequestScope | undefined = storage().getStore()): HttpExchange | undefined {
  while (scope && !scope.exchange) scope = scope.parent;
  return scope?.exchange;
}

/** Says how the framework that serves a request finds its route, and which status it has for an error. */
export function claim(
  exchange: HttpExchange,
  routeOf: () => string | undefined,
  statusOf: (error: unknown) => number,
): void {
  exchange.routeOf = routeOf;
  judgeBy(exchange.scope, statusOf);
  joinSpan(exchange);
}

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
  const isKnown = isKnownMethod(method);
  const safe = redactText(url);
  const mark = safe.indexOf('?');
  const attributes: Attributes = {
    'http.request.method': isKnown ? method : '_OTHER',
    'url.scheme': scheme,
    'url.path': mark < 0 ? safe : safe.slice(0, mark),
  };
  if (!isKnown) attributes['http.request.method_original'] = method;
  if (mark >= 0) attributes['url.query'] = safe.slice(mark + 1);
  const { span, ownContext } = startExchange(exchange.scope, isKnown ? method : 'HTTP', attributes, headers, began);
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

/** The scope for a request that an adapter first meets when it fails. */
export function lateScope(): Scope {
  const scope = storage().getStore() ?? { breadcrumbs: [] };
  scope.request = true;
  return scope;
}

/** The route that has matched so far. */
function routeOf(exchange: HttpExchange): string | undefined {
  return exchange.routeOf && safely(exchange.routeOf);
}

/** What the report of an error says about the request that it happened in. */
export function describeRequest(exchange: HttpExchange): { 'http.request.method': string; 'http.route': string } {
  const { method, url } = exchange.target;
  const route = routeOf(exchange) ?? exchange.instrumented?.route ?? guessRoute(url);
  return { 'http.request.method': isKnownMethod(method) ? method : '_OTHER', 'http.route': route };
}

/** Gives the request's span its route, which also tells what in its path is a secret. */
function nameSpan(exchange: HttpExchange): void {
  const { span, instrumented, target } = exchange;
  const route = routeOf(exchange);
  if (exchange.isGuest) return;
  // The HTTP instrumentation names its span and metrics itself.
  if (instrumented && 'type' in instrumented) instrumented.route ??= route;
  else if (route && span.isRecording()) {
    span
      .setAttribute('http.route', route)
      .updateName(`${isKnownMethod(target.method) ? target.method : 'HTTP'} ${route}`);
  }
  const path = exchange.ownContext && read(read(span, 'attributes'), 'url.path');
  const clean = typeof path === 'string' ? withoutTokens(path, route) : path;
  if (clean !== path) span.setAttribute('url.path', clean as string);
}

/** Gives the request's span its route and status, and closes the request. */
export function closeHttp(exchange: HttpExchange, answered: number | undefined): void {
  const route = routeOf(exchange);
  // Once: work that outlives the request may ask again, when the framework has moved on.
  const fixed = (): string | undefined => route;
  exchange.routeOf &&= fixed;
  settle(exchange, answered);
  // A 500 that the framework has written to a closed connection is no answer.
  const hasLeft = exchange.scope.failure?.status === CLIENT_LEFT;
  const status = answered && hasLeft && answered >= 500 ? CLIENT_LEFT : answered;
  if (status && status >= 500) exchange.needSpan?.();
  if (exchange.needSpan) exchange.ended = { status, time: performance.now() };
  else describeSpan(exchange, status);
  // Work that goes on after the answer, such as a timer that the request has started, has no client to blame.
  if (exchange.response?.writableEnded) judgeBy(exchange.scope, () => 500);
  close(exchange);
}

function describeSpan(exchange: HttpExchange, status: number | undefined): void {
  const { span, instrumented, failure } = exchange;
  nameSpan(exchange);
  if (instrumented || status === undefined) return;
  span.setAttribute('http.response.status_code', status);
  if (status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
  if (status >= 500 && !failure) span.setAttribute('error.type', String(status));
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Scope } from '@tracefault/otel/internal';
import { storage } from '../context/scopes.ts';
import { type Exchange, close, judgeBy, settle } from './exchange.ts';
import { NO_SPAN, describeSpan, joinSpan, routeOf } from './http-span.ts';
import { methodAttribute } from './method.ts';
import { guessRoute } from './paths.ts';
import type { Instrumented } from './server-span.ts';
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
  /** When such a request arrived. */
  arrivedAt?: number;
  /** Whether the app listens for its client's leaving, and the timers that it has set. */
  expectsLeaving?: boolean;
  timers?: object[];
  /** Whether its span is the app's own business, so that it gains nothing but errors. */
  isGuest?: boolean;
  /** The request of `node:http`, if it is one, and the response with which it closes. */
  request?: IncomingMessage;
  response?: ServerResponse;
  /** Finds the route that matched. It is present once a framework is known to serve the request. */
  routeOf?: () => string | undefined;
  /** How it ended, if that was before anybody needed its span. */
  ended?: { status: number | undefined; time: number };
}

/** A scope that may be a request's. */
export type RequestScope = Scope & { exchange?: HttpExchange };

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

/** The scope for a request that an adapter first meets when it fails. */
export function lateScope(): Scope {
  const scope = storage().getStore() ?? { breadcrumbs: [] };
  scope.request = true;
  return scope;
}

/** What the report of an error says about the request that it happened in. */
export function describeRequest(exchange: HttpExchange): { 'http.request.method': string; 'http.route': string } {
  const { method, url } = exchange.target;
  const route = routeOf(exchange) ?? exchange.instrumented?.route ?? guessRoute(url);
  return { 'http.request.method': methodAttribute(method), 'http.route': route };
}

/** A request's method and route, as in `GET /orders/:id`. */
export function nameRequest(exchange: HttpExchange): string {
  return Object.values(describeRequest(exchange)).join(' ');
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

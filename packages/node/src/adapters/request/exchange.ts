import { IncomingMessage } from 'node:http';
import { type Context, type Span, context, isSpanContextValid } from '@opentelemetry/api';
import { isObject, read } from '@tracefault/core/internal';
import { type Scope, client, memoryOf } from '@tracefault/otel/internal';
import { newRequestScope, storage } from '../../context/scopes.ts';
import { keepFailure } from './keep-failure.ts';
import { statusAfterAnswer } from './status.ts';

/** One request that an adapter answers. */
export interface Exchange {
  scope: Scope;
  span: Span;
  /** Present where the span is the adapter's own, and no instrumentation's. */
  ownContext?: Context;
  /** The last error that was recorded, so that two hooks of one framework count it once. */
  failure?: { error: unknown; traceId?: string };
  /** An error that the app is answering, with the status that it would have had from the adapter. */
  held?: Scope['failure'];
}

/** Whether a request came through one of Node's servers, and not from a test's `inject` or another runtime. */
export function isNodeRequest(request: unknown): boolean {
  return request instanceof IncomingMessage || read(request, 'httpVersionMajor') === 2;
}

/** The scope of a request that is starting. One that came through Node's servers has been given one already. */
export function requestScope(viaNodeHttp: boolean): Scope {
  const around = storage().getStore();
  const isOurs = viaNodeHttp && around && !around.parent && !around.request && 'shutdown' in client();
  const scope = isOurs ? around : newRequestScope(around);
  scope.request = true;
  scope.open = true;
  return scope;
}

/** Runs `fn` in the request's scope and span. */
export function runIn<T>({ scope, ownContext }: Exchange, fn: () => T): T {
  const scopes = storage();
  const traced = ownContext ? () => context.with(ownContext, fn) : fn;
  return scopes.getStore() === scope ? traced() : scopes.run(scope, traced);
}

/** Sets the rule by which an error in the request, also one that only leaves a `withSpan`, is the client's or not. */
export function judgeBy(scope: Scope, statusOf: (error: unknown) => number): void {
  scope.statusOf = (error) => {
    const { failure } = scope;
    return failure && Object.is(failure.error, error) ? failure.status : statusOf(error);
  };
}

/** Keeps an error that the app answers itself until `settle` knows that answer, which decides whose fault it is. */
export function hold(exchange: Exchange, error: unknown, expected: number): void {
  if (exchange.scope.open) exchange.held = { error, status: expected };
  else fail(exchange, error, expected);
}

/** Judges the request's error by the status that was answered, if any. */
export function settle(exchange: Exchange, answered: number | undefined): void {
  const { held, scope } = exchange;
  const known = held ?? scope.failure;
  if (!known) return;
  const status = statusAfterAnswer(known.error, known.status, answered);
  // The app's own handler may have answered a client's error with a 5xx.
  const hasBecomeOurs = known.status < 500 && status >= 500;
  if (!held && !hasBecomeOurs) return;
  exchange.held = undefined;
  exchange.failure = undefined;
  fail(exchange, known.error, status);
}

/** Records an error that has left the request's handler, and returns the id of the trace in which to look it up. */
export function fail(exchange: Exchange, error: unknown, status: number): string | undefined {
  if (exchange.failure && Object.is(exchange.failure.error, error)) return exchange.failure.traceId;
  // A redirect can be thrown too.
  if (status < 400) return undefined;
  const { scope, span } = exchange;
  scope.failure = { error, status };
  client().reporter.record(error, { how: 'escaped', failSpan: true, scope, span });
  keepFailure(span);

  // Where the request's span began only with the failure, the report belongs to the span that first saw the error.
  const firstSeenIn = isObject(error) ? memoryOf(scope).occurrences.get(error)?.span : undefined;
  const ids = (firstSeenIn ?? span).spanContext();
  exchange.failure = { error, traceId: isSpanContextValid(ids) ? ids.traceId : undefined };
  return exchange.failure.traceId;
}

/** Ends the request's scope, and its span if that is the adapter's own. */
export function close({ scope, span, ownContext }: Exchange): void {
  scope.open = false;
  if (ownContext) span.end();
  if (scope.memory ?? scope.parent) client().reporter.closed();
}

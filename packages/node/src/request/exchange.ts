import { IncomingMessage } from 'node:http';
import { type Context, type Span, SpanStatusCode, context, isSpanContextValid } from '@opentelemetry/api';
import { isObject, read, readPath, shared } from '@tracefault/core/internal';
import type { CaptureOptions } from '@tracefault/otel';
import { type Scope, causeChain, client, memoryOf, now, scopesFrom } from '@tracefault/otel/internal';
import { newScope, storage } from '../context/scopes.ts';
import { keepFailure } from './keep-failure.ts';
import { statusAfterAnswer } from './status.ts';

/** What was seen of errors during an operation. */
export interface Clues {
  /** The last error that was logged as one, or else at a lower level. */
  logged?: Logged;
  /** What instrumentations have recorded that may be the operation's own error under another guise. */
  recorded?: readonly Recorded[];
  /** The last error that was reported as a failure. */
  reported?: { error: unknown };
}

/** An error in a log line. */
export interface Logged {
  error: Error;
  isSevere: boolean;
  /** Whether it was rebuilt from the text of a stack. */
  isText?: boolean;
  /** The turn of the event loop in which it was logged. */
  turn: number;
}

/** A value that was given to `recordException`, and its span, which stays open until `end`. */
export interface Recorded {
  value: unknown;
  span: Span;
  end: () => void;
}

/** One operation under way: a request, an RPC call, a job, a message, a scheduled run or a tool call. */
export interface Exchange {
  scope: Scope;
  /** It has no ids where the request has no span, or none has been found yet. */
  span: Span;
  /** The span's context. Present where the span is our own, and no instrumentation's. */
  ownContext?: () => Context;
  /** The last error that was recorded, so that two hooks of one framework count it once. */
  failure?: { error: unknown; traceId?: string };
  /** An error that the app is answering, with the status that it would have had from the adapter. */
  held?: Scope['failure'];
  /** Starts its span, where that has been put off until somebody needs it. */
  needSpan?: () => void;
  /** Starts the spans of the steps that wait for that. */
  waitingSteps?: ((parent: Context) => void)[];
  /** Closes it with the answer that it has so far. */
  conclude?: () => void;
  /** The errors that may explain a failure of which nobody tells. */
  clues?: Clues;
  /** Whether nobody is answered, so that only an error can tell how it went. */
  hasNoAnswer?: boolean;
  /** What the report of an error says of it, unless it is an HTTP request. */
  description?: object;
  endedAt?: number;
  /** The operation in which it was begun, if it is not part of that, and the last error of one that was begun in it. */
  starter?: Exchange;
  failedInside?: { error: unknown };
}

/** A scope that may be an operation's. An HTTP request is its scope's `exchange`. */
export type OperationScope = Scope & { operation?: Exchange; exchange?: Exchange };

/** The innermost operation around a scope, by default the one that is running. */
export function operationAround(scope: OperationScope | undefined = storage().getStore()): Exchange | undefined {
  while (scope && !scope.operation && !scope.exchange) scope = scope.parent;
  return scope?.operation ?? scope?.exchange;
}

/** All the operations around a scope, innermost first. */
export function operationsAround(scope: Scope | undefined): Exchange[] {
  return scopesFrom(scope).flatMap(({ operation, exchange }: OperationScope) => operation ?? exchange ?? []);
}

/** The requests that know of an error, and will judge it when they close. */
const { undecided } = shared('tracefault.undecided', { version: 1, undecided: new Set<Exchange>() });

/** Has a request concluded if the process ends before it does. */
export function concludeAtExit(exchange: Exchange): void {
  if (!exchange.scope.open || !exchange.conclude) return;
  undecided.add(exchange);
  expectReport();
}

/** Whether a request has an error that its answer has yet to judge. */
export function awaitsAnswer(): boolean {
  return [...undecided].some((exchange) => exchange.held ?? readPath(exchange, 'clues.logged'));
}

/** A client can see a failed answer, and a signal can come, before the error has been recorded. */
function expectReport(): void {
  (client() as { expectReport?(): void }).expectReport?.();
}

/** Concludes those requests now. */
export function concludeAll(): void {
  for (const exchange of undecided) exchange.conclude?.();
}

/** Whether a request came through one of Node's servers, and not from a test's `inject` or another runtime. */
export function isNodeRequest(request: unknown): boolean {
  return request instanceof IncomingMessage || read(request, 'httpVersionMajor') === 2;
}

/** The scope of a request that is starting. One that came through Node's servers has been given one already. */
export function requestScope(viaNodeHttp: boolean): Scope {
  const around = storage().getStore();
  const isOurs = viaNodeHttp && around && !around.parent && !around.request && 'shutdown' in client();
  const scope = isOurs ? around : newScope(around);
  scope.request = true;
  scope.open = true;
  return scope;
}

/** Runs `fn` in the request's scope and span. */
export function runIn<T>({ scope, ownContext }: Exchange, fn: () => T): T {
  const scopes = storage();
  const traced = ownContext ? () => context.with(ownContext(), fn) : fn;
  return scopes.getStore() === scope ? traced() : scopes.run(scope, traced);
}

/** Sets the rule by which an error in the request, also one that only leaves a `withSpan`, is the client's or not. */
export function judgeBy(scope: Scope, statusOf: (error: unknown) => number): void {
  // Not assigned where it is written: V8 would make it in the old generation, from where it keeps the request alive.
  function judge(error: unknown): number {
    const { failure } = scope;
    return failure && Object.is(failure.error, error) ? failure.status : statusOf(error);
  }
  scope.statusOf = judge;
}

/** Keeps an error that the app answers itself until `settle` knows that answer, which decides whose fault it is. */
export function hold(exchange: Exchange, error: unknown, expected: number): void {
  const { scope, held, failure } = exchange;
  if (failure && Object.is(failure.error, error)) return;
  if (!scope.open) {
    fail(exchange, error, expected);
    return;
  }
  // An error handler often passes on a bare "Internal Server Error" in place of the one that explains it.
  const isBetter = !held || held.status < 500 || causeChain(error).includes(held.error);
  if (isBetter) exchange.held = { error, status: expected };
  else if (isBug(error)) fail(exchange, error, expected);
  concludeAtExit(exchange);
}

/** Whether the engine has raised an error, so that nobody has chosen it as an answer. */
function isBug(error: unknown): boolean {
  return error instanceof TypeError || error instanceof ReferenceError;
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
export function fail(exchange: Exchange, error: unknown, status: number, more?: CaptureOptions): string | undefined {
  if (exchange.failure && Object.is(exchange.failure.error, error)) return exchange.failure.traceId;
  // A redirect can be thrown too.
  if (status < 400) return undefined;
  expectReport();
  exchange.needSpan?.();
  const { scope, span, held } = exchange;
  if (held && causeChain(error).includes(held.error)) exchange.held = undefined;
  scope.failure = { error, status };
  const hasIds = isSpanContextValid(span.spanContext());
  const isKnown = exchange.failedInside && causeChain(error).includes(exchange.failedInside.error);
  if (isKnown) span.setStatus({ code: SpanStatusCode.ERROR });
  else
    client().reporter.record(error, {
      how: 'escaped',
      failSpan: true,
      scope,
      span: hasIds ? span : undefined,
      ...more,
    });
  keepFailure(span);

  // Where the request's span began only with the failure, the report belongs to the span that first saw the error.
  const firstSeenIn = isObject(error) ? memoryOf(scope).occurrences.get(error)?.span : undefined;
  const ids = (firstSeenIn ?? span).spanContext();
  exchange.failure = { error, traceId: isSpanContextValid(ids) ? ids.traceId : undefined };
  return exchange.failure.traceId;
}

/** Ends the request's scope, and its span if that is our own. */
export function close(exchange: Exchange): void {
  const { scope, span, ownContext } = exchange;
  undecided.delete(exchange);
  scope.open = false;
  exchange.endedAt = now();
  if (ownContext) span.end();
  if (scope.memory ?? scope.parent) client().reporter.closed();
}

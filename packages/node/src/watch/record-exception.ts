import { INVALID_SPAN_CONTEXT, type Span, SpanKind, type Tracer, type TracerProvider, trace } from '@opentelemetry/api';
import { kindOf, summarize } from '@tracefault/core';
import { isError, read, readText, safely } from '@tracefault/core/internal';
import { SCOPE_NAME, type Scope, client, currentTurn, findTracerProvider } from '@tracefault/otel/internal';
import { callAt, here } from '../context/place.ts';
import { storage } from '../context/scopes.ts';
import { hold, operationAround } from '../request/exchange.ts';
import { joinSpan } from '../request/http-span.ts';
import { type HttpExchange, exchangeAround } from '../request/http.ts';
import { reportResolverError } from '../operations/resolver-errors.ts';
import { isFirstPatch, isPatched, isWatching } from '../integration/state.ts';
import { noteLogged } from '../operations/logged.ts';
import { deferRecorded } from '../operations/verdict.ts';

/** The key under which a call's span has the scope that started it. */
const BEGAN_IN = Symbol('tracefault.beganIn');

/**
 * Makes `recordException` report, on the spans of the provider that is registered now. No SDK has a hook for that,
 * and none hands out its class of spans, so the class is taken from the spans that its tracers start.
 */
export function patchSpans(): void {
  patchSpan(trace.wrapSpanContext(INVALID_SPAN_CONTEXT));
  patchSpan(trace.getActiveSpan());
  const tracer = (findTracerProvider() as TracerProvider | undefined)?.getTracer(SCOPE_NAME);
  const tracers = tracer && (Object.getPrototypeOf(tracer) as Tracer);
  const startSpan = read(tracers, 'startSpan') as Tracer['startSpan'] | undefined;
  if (!tracers || !startSpan || !isFirstPatch(tracers)) return;
  tracers.startSpan = function (...args) {
    const span = startSpan.apply(this, args);
    patchSpan(span);
    const scope = args[1]?.kind === SpanKind.CLIENT ? storage().getStore() : undefined;
    // Weakly, or each span that waits for export would keep its request alive.
    if (scope) Reflect.set(span, BEGAN_IN, new WeakRef(scope));
    return span;
  };
}

/** The class that was seen last, which saves most spans a lookup. */
let lastSeen: unknown;

function patchSpan(span: Span | undefined): void {
  const spans = span && (Object.getPrototypeOf(span) as Span);
  if (spans === lastSeen) return;
  lastSeen = spans;
  const original = read(spans, 'recordException') as Span['recordException'] | undefined;
  if (!spans || !original || !isFirstPatch(spans)) return;
  spans.recordException = function (...args) {
    // The report's own event stands in for the plain one, which is not redacted and would count the error twice.
    if (isWatching('recordException')) safely(() => reportInScope(args[0], this));
    else original.apply(this, args);
  };
}

/** What to do with a record, by the name of its span's tracer. `exchange` is the request that is open, if any. */
type Rule = readonly [
  source: RegExp,
  take: (error: unknown, span: Span, exchange: HttpExchange | undefined) => boolean,
];

/** The first rule that takes a record has dealt with it. Any other record is reported at once. */
const RULES: readonly Rule[] = [
  // These record whatever leaves a request's handler, the client's own mistakes too.
  [
    /instrumentation-(express|koa|hapi|fastify|nestjs-core|router|connect|restify)$|^@(fastify|hono)\/otel$/,
    holdForAnswer,
  ],
  // Next.js also records the errors that it catches itself, and those with which it redirects.
  [/^next\.js$/, keepAsClue],
  [/instrumentation-graphql$/, judgeAsGraphQL],
];

/** A driver's instrumentation hears of a failure in an event of the connection, which is nobody's. Its span knows whose. */
function reportInScope(error: unknown, span: Span): void {
  const scope = (read(span, BEGAN_IN) as WeakRef<Scope> | undefined)?.deref();
  if (scope && !storage().getStore()) callAt({ ...here(), work: scope }, report, undefined, [error, span]);
  else report(error, span);
}

function report(error: unknown, span: Span): void {
  const around = exchangeAround();
  const exchange = around?.isWatched && around.scope.open ? around : undefined;
  const source = readText(read(span, 'instrumentationScope') ?? read(span, 'instrumentationLibrary'), 'name') ?? '';
  const isTaken = RULES.some(([pattern, take]) => pattern.test(source) && take(error, span, exchange));
  if (isTaken) return;
  const kind = read(span, 'kind');
  const isOfCall =
    source.includes('instrumentation') && (kind === SpanKind.CLIENT || kind === SpanKind.PRODUCER || !isError(error));
  if (isOfCall) keepFailedCall(error, span);
  else client().reporter.record(error, { how: 'recorded', failSpan: false, span });
}

/** The app meets a call's error itself, often in another form, and may well handle it. One that it has called off is none. */
function keepFailedCall(error: unknown, span: Span): void {
  // Not named `exception`, which every backend takes for a failure of the app's.
  span.addEvent('call failed', { 'exception.message': summarize(error) });
  const operation = operationAround();
  const isCalledOff = kindOf(error) === 'cancelled' || read(error, 'code') === 'ERR_CANCELED';
  if (operation?.scope.open && !isCalledOff) deferRecorded(operation, error, span);
}

function holdForAnswer(error: unknown, _span: Span, exchange: HttpExchange | undefined): boolean {
  if (!exchange) return false;
  joinSpan(exchange);
  hold(exchange, error, exchange.scope.statusOf?.(error) ?? 500);
  return true;
}

function keepAsClue(error: unknown, _span: Span, exchange: HttpExchange | undefined): boolean {
  if (exchange && isError(error)) noteLogged(exchange, { error, isSevere: false, turn: currentTurn() });
  return true;
}

/** What parsing and validation record is the client's mistake, and a resolver's error is seen with its field a moment later. */
function judgeAsGraphQL(error: unknown, span: Span): boolean {
  const isOfResolver = readText(span, 'name')?.startsWith('graphql.resolve');
  if (isOfResolver && !isPatched('graphql')) reportResolverError(error);
  return true;
}

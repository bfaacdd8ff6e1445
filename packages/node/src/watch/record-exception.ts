import { INVALID_SPAN_CONTEXT, type Span, type Tracer, type TracerProvider, trace } from '@opentelemetry/api';
import { isError, read, readText, safely } from '@tracefault/core/internal';
import { SCOPE_NAME, client, findTracerProvider } from '@tracefault/otel/internal';
import { hold } from '../request/exchange.ts';
import { exchangeAround, joinSpan } from '../request/http.ts';
import { reportResolverError } from './libraries/graphql.ts';
import { isFirstPatch, isWatching } from './state.ts';
import { addClue } from './unexplained.ts';

/** The instrumentations that record whatever leaves a request's handler, the client's own mistakes too. */
const OF_FRAMEWORKS =
  /instrumentation-(express|koa|hapi|fastify|nestjs-core|router|connect|restify)$|^@(fastify|hono)\/otel$|^next\.js$/;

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
    if (isWatching('recordException')) safely(() => report(args[0], this));
    else original.apply(this, args);
  };
}

function report(error: unknown, span: Span): void {
  const around = exchangeAround();
  const exchange = around?.scope.open ? around : undefined;
  const source = readText(read(span, 'instrumentationScope') ?? read(span, 'instrumentationLibrary'), 'name') ?? '';
  if (exchange && source.endsWith('instrumentation-graphql')) {
    reportResolverError(error);
  } else if (exchange && OF_FRAMEWORKS.test(source)) {
    joinSpan(exchange);
    hold(exchange, error, exchange.scope.statusOf?.(error) ?? 500);
  } else if (exchange && source.includes('instrumentation') && !isError(error)) {
    // Some record only the message of the error that is about to fail the request.
    addClue(exchange, { recorded: { value: error, span } });
  } else {
    client().reporter.record(error, { how: 'recorded', failSpan: false, span });
  }
}

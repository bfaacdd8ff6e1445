import {
  type Attributes,
  type Context,
  type Span,
  SpanKind,
  type Tracer,
  context,
  propagation,
  trace,
} from '@opentelemetry/api';
import { SCOPE_NAME, type Scope, findTracerProvider } from '@tracefault/otel/internal';
import { RPC_METADATA } from '../context/place.ts';
import type { Exchange } from './exchange.ts';

/** What OpenTelemetry's HTTP instrumentation shares with frameworks. It names its span and metrics after `route`. */
export interface Instrumented {
  span: Span;
  route?: string;
}

/** The server span that an instrumentation has started for the current request, if any. */
export function findInstrumented(): Instrumented | undefined {
  const active = context.active();
  const shared = active.getValue(RPC_METADATA) as Instrumented | undefined;
  if (shared) return shared;
  const span: (Span & { kind?: SpanKind }) | undefined = trace.getSpan(active);
  return span?.kind === SpanKind.SERVER && span.isRecording() ? { span } : undefined;
}

/** The context that a request's headers bring. A span that was active when the server began to listen is no part of it. */
export function callerContext(headers: object, active: Context = context.active()): Context {
  return propagation.extract(trace.getSpan(active) ? trace.deleteSpan(active) : active, headers);
}

let cached: { provider: unknown; tracer: Tracer } | undefined;

/** Our tracer, which is kept for as long as its provider is the registered one. */
export function ownTracer(): Tracer {
  const provider = findTracerProvider();
  if (!cached || cached.provider !== provider) cached = { provider, tracer: trace.getTracer(SCOPE_NAME) };
  return cached.tracer;
}

/** When a request began, and the context that its server runs in. */
export interface Beginning {
  time: number;
  outer: Context;
}

/** Starts a server span that continues the caller's trace, by default here and now. */
export function startExchange(
  scope: Scope,
  name: string,
  attributes: Attributes,
  headers: object,
  began?: Beginning,
): Exchange {
  const caller = callerContext(headers, began?.outer);
  const span = ownTracer().startSpan(name, { kind: SpanKind.SERVER, attributes, startTime: began?.time }, caller);
  // On demand, since most requests never ask for it.
  let own: Context | undefined;
  return { scope, span, ownContext: () => (own ??= trace.setSpan(caller, span)) };
}

// What the app has registered with OpenTelemetry, read from where every copy of its API keeps that. Through our own copy,
// a provider that an older one has registered would be out of reach, and a script tag always brings its own copy.
import type {
  Context,
  ContextManager,
  Span,
  SpanContext,
  SpanStatusCode,
  TraceFlags,
  Tracer,
  TracerProvider,
} from '@opentelemetry/api';
import { read, safely } from '@tracefault/core/internal';

/** The instrumentation scope of everything that this SDK emits. */
export const SCOPE_NAME = 'tracefault';

/** This SDK's version. A test holds it to the manifest's. */
export const SDK_VERSION = '0.2.0';

/** `TraceFlags.SAMPLED`. A bundler cannot drop the rest of an enum, and the type holds the number to the API's. */
export const SAMPLED: TraceFlags.SAMPLED = 1;

/** `SpanStatusCode.ERROR`. */
export const STATUS_ERROR: SpanStatusCode.ERROR = 2;

const NO_IDS: SpanContext = {
  traceId: '00000000000000000000000000000000',
  spanId: '0000000000000000',
  traceFlags: 0,
};

/** Where `@opentelemetry/api-logs` keeps its provider. */
export const LOGS_GLOBAL = /* @__PURE__ */ Symbol.for('io.opentelemetry.js.api.logs');
const API_GLOBAL = /* @__PURE__ */ Symbol.for('opentelemetry.js.api.1');
const SPAN_KEY = /* @__PURE__ */ Symbol.for('OpenTelemetry Context Key SPAN');

/** The part of OpenTelemetry's logger provider that is the same in every version. */
export interface LoggerProvider {
  getLogger(name: string): { emit(record: { context: Context } & Record<string, unknown>): void };
  forceFlush?(): Promise<unknown>;
}

/** The object in which every copy of `@opentelemetry/api` 1.x registers providers. */
export function apiGlobal(): { trace?: TracerProvider; context?: ContextManager } | undefined {
  return (globalThis as Record<symbol, object | undefined>)[API_GLOBAL];
}

/** The app's logger provider. `api.logs` and `api-logs` keep it in different globals, so both are asked. */
export function findLoggerProvider(): LoggerProvider | undefined {
  const older = read(globalThis, LOGS_GLOBAL) as ((version: 1) => unknown) | undefined;
  return (read(apiGlobal(), 'logs') ?? safely(() => older?.(1))) as LoggerProvider | undefined;
}

/** The tracer provider that is registered, without the proxy around it. */
export function findTracerProvider(): { forceFlush?(): Promise<unknown> } | undefined {
  const proxy = read(apiGlobal(), 'trace') as { getDelegate?(): object } | undefined;
  return proxy?.getDelegate?.() ?? proxy;
}

/** Our tracer, if a provider is registered. */
export function findTracer(): Tracer | undefined {
  return safely(() => apiGlobal()?.trace?.getTracer(SCOPE_NAME));
}

/** The span in OpenTelemetry's active context. */
export function spanInContext(): Span | undefined {
  return apiGlobal()?.context?.active().getValue(SPAN_KEY) as Span | undefined;
}

/** A context that holds nothing but the span with these ids, if any. */
export function contextUnder(ids: SpanContext | undefined): Context {
  return contextOf({ [SPAN_KEY]: ids && nonRecordingSpan(ids) });
}

/** Not the API's `ROOT_CONTEXT`, which is all that a page would bundle the API for. */
function contextOf(values: Record<symbol, unknown>): Context {
  const setValue = (key: symbol, value?: unknown): Context => contextOf({ ...values, [key]: value });
  return { getValue: (key) => values[key], setValue, deleteValue: setValue };
}

/** A span that only has ids. */
export function nonRecordingSpan(ids: SpanContext = NO_IDS): Span {
  const ignore = (): Span => span;
  const span: Span = {
    spanContext: () => ids,
    isRecording: () => false,
    setAttribute: ignore,
    setAttributes: ignore,
    setStatus: ignore,
    updateName: ignore,
    addEvent: ignore,
    addLink: ignore,
    addLinks: ignore,
    recordException() {},
    end() {},
  };
  return span;
}

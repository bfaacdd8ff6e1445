import { type Attributes, type Context, type Span, TraceFlags, trace } from '@opentelemetry/api';
import { checkOptions, oneOf } from '@tracefault/core/internal';
import { isSampled } from '@tracefault/otel/internal';
import { TRACES, type Traces } from '../config/options.ts';
import { type EndedSpan, LOCAL_TRACE, LocalTrace, type Release, localTraceOf } from './local-trace.ts';

/** OpenTelemetry's `SpanProcessor`, as every version of its SDK has it. */
export interface SpanProcessor {
  onStart(span: object, parentContext: Context): void;
  onEnding?(span: object): void;
  onEnd(span: object): void;
  forceFlush(): Promise<void>;
  shutdown(): Promise<void>;
}

/**
 * Holds the spans that were recorded without being sampled, and passes them to your processor if an error is reported
 * in their request or one of them fails. It needs an `ErrorTraceSampler`. With `traces: 'errors'`, it holds all spans.
 *
 * @example
 * ```ts
 * const spanProcessors = [new ErrorTraceProcessor(new BatchSpanProcessor(exporter))];
 * ```
 */
export class ErrorTraceProcessor implements SpanProcessor {
  readonly #processor: SpanProcessor;
  readonly #traces: Traces;
  readonly #release: Release = (span, more) => this.#processor.onEnd(asSampled(span, more));

  constructor(processor: SpanProcessor, options: { traces?: Traces } = {}) {
    if (typeof processor?.onEnd !== 'function') {
      throw new TypeError(
        'ErrorTraceProcessor: expected the processor to wrap, such as new BatchSpanProcessor(exporter)',
      );
    }
    checkOptions('ErrorTraceProcessor', options, { traces: oneOf(...TRACES) });
    this.#processor = processor;
    this.#traces = options.traces ?? 'both';
  }

  /** Adds the span to the local trace of its parent, or starts one. */
  onStart(span: object, parentContext: Context): void {
    // Another processor of the same provider may have been first.
    if (!localTraceOf(span)) {
      const around = localTraceOf(trace.getSpan(parentContext));
      around?.started(span as Span);
      // A property, because a `WeakMap` with an entry for every span slows each collection down.
      (span as Record<symbol, LocalTrace>)[LOCAL_TRACE] = around ?? new LocalTrace(span as Span);
    }
    this.#processor.onStart(span, parentContext);
  }

  /** Passes the call on. */
  onEnding(span: object): void {
    this.#processor.onEnding?.(span);
  }

  /** Passes the span on, or holds it. */
  onEnd(span: object): void {
    const ended = span as EndedSpan;
    const isHeld = this.#traces === 'errors' || (this.#traces === 'both' && !isSampled(ended));
    localTraceOf(span)?.ended(ended, isHeld ? this.#release : undefined);
    if (!isHeld) this.#processor.onEnd(span);
  }

  /** Flushes the wrapped processor. What is held stays so. */
  forceFlush(): Promise<void> {
    return this.#processor.forceFlush();
  }

  /** Shuts the wrapped processor down. */
  shutdown(): Promise<void> {
    return this.#processor.shutdown();
  }
}

/** A view of a span with the sampled flag, without which a processor or a backend would drop it. */
function asSampled(span: EndedSpan, more: Attributes | undefined): EndedSpan {
  const ids = { ...span.spanContext(), traceFlags: span.spanContext().traceFlags | TraceFlags.SAMPLED };
  const changed: Record<PropertyKey, unknown> = { spanContext: () => ids, attributes: { ...span.attributes, ...more } };
  return new Proxy(span, {
    get: (_, key): unknown => (Object.hasOwn(changed, key) ? changed[key] : Reflect.get(span, key)),
  });
}

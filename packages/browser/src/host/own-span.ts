import type { Attributes, Span, SpanOptions, SpanStatus } from '@opentelemetry/api';
import { buildReport, summarizeReport } from '@tracefault/core/internal';
import { activeSpan, randomHex } from '@tracefault/otel/internal';
import { keyValues, nanoseconds } from '../export/otlp.ts';
import type { FailedRequest } from '../page/failed-request.ts';
import { leadSdk } from '../page/sdks.ts';
import { createPageCleaner } from './report-rules.ts';

/** The trace of spans of our own. It can become another until its id has left the page. */
interface OwnTrace {
  id: string;
  start: number;
  isKnown?: boolean;
}

const traces = new WeakMap<Span, OwnTrace>();

/** Notes that a span's ids have gone out in a header. */
export function keepTrace(span: Span): void {
  Object.assign(traces.get(span) ?? {}, { isKnown: true });
}

/** Moves a span and its relatives to the trace that the server has given a request of theirs. Returns whether it could. */
export function moveToTrace(span: Span, request: FailedRequest): boolean {
  const trace = traces.get(span);
  if (!trace || trace.isKnown || request.start < trace.start) return false;
  Object.assign(trace, { id: request.span!.traceId, isKnown: true });
  return true;
}

/**
 * A span for pages without OpenTelemetry's SDK. When it ends, `onEnd` gets the function that closes it and gives it as
 * OTLP/JSON. Until then it can still gain the errors that wait for `init`.
 */
export function startOwnSpan(name: string, options: SpanOptions, onEnd: (close: () => object) => void): Span {
  const around = options.root ? undefined : activeSpan();
  const parent = around?.spanContext();
  const start = Date.now();
  const trace = traces.get(around!) ?? { id: parent?.traceId ?? randomHex(16), start, isKnown: !!parent };
  const spanId = randomHex(8);
  const traceFlags = parent?.traceFlags ?? Number(Math.random() < (leadSdk()?.options.sampleRate ?? 1));
  const attributes = { ...options.attributes };
  const links = [...(options.links ?? [])];
  const events: object[] = [];
  let status: SpanStatus | undefined;
  let end: number | undefined;
  let isOpen = true;

  const close = (): object => {
    isOpen = false;
    trace.isKnown = true;
    return {
      traceId: trace.id,
      spanId,
      parentSpanId: parent?.spanId,
      name,
      // OTLP counts kinds from 1, and the API from 0.
      kind: (options.kind ?? 0) + 1,
      startTimeUnixNano: nanoseconds(start),
      endTimeUnixNano: nanoseconds(end!),
      attributes: keyValues(attributes),
      links: links.map(({ context: { traceId, spanId } }) => ({ traceId, spanId })),
      events,
      status,
    };
  };

  const span: Span = {
    spanContext: () => ({ traceId: trace.id, spanId, traceFlags }),
    isRecording: () => isOpen,
    setAttribute: (key, value) => span.setAttributes({ [key]: value }),
    addLink: (link) => span.addLinks([link]),
    setAttributes(more) {
      Object.assign(attributes, more);
      return span;
    },
    setStatus(given) {
      status = given;
      return span;
    },
    updateName(given) {
      name = given;
      return span;
    },
    addLinks(more) {
      links.push(...more);
      return span;
    },
    addEvent(event, fields) {
      events.push({ name: event, timeUnixNano: nanoseconds(Date.now()), attributes: keyValues(fields as Attributes) });
      return span;
    },
    recordException(error) {
      span.addEvent('exception', { 'exception.message': summarizeReport(buildReport(error, createPageCleaner())) });
    },
    end() {
      if (end) return;
      end = Date.now();
      onEnd(close);
    },
  };
  traces.set(span, trace);
  return span;
}

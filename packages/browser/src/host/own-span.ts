import type { Attributes, Span, SpanOptions, SpanStatus } from '@opentelemetry/api';
import { buildReport, summarizeReport } from '@tracefault/core/internal';
import { activeSpan, randomHex } from '@tracefault/otel/internal';
import { keyValues, nanoseconds } from '../export/otlp.ts';
import { sdkFor } from '../page/sdks.ts';
import { createPageCleaner } from './report-rules.ts';

/**
 * A span for pages without OpenTelemetry's SDK. When it ends, `onEnd` gets the function that closes it and gives it as
 * OTLP/JSON. Until then it can still gain the errors that wait for `init`.
 */
export function startOwnSpan(name: string, options: SpanOptions, onEnd: (close: () => object) => void): Span {
  const parent = options.root ? undefined : activeSpan()?.spanContext();
  const ids = { traceId: parent?.traceId ?? randomHex(16), spanId: randomHex(8) };
  const traceFlags = parent?.traceFlags ?? Number(Math.random() < (sdkFor()?.options.sampleRate ?? 1));
  const start = Date.now();
  const attributes = { ...options.attributes };
  const links = [...(options.links ?? [])];
  const events: object[] = [];
  let status: SpanStatus | undefined;
  let end: number | undefined;
  let isOpen = true;

  const close = (): object => {
    isOpen = false;
    return {
      ...ids,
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
    spanContext: () => ({ ...ids, traceFlags }),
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
  return span;
}

import { type Attributes, type Span, type SpanStatus, SpanStatusCode } from '@opentelemetry/api';

type Readable = Span & { status?: SpanStatus; attributes?: Attributes };

const kept = new WeakMap<Span, { status?: SpanStatus; type?: Attributes[string] }>();

/** Makes a span end with the status and `error.type` that it has now. Instrumentations overwrite both on a 5xx. */
export function keepFailure(span: Readable): void {
  if (!span.isRecording()) return;
  if (!kept.has(span)) {
    const end = span.end.bind(span);
    span.end = (time) => {
      const { status, type } = kept.get(span)!;
      if (span.isRecording()) {
        if (status?.code === SpanStatusCode.ERROR) span.setStatus(status);
        if (type !== undefined) span.setAttribute('error.type', type);
      }
      end(time);
    };
  }
  kept.set(span, { status: span.status, type: span.attributes?.['error.type'] });
}

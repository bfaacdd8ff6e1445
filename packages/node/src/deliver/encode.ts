import { loadTransformer } from '#lazy/opentelemetry';
import { read, readText, safely } from '@tracefault/core/internal';
import { type Attributes, type ErrorRecord, SCOPE_NAME, SEVERITY_NUMBERS } from '@tracefault/otel/internal';
import type { Destination, Signal } from '../setup/destination.ts';
import { withGlobalRequire } from '../setup/global-require.ts';

/** A record with the resource of the process that made it, which may be an earlier one. */
export interface Entry {
  record: ErrorRecord;
  resource: { attributes: Attributes };
}

interface Serializer {
  serializeRequest(items: never[]): Uint8Array | undefined;
  deserializeResponse(body: Uint8Array): unknown;
}

let library: ReturnType<typeof loadTransformer> | undefined;

function serializer(signal: Signal, json: boolean): Serializer {
  library ??= withGlobalRequire(loadTransformer);
  if (signal === 'logs') return json ? library.JsonLogsSerializer : library.ProtobufLogsSerializer;
  return json ? library.JsonTraceSerializer : library.ProtobufTraceSerializer;
}

/** The body of a request, from spans or log records in the shape that OpenTelemetry's SDK gives them. */
export function encode(signal: Signal, items: readonly object[], to: Destination): Uint8Array {
  return serializer(signal, to.json).serializeRequest(items as never[]) ?? new Uint8Array();
}

/** How many records an accepting reply has rejected, and why. Both signals' replies have the same layout. */
export function readPartialSuccess(body: Uint8Array, to: Destination): { rejected: number; message?: string } {
  const partial = read(
    body.length > 0 && safely(() => serializer('logs', to.json).deserializeResponse(body)),
    'partialSuccess',
  );
  const rejected = Number(read(partial, 'rejectedLogRecords') ?? read(partial, 'rejectedSpans')) || 0;
  return { rejected, message: readText(partial, 'errorMessage') };
}

const instrumentationScope = { name: SCOPE_NAME };

function hrTime(ms: number): [number, number] {
  return [Math.floor(ms / 1000), Math.floor(ms % 1000) * 1e6];
}

/** An error as a log record. */
export function asLogRecord({ record: { time, severity, attributes, span }, resource }: Entry): object {
  return {
    resource,
    instrumentationScope,
    eventName: 'exception',
    hrTime: hrTime(time),
    hrTimeObserved: hrTime(time),
    severityNumber: SEVERITY_NUMBERS[severity],
    severityText: severity.toUpperCase(),
    body: attributes['exception.message'],
    attributes,
    droppedAttributesCount: 0,
    spanContext: span,
  };
}

/** An error as a short span of its own, in its trace. The ids come from its own, so that a retry repeats them. */
export function asSpan({ record: { time, severity, attributes, span }, resource }: Entry): object {
  const id = String(attributes['tracefault.id']);
  const failed = SEVERITY_NUMBERS[severity] >= SEVERITY_NUMBERS.error;
  return {
    resource,
    instrumentationScope,
    name: 'exception',
    kind: 0,
    spanContext: () => ({ traceId: span?.traceId ?? id, spanId: id.slice(16), traceFlags: 1 }),
    parentSpanContext: span,
    startTime: hrTime(time),
    endTime: hrTime(time),
    status: failed ? { code: 2, message: attributes['exception.message'] } : { code: 0 },
    attributes: failed ? { 'error.type': attributes['error.type'] } : {},
    events: [{ name: 'exception', time: hrTime(time), attributes, droppedAttributesCount: 0 }],
    links: [],
    droppedAttributesCount: 0,
    droppedEventsCount: 0,
    droppedLinksCount: 0,
  };
}

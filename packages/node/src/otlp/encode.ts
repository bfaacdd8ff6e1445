import {
  JsonLogsSerializer,
  JsonTraceSerializer,
  ProtobufLogsSerializer,
  ProtobufTraceSerializer,
} from '@opentelemetry/otlp-transformer';
import { read, readText, safely } from '@tracefault/core/internal';
import { type Attributes, type ErrorRecord, SCOPE_NAME, isFailure, logFields } from '@tracefault/otel/internal';
import type { Destination, Signal } from '../config/destination.ts';

/** A record with the resource of the process that made it, which may be an earlier one. */
export interface Entry {
  record: ErrorRecord;
  resource: { attributes: Attributes };
}

interface Serializer {
  serializeRequest(items: never[]): Uint8Array | undefined;
  deserializeResponse(body: Uint8Array): unknown;
}

function serializer(signal: Signal, json: boolean): Serializer {
  if (signal === 'logs') return json ? JsonLogsSerializer : ProtobufLogsSerializer;
  return json ? JsonTraceSerializer : ProtobufTraceSerializer;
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
export function asLogRecord({ record, resource }: Entry): object {
  const { time, attributes, span } = record;
  return {
    ...logFields(record),
    resource,
    instrumentationScope,
    hrTime: hrTime(time),
    hrTimeObserved: hrTime(time),
    body: attributes['exception.message'],
    attributes,
    droppedAttributesCount: 0,
    spanContext: span,
  };
}

/** An error as a short span of its own, in its trace. The ids come from its own, so that a retry repeats them. */
export function asSpan({ record: { time, severity, attributes, span }, resource }: Entry): object {
  const id = String(attributes['tracefault.id']);
  const failed = isFailure(severity);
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

import type { Attributes } from '@opentelemetry/api';
import { readFields, show } from '@tracefault/core/internal';
import { type ErrorRecord, SCOPE_NAME, isFailure, logFields, randomHex } from '@tracefault/otel/internal';
import type { Entry } from './stored-queue.ts';

/** Milliseconds since the epoch as OTLP/JSON's nanoseconds. */
export function nanoseconds(time: number): string {
  return `${time}000000`;
}

function anyValue(value: unknown): object {
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  if (typeof value === 'boolean') return { boolValue: value };
  if (typeof value !== 'number') return value == null ? {} : { stringValue: show(value) };
  // JSON has no `NaN` or `Infinity`, so OTLP spells them out.
  return Number.isSafeInteger(value) ? { intValue: value } : { doubleValue: isFinite(value) ? value : show(value) };
}

/** Attributes as OTLP/JSON lists them. */
export function keyValues(attributes: Attributes | undefined): object[] {
  return readFields(attributes).flatMap(([key, value]) => (value === undefined ? [] : { key, value: anyValue(value) }));
}

/** A record as an OTLP/JSON log record. */
function toLog(record: ErrorRecord): object {
  const { time, attributes, span } = record;
  return {
    ...logFields(record),
    timeUnixNano: nanoseconds(time),
    body: anyValue(attributes['exception.message']),
    attributes: keyValues(attributes),
    traceId: span?.traceId,
    spanId: span?.spanId,
    flags: span?.traceFlags,
  };
}

/** A record as a short OTLP/JSON span, for backends without logs. */
function toSpan({ time, severity, attributes, span }: ErrorRecord): object {
  const timeUnixNano = nanoseconds(time);
  return {
    traceId: span?.traceId ?? randomHex(16),
    spanId: randomHex(8),
    parentSpanId: span?.spanId,
    name: 'exception',
    kind: 1,
    startTimeUnixNano: timeUnixNano,
    endTimeUnixNano: timeUnixNano,
    events: [{ name: 'exception', timeUnixNano, attributes: keyValues(attributes) }],
    ...(isFailure(severity) && {
      status: { code: 2, message: attributes['exception.message'] },
      attributes: keyValues({ 'error.type': attributes['error.type'] }),
    }),
  };
}

/** An entry as the text of one item of `resourceLogs`, or of `resourceSpans`. */
export function encode({ resource, record, span }: Entry, isLogs: boolean): string {
  const scope = { name: SCOPE_NAME };
  const items = isLogs
    ? { scopeLogs: [{ scope, logRecords: [toLog(record!)] }] }
    : { scopeSpans: [{ scope, spans: [span ?? toSpan(record!)] }] };
  return JSON.stringify({ resource: { attributes: keyValues(resource) }, ...items });
}

import type { JsonObject } from '@tracefault/core';
import { readAttributes, readValue } from '../otlp/attributes.ts';
import { Malformed } from '../otlp/errors.ts';
import { readId, readList, readMessage, readString, readTime, type Message } from '../otlp/fields.ts';
import type { ErrorEvent, Resource, Severity, Span } from './batch.ts';

/** An exception as a span event or a log record carried it. */
export interface Exception extends Pick<ErrorEvent, 'carrier' | 'severity' | 'traceId' | 'spanId' | 'resource'> {
  time?: number;
  /** A log record's text. */
  body?: string;
  attributes: JsonObject;
}

/** What one OTLP record holds. */
export interface Contents {
  span?: Span;
  exceptions: Exception[];
}

const SPAN_KINDS = ['internal', 'internal', 'server', 'client', 'producer', 'consumer'] as const;
const STATUSES = ['unset', 'ok', 'error'] as const;
const EXCEPTION_KEYS = ['exception.type', 'exception.message', 'exception.stacktrace', 'tracefault.report'];

function readEnum<Name>(value: unknown, names: readonly [Name, ...Name[]]): Name {
  return (typeof value === 'number' ? names[value] : undefined) ?? names[0];
}

function readSeverity(value: unknown): Severity {
  if (typeof value !== 'number' || value <= 0) return 'error';
  if (value >= 21) return 'fatal';
  if (value >= 17) return 'error';
  return value >= 13 ? 'warn' : 'info';
}

/** Reads a span and its exception events. */
export function readSpan(record: Message, resource: Resource, now: number): Contents {
  const traceId = readId(record.traceId, 16);
  if (!traceId) throw new Malformed("a span's traceId must be 16 bytes (32 hex digits in JSON), not all zero");
  const spanId = readId(record.spanId, 8);
  if (!spanId) throw new Malformed("a span's spanId must be 8 bytes (16 hex digits in JSON), not all zero");

  const start = readTime(record.startTimeUnixNano, 'startTimeUnixNano');
  const end = readTime(record.endTimeUnixNano, 'endTimeUnixNano') ?? start;
  const status = readMessage(record.status, 'status');
  const span: Span = {
    traceId,
    spanId,
    parentSpanId: readId(record.parentSpanId, 8),
    name: readString(record.name, 'name'),
    kind: readEnum(record.kind, SPAN_KINDS),
    start: start ?? end ?? now,
    end: end ?? now,
    status: readEnum(status.code, STATUSES),
    statusMessage: readString(status.message, 'status.message') || undefined,
    attributes: readAttributes(record.attributes),
    resource,
  };

  const exceptions: Exception[] = [];
  for (const item of readList(record.events, 'events')) {
    const event = readMessage(item, 'an event');
    if (event.name !== 'exception') continue;
    const time = readTime(event.timeUnixNano, 'timeUnixNano') ?? end;
    const attributes = readAttributes(event.attributes);
    exceptions.push({ carrier: 'span', severity: 'error', time, traceId, spanId, attributes, resource });
  }
  return { span, exceptions };
}

/** Reads a log record, which counts only if it describes an exception. */
export function readLog(record: Message, resource: Resource): Contents {
  const attributes = readAttributes(record.attributes);
  if (record.eventName !== 'exception' && !EXCEPTION_KEYS.some((key) => key in attributes)) return { exceptions: [] };

  const body = readValue(record.body);
  const exception: Exception = {
    carrier: 'log',
    severity: readSeverity(record.severityNumber),
    time:
      readTime(record.timeUnixNano, 'timeUnixNano') ?? readTime(record.observedTimeUnixNano, 'observedTimeUnixNano'),
    // OTLP keeps a log record whose ids are invalid, outside any trace.
    traceId: readId(record.traceId, 16),
    spanId: readId(record.spanId, 8),
    body: typeof body === 'string' ? body : undefined,
    attributes,
    resource,
  };
  return { exceptions: [exception] };
}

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
  /** The JSON of a body that is no text. */
  structuredBody?: string;
  attributes: JsonObject;
  /** The span that carried it. */
  span?: Span;
}

/** What counts as an error. */
export interface ReadOptions {
  /** Whether `ERROR` logs and failed server spans do, also without an exception. */
  allFailures?: boolean;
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

/** Where each range of OpenTelemetry's severity numbers begins, and what loggers call it. */
const LEVELS = [
  { from: 21, severity: 'fatal', names: /^(?:fatal|crit|panic|emerg|alert)/i },
  { from: 17, severity: 'error', names: /^(?:err|severe)/i },
  { from: 13, severity: 'warn', names: /^warn/i },
  { from: 9, severity: 'info', names: /^(?:info|notice)/i },
  { from: 1, severity: 'debug', names: /^(?:debug|trace|verbose|fine)/i },
] as const;

function readSeverity({ severityNumber: number, severityText: text }: Message): Severity | 'debug' | undefined {
  const byNumber = LEVELS.find(({ from }) => typeof number === 'number' && number >= from);
  return (byNumber ?? LEVELS.find(({ names }) => typeof text === 'string' && names.test(text)))?.severity;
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
    exceptions.push({ carrier: 'span', severity: 'error', time, traceId, spanId, attributes, resource, span });
  }
  return { span, exceptions };
}

/** A server span that has failed without an exception, as if it had one. */
export function asException(span: Span): Exception {
  const { name, end, traceId, spanId, resource, statusMessage, attributes } = span;
  const status = attributes['http.response.status_code'] ?? attributes['http.status_code'];
  const message =
    statusMessage ?? (typeof status === 'number' ? `${name} failed with status ${status}` : `${name} failed`);
  const named = { ...attributes, 'exception.type': 'FailedSpan', 'exception.message': message };
  return { carrier: 'span', severity: 'error', time: end, traceId, spanId, resource, attributes: named, span };
}

/** Reads a log record, which counts if it describes an exception or is fatal, and never below the level of INFO. */
export function readLog(record: Message, resource: Resource, _now: number, { allFailures }: ReadOptions): Contents {
  const severity = readSeverity(record);
  const attributes = readAttributes(record.attributes);
  const isException = record.eventName === 'exception' || EXCEPTION_KEYS.some((key) => key in attributes);
  const isFailure = severity === 'fatal' || (severity === 'error' && allFailures);
  if (severity === 'debug' || !(isException || isFailure)) return { exceptions: [] };

  const body = readValue(record.body);
  const structuredBody = typeof body === 'string' || body === null ? undefined : JSON.stringify(body);
  if (!isException) attributes['error.type'] ??= severity === 'fatal' ? 'FatalLog' : 'ErrorLog';
  if (!isException && structuredBody) attributes['exception.message'] = structuredBody;

  const exception: Exception = {
    carrier: 'log',
    severity: severity ?? 'error',
    time:
      readTime(record.timeUnixNano, 'timeUnixNano') ?? readTime(record.observedTimeUnixNano, 'observedTimeUnixNano'),
    // OTLP keeps a log record whose ids are invalid, outside any trace.
    traceId: readId(record.traceId, 16),
    spanId: readId(record.spanId, 8),
    body: typeof body === 'string' ? body : undefined,
    structuredBody,
    attributes,
    resource,
  };
  return { exceptions: [exception] };
}

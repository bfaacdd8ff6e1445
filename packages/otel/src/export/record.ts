import type { Span, SpanContext } from '@opentelemetry/api';
import { STATUS_ERROR } from '../runtime/opentelemetry.ts';
import type { Diagnostics } from './stats.ts';

/** How bad an error is. */
export type Severity = 'fatal' | 'error' | 'warn' | 'info';

/** OpenTelemetry's number for each severity. */
export const SEVERITY_NUMBERS = { fatal: 21, error: 17, warn: 13, info: 9 } as const;

/** Attribute values as this SDK writes them. */
export type Attributes = Record<string, string | number | boolean>;

/** The durable copy of an error. It is plain JSON, and is what the spool and the browser's queue store. */
export interface ErrorRecord {
  /** Milliseconds since the epoch. */
  time: number;
  severity: Severity;
  attributes: Attributes;
  span?: Pick<SpanContext, 'traceId' | 'spanId' | 'traceFlags'>;
  /** Whether a span that will be exported has the error as an event, so that a backend without logs shows it. */
  onSpan?: boolean;
}

/** The way out for records. */
export interface RecordExporter {
  export(record: ErrorRecord): void;
  /** Where records go just now. Unless that is `'spans'` or `'none'`, they are log records. */
  route(): Diagnostics['route'];
  /** What waits in a queue of the exporter's own, if it has one. */
  queued?(): Pick<Diagnostics, 'pending' | 'spooled' | 'endpoint'>;
  /** Resolves to whether all that was exported has been acknowledged in time. It never rejects. */
  flush(timeoutMs: number): Promise<boolean>;
}

/** How many occurrences a record stands for. */
export function countOf(record: ErrorRecord): number {
  return Number(record.attributes['tracefault.count'] ?? 1);
}

/** Whether an error of this severity fails its span, unless the app says otherwise. */
export function isFailure(severity: Severity): boolean {
  return SEVERITY_NUMBERS[severity] >= SEVERITY_NUMBERS.error;
}

/** Marks a span as failed. */
export function failSpan(span: Span, errorType: string, message?: string): void {
  span.setStatus({ code: STATUS_ERROR, message });
  span.setAttribute('error.type', errorType);
}

/** What every log record of an error has, under the names that OpenTelemetry's API and OTLP share. */
export function logFields({ severity }: ErrorRecord): object {
  return { eventName: 'exception', severityNumber: SEVERITY_NUMBERS[severity], severityText: severity.toUpperCase() };
}

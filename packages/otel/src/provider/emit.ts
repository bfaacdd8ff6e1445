import { ROOT_CONTEXT, SpanStatusCode, TraceFlags, trace } from '@opentelemetry/api';
import { summarize } from '@tracefault/core';
import { type ErrorRecord, SCOPE_NAME, SEVERITY_NUMBERS, countOf } from '../pipeline/host.ts';
import { type Diagnostics, type Ledger, drop } from '../pipeline/ledger.ts';
import type { ReportingOptions } from '../pipeline/options.ts';
import { findLoggerProvider, findTracerProvider } from './find.ts';

/** The way out through the providers that the app has registered. */
export interface ProviderRoute {
  name(): Diagnostics['route'];
  send: (record: ErrorRecord) => void;
  flush(): Promise<boolean>;
}

/** Sends records through the app's logger provider, else on spans. They are looked up each time, as they may come late. */
export function createProviderRoute(signal: ReportingOptions['signal'], ledger: Ledger): ProviderRoute {
  const name = (): Diagnostics['route'] =>
    signal !== 'span' && findLoggerProvider() ? 'logger-provider' : findTracerProvider() ? 'spans' : 'none';

  return {
    name,
    send(record) {
      const route = name();
      const isOut = route === 'logger-provider' ? emitLog(record) : record.onSpan || emitSpan(record);
      if (isOut) ledger.sent += countOf(record);
      else drop(ledger, route === 'none' ? 'no provider' : 'not sampled', countOf(record));
    },
    async flush() {
      try {
        await Promise.all([findTracerProvider()?.forceFlush?.(), findLoggerProvider()?.forceFlush?.()]);
        return true;
      } catch (error) {
        ledger.lastError = `the app's provider could not export: ${summarize(Array.isArray(error) ? error[0] : error)}`;
        return false;
      }
    },
  };
}

function emitLog({ time, severity, attributes, span }: ErrorRecord): boolean {
  findLoggerProvider()
    ?.getLogger(SCOPE_NAME)
    .emit({
      eventName: 'exception',
      timestamp: new Date(time),
      severityNumber: SEVERITY_NUMBERS[severity],
      severityText: severity.toUpperCase(),
      body: attributes['exception.message'],
      attributes,
      context: span ? trace.setSpanContext(ROOT_CONTEXT, span) : ROOT_CONTEXT,
    });
  return true;
}

function emitSpan({ time, severity, attributes, span: parent }: ErrorRecord): boolean {
  // The parent is passed as sampled, or a parent-based sampler would drop the error with it.
  const under = parent
    ? trace.setSpanContext(ROOT_CONTEXT, { ...parent, traceFlags: TraceFlags.SAMPLED })
    : ROOT_CONTEXT;
  const startTime = new Date(time);
  const span = trace.getTracer(SCOPE_NAME).startSpan('exception', { startTime }, under);
  const isRecording = span.isRecording();
  span.addEvent('exception', attributes, startTime);
  if (SEVERITY_NUMBERS[severity] >= SEVERITY_NUMBERS.error) {
    span.setStatus({ code: SpanStatusCode.ERROR, message: String(attributes['exception.message']) });
    span.setAttribute('error.type', attributes['error.type']!);
  }
  span.end(startTime);
  return isRecording;
}

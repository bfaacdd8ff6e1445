import type { Context } from '@opentelemetry/api';
import {
  type Ledger,
  type ReportingOptions,
  SCOPE_NAME,
  SEVERITY_NUMBERS,
  countOf,
  drop,
  findLoggerProvider,
  findTracerProvider,
} from '@tracefault/otel/internal';
import { SPAN_KEY, pageApi } from '../trace/join.ts';
import type { Route } from './route.ts';

/** Sends through the page's logger provider, else on its spans. They are looked up each time, as they may come late. */
export function providerRoute({ signal }: ReportingOptions, ledger: Ledger): Route {
  const hasLogs = (): boolean => signal !== 'span' && !!findLoggerProvider();
  return {
    hasLogs,
    state: () => ({
      route: hasLogs() ? 'logger-provider' : pageApi()?.trace ? 'spans' : 'none',
      pending: 0,
      spooled: 0,
    }),
    flush: () =>
      Promise.all([findTracerProvider()?.forceFlush?.(), findLoggerProvider()?.forceFlush?.()]).then(Boolean),
    send(record) {
      const { time, severity, attributes, span: parent } = record;
      const message = attributes['exception.message'] as string;
      const severityNumber = SEVERITY_NUMBERS[severity];
      // The parent is passed as sampled, or a parent-based sampler would drop the error with it.
      const context = {
        getValue: (key: symbol) =>
          key === SPAN_KEY && parent ? { spanContext: () => ({ ...parent, traceFlags: 1 }) } : undefined,
      } as Context;
      if (hasLogs()) {
        findLoggerProvider()!
          .getLogger(SCOPE_NAME)
          .emit({
            eventName: 'exception',
            timestamp: new Date(time),
            severityNumber,
            severityText: severity.toUpperCase(),
            body: message,
            attributes,
            context,
          });
      } else if (!record.onSpan) {
        const span = pageApi()?.trace?.getTracer(SCOPE_NAME).startSpan('exception', {}, context);
        if (!span?.isRecording()) return drop(ledger, span ? 'not sampled' : 'no provider', countOf(record));
        span.addEvent('exception', attributes);
        if (severityNumber >= SEVERITY_NUMBERS.error) {
          span.setStatus({ code: 2, message });
          span.setAttributes({ 'error.type': attributes['error.type'] });
        }
        span.end();
      }
      ledger.sent += countOf(record);
    },
  };
}

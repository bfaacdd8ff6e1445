import { summarize } from '@tracefault/core';
import {
  SAMPLED,
  SCOPE_NAME,
  contextUnder,
  findLoggerProvider,
  findTracer,
  findTracerProvider,
} from '../runtime/opentelemetry.ts';
import { within } from '../runtime/timers.ts';
import { type ErrorRecord, type RecordExporter, countOf, failSpan, isFailure, logFields } from './record.ts';
import type { DeliveryStats, Diagnostics } from './stats.ts';

/** Exports through the app's logger provider, else on spans. They are looked up each time, as they may come late. */
export function createProviderExporter(wantsLogs: boolean, stats: DeliveryStats): RecordExporter {
  const route = (): Diagnostics['route'] => {
    if (wantsLogs && findLoggerProvider()) return 'logger-provider';
    return findTracerProvider() ? 'spans' : 'none';
  };
  const flushProviders = async (): Promise<boolean> => {
    try {
      await Promise.all([findTracerProvider()?.forceFlush?.(), findLoggerProvider()?.forceFlush?.()]);
      return true;
    } catch (error) {
      stats.lastError = `the app's provider could not export: ${summarize(Array.isArray(error) ? error[0] : error)}`;
      return false;
    }
  };

  return {
    route,
    flush: (timeoutMs) => within(timeoutMs, flushProviders()),
    export(record) {
      const way = route();
      const isOut = way === 'logger-provider' ? emitLog(record) : record.onSpan || emitSpan(record);
      if (isOut) stats.sent += countOf(record);
      else stats.drop(way === 'none' ? 'no provider' : 'not sampled', countOf(record));
    },
  };
}

function emitLog(record: ErrorRecord): boolean {
  const { time, attributes, span } = record;
  const body = attributes['exception.message'];
  const logger = findLoggerProvider()!.getLogger(SCOPE_NAME);
  logger.emit({ ...logFields(record), timestamp: new Date(time), body, attributes, context: contextUnder(span) });
  return true;
}

/** Puts a record on a short span of its own. Returns whether that is exported. */
function emitSpan({ time, severity, attributes, span: parent }: ErrorRecord): boolean {
  const startTime = new Date(time);
  // The parent is passed as sampled, or a parent-based sampler would drop the error with it.
  const under = contextUnder(parent && { ...parent, traceFlags: SAMPLED });
  const span = findTracer()?.startSpan('exception', { startTime }, under);
  if (!span?.isRecording()) return false;
  span.addEvent('exception', attributes, startTime);
  if (isFailure(severity)) failSpan(span, String(attributes['error.type']), String(attributes['exception.message']));
  span.end(startTime);
  return true;
}

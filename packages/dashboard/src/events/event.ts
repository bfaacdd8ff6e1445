import { cut, regroup, summarizeReport } from '@tracefault/core/internal';
import type { ErrorEvent } from './batch.ts';
import type { Exception } from './records.ts';
import { recoverReport } from './report.ts';
import { readLabel } from './resource.ts';

/** Turns an exception into an event, working out whatever its sender left out. */
export function toEvent(exception: Exception, identify: (exception: Exception) => string, now: number): ErrorEvent {
  const { attributes, carrier, severity, traceId, spanId, resource } = exception;
  const { report, whole, reportProblem, stacktrace } = recoverReport(exception);
  const id = readLabel(attributes['tracefault.id']);
  const message = attributes['exception.message'];
  const handled = attributes['tracefault.handled'];
  const count = attributes['tracefault.count'];
  const fingerprint =
    readLabel(attributes['tracefault.fingerprint']) ??
    report.fingerprint ??
    Object.assign(report, regroup(report)).fingerprint;

  return {
    id: id ?? identify(exception),
    identified: id !== undefined,
    carrier,
    time: exception.time ?? now,
    severity,
    type: readLabel(attributes['exception.type']) ?? report.layers[0]?.type ?? 'Error',
    message: cut(typeof message === 'string' ? message : summarizeReport(report)),
    fingerprint,
    handled: typeof handled === 'boolean' ? handled : undefined,
    count: typeof count === 'number' && Number.isSafeInteger(count) && count > 0 ? count : 1,
    traceId,
    spanId,
    report,
    whole,
    reportProblem,
    stacktrace,
    resource,
  };
}

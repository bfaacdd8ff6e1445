import type { ErrorEvent } from '../events/batch.ts';

// JSON leaves these as they are, but terminals act on them, and some readers end a line at them.
const CONTROLS = /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

/** An error for a program to read: one JSON object on one line. */
export function formatJson(event: ErrorEvent): string {
  const { id, severity, type, message, fingerprint, handled, count, traceId, spanId, report, stacktrace } = event;
  const { service, release, environment } = event.resource;
  const line = JSON.stringify({
    id,
    time: new Date(event.time).toISOString(),
    service,
    release,
    environment,
    severity,
    type,
    message,
    fingerprint,
    handled,
    count,
    traceId,
    spanId,
    report,
    stacktrace,
  });
  return `${line.replace(CONTROLS, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`)}\n`;
}

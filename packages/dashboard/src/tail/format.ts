import { formatReport, printable } from '@tracefault/core/internal';
import type { ErrorEvent, Severity } from '../events/batch.ts';

const BOLD = '1';
const DIM = '2';
const SEVERITY_STYLES: Record<Severity, string> = { fatal: '1;35', error: '1;31', warn: '1;33', info: '1;36' };

// JSON leaves these as they are, but terminals act on them, and some readers end a line at them.
const CONTROLS = /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

/** An error for a person to read: a heading, the tree and the trace id, and then an empty line. */
export function formatText(event: ErrorEvent, color: boolean): string {
  const paint = (style: string, text: string): string => (color ? `\x1b[${style}m${text}\x1b[0m` : text);
  const { service, release, environment } = event.resource;
  const heading = [
    paint(DIM, new Date(event.time).toISOString()),
    paint(SEVERITY_STYLES[event.severity], event.severity.toUpperCase()),
    paint(BOLD, printable(release ? `${service}@${release}` : service)),
    environment && printable(environment),
    event.handled === false && 'unhandled',
    event.count > 1 && paint(BOLD, `×${event.count}`),
  ];
  const logged = event.body ? [printable(event.body)] : [];
  const lines = [heading.filter(Boolean).join('  '), ...logged, formatReport(event.report, { color }).trimEnd()];

  for (const line of event.stacktrace?.trimEnd().split(/\r?\n/) ?? []) {
    lines.push(`    ${printable(line.replaceAll('\t', '    '))}`);
  }
  if (event.reportProblem) {
    const remedy = 'if it was cut short, raise the attribute length limit of the SDK or collector';
    lines.push(paint(DIM, `tracefault.report was unreadable (${printable(event.reportProblem)}); ${remedy}`));
  }
  if (event.traceId) lines.push(`${paint(DIM, 'trace')} ${event.traceId}`);
  return `${lines.join('\n')}\n\n`;
}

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
    body: event.body,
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

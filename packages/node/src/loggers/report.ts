import { checkOptions, oneOf } from '@tracefault/core/internal';
import type { Severity } from '@tracefault/otel';
import { SEVERITY_NUMBERS } from '@tracefault/otel/internal';
import { reportLogged } from '../request/report-logged.ts';

/** Options of the logger adapters. */
export interface LoggerOptions {
  /** The least severity at which a logged error is also reported, or `false` for none. Default: `'error'`. */
  report?: Severity | false;
}

/** The severity of each common name for a level, those of npm and syslog among them. */
export const SEVERITIES: ReadonlyMap<unknown, Severity | undefined> = new Map([
  ...['emerg', 'emergency', 'alert', 'crit', 'critical', 'panic', 'fatal'].map((name) => [name, 'fatal'] as const),
  ...['error', 'err', 'severe'].map((name) => [name, 'error'] as const),
  ...['warn', 'warning'].map((name) => [name, 'warn'] as const),
  ...['notice', 'info'].map((name) => [name, 'info'] as const),
  ...['debug', 'trace'].map((name) => [name, undefined] as const),
]);

/**
 * Makes the function that reports a logged error, if it is severe enough, and returns its id.
 * Of the log call only the message goes along: the other fields may be ones that the logger is set to redact.
 */
export function createLogReporter(
  caller: string,
  options: LoggerOptions,
): (error: unknown, severity: Severity | undefined, logMessage: unknown) => string | undefined {
  checkOptions(caller, options, { report: oneOf(...Object.keys(SEVERITY_NUMBERS), false) });
  const { report = 'error' } = options;
  return (error, severity, logMessage) => {
    if (!report || !severity || SEVERITY_NUMBERS[severity] < SEVERITY_NUMBERS[report]) return undefined;
    return reportLogged(error, severity, logMessage);
  };
}

import type { ErrorJson } from '@tracefault/core';
import {
  MOST_REPORT_BYTES,
  buildReport,
  checkOptions,
  createCleaner,
  oneOf,
  stackText,
  toErrorJson,
} from '@tracefault/core/internal';
import { type Severity, capture } from '@tracefault/otel';
import { SEVERITY_NUMBERS } from '@tracefault/otel/internal';
import { frameReader } from '../program/format-error.ts';

/** Options of the logger adapters. */
export interface LoggerOptions {
  /** The least severity at which a logged error is also reported, or `false` for none. Default: `'error'`. */
  report?: Severity | false;
}

/** An error in a log line: its whole redacted tree, and mapped stack text. */
export function toLogged(error: unknown): ErrorJson & { stack: string } {
  return {
    ...toErrorJson(error),
    stack: stackText(buildReport(error, createCleaner(), frameReader()), MOST_REPORT_BYTES / 4),
  };
}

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
    return capture(error, {
      severity,
      context: typeof logMessage === 'string' && logMessage ? { logMessage } : undefined,
    });
  };
}

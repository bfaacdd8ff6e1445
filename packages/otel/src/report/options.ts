import type { Report, Target } from '@tracefault/core';
import { FUNCTION, LIST, OBJECT, type OptionRule, oneOf, read } from '@tracefault/core/internal';
import type { Severity } from '../export/record.ts';

/** A report as `beforeSend` may return it: a list in `fingerprint` chooses the group. */
export type EditedReport = Omit<Report, 'fingerprint'> & { fingerprint?: string | readonly string[] };

/** The options that every runtime's `init` takes. */
export interface ReportingOptions {
  /** Whether an error goes out as a span event, a log record, or both (the default). */
  signal?: 'both' | 'span' | 'log';
  /** Full reports a second for each bug (default: 10). The rest are counted. */
  rateLimit?: { perSecond: number } | false;
  /** The version of the fingerprint (default: 2). With 1, fingerprints stay as release 0.1 made them. */
  grouping?: 1 | 2;
  /** Errors that are never reported, judged by their deciding layer. A string matches its code or its name. */
  ignore?: readonly Target[];
  /** Whether an error in a request to a Node server is reported. Default: unless its status is 4xx. */
  shouldReport?: (error: unknown) => boolean;
  /** Changes a report, in place or by returning another, or drops it by returning `null`. Must be synchronous. */
  beforeSend?: (report: EditedReport) => EditedReport | null | false | undefined | void;
  /** Sees every report that goes out, once: the place for the app's own logger. */
  onReport?: (report: Report, occurrence: ReportedOccurrence) => unknown;
}

/** What `onReport` learns beside the report. */
export interface ReportedOccurrence {
  id: string;
  severity: Severity;
  /** The whole chain on one line. */
  message: string;
  /** How many occurrences the report stands for. */
  count: number;
  traceId?: string;
}

/** The checks for {@link ReportingOptions}. */
export function reportingRules(): Record<keyof ReportingOptions, OptionRule> {
  return {
    signal: oneOf('both', 'span', 'log'),
    rateLimit: [
      (value) => value === false || (OBJECT[0](value) && (read(value, 'perSecond') as number) > 0),
      'false or { perSecond } above 0',
    ],
    grouping: oneOf(1, 2),
    ignore: LIST,
    shouldReport: FUNCTION,
    beforeSend: FUNCTION,
    onReport: FUNCTION,
  };
}

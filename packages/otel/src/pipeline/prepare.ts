import { type Kind, type Report, kindOf } from '@tracefault/core';
import {
  type FrameReader,
  buildReport,
  cleanContext,
  cleanText,
  createCleaner,
  decidingIndex,
  groupReport,
  summarizeReport,
} from '@tracefault/core/internal';
import { type Scope, scopesFrom } from '../scope/scope.ts';
import type { Occurrence } from './occurrence.ts';
import type { EditedReport } from './options.ts';

/** A finished report, with what spans and records say about it. */
export interface Prepared {
  report: Report;
  kind: Kind;
  /** The deciding layer's name. */
  type: string;
  /** Its code, else its name. */
  errorType: string;
  message: string;
}

/** An occurrence's error as a report with its context, breadcrumbs and group. */
export function prepareReport(occurrence: Occurrence, global: Scope, readFrames: FrameReader): Report {
  const cleaner = createCleaner();
  const outside = [global, ...scopesFrom(occurrence.home).reverse(), occurrence];
  const merged = outside.reduce((all, { context }) => (context ? { ...all, ...context } : all), {});
  // First, so that a secret which the context names also leaves the messages.
  const context = cleanContext(merged, cleaner);
  const report = buildReport(occurrence.error, cleaner, readFrames);
  const { breadcrumbs } = occurrence.home ?? global;
  if (Object.keys(context).length > 0) report.context = context;
  if (breadcrumbs.length > 0) report.breadcrumbs = [...breadcrumbs];

  const own = occurrence.fingerprint?.map((part) => cleanText(String(part), cleaner));
  // More layers do not make another bug.
  const earlier = own ? undefined : occurrence.prepared?.report;
  return Object.assign(
    report,
    earlier ? { fingerprint: earlier.fingerprint, grouping: earlier.grouping } : groupReport(report, own),
  );
}

/** What `beforeSend` made of a report, redacted again. Throws if that is no report. */
export function acceptEdit(edited: EditedReport, original: Report): Report {
  const cleaner = createCleaner();
  const { fingerprint, ...report } = JSON.parse(JSON.stringify(edited)) as EditedReport;
  report.context &&= cleanContext(report.context, cleaner);
  for (const layer of report.layers) layer.context &&= cleanContext(layer.context, cleaner);
  for (const crumb of report.breadcrumbs ?? []) crumb.data &&= cleanContext(crumb.data, cleaner);
  for (const part of [...report.layers, ...(report.breadcrumbs ?? [])]) part.message = cleanText(part.message, cleaner);
  summarizeReport(report);
  return fingerprint === undefined || fingerprint === original.fingerprint
    ? { ...report, fingerprint: original.fingerprint, grouping: original.grouping }
    : { ...report, ...groupReport(report, [fingerprint].flat().map(String)) };
}

/** Adds what is read off a report. */
export function describe(report: Report, error: unknown): Prepared {
  const { type, code } = report.layers[decidingIndex(report)]!;
  // A DOMException's number is a relic: its name is what tells an abort from a timeout.
  const isLegacy = typeof code === 'number' && /^(Abort|Timeout)Error$/.test(type);
  const errorType = String(isLegacy ? type : (code ?? type));
  return { report, kind: kindOf(error), type, errorType, message: summarizeReport(report) };
}

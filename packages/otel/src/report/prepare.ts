import { type Breadcrumb, type Report, kindOf } from '@tracefault/core';
import {
  type Cleaner,
  type FrameReader,
  type Identity,
  QUERY_MARK,
  buildReport,
  cleanContext,
  cleanText,
  createCleaner,
  decidingIndex,
  groupReport,
  hiddenCount,
  summarizeReport,
} from '@tracefault/core/internal';
import { scopes } from '../occurrence/active.ts';
import type { Occurrence, Prepared } from '../occurrence/occurrence.ts';
import { type Notes, scopesFrom } from '../occurrence/scope.ts';
import type { FinishingRules } from './finish.ts';

/** What differs between runtimes in the making of a report. */
export interface ReportRules extends FinishingRules {
  readFrames: FrameReader;
  /** The bytes that a report may take. The stack text, and all context attributes, each get a quarter as many. */
  maxBytes: number;
  /** How the type and status of other libraries' errors are read. Default: from all that is known to hold them. */
  identity?: Identity;
  /** Makes a cleaner that takes out more than core's rules do. */
  createCleaner?: () => Cleaner;
  /** Finds the value to report inside an error that the runtime has only put around it. */
  unwrap?: (error: unknown) => unknown;
  /** The context that every report starts with. */
  context?: (occurrence: Occurrence) => object | undefined;
  /** The context and breadcrumbs of all errors, where these are not the program's and its scopes'. */
  notes?: () => Notes;
  /** Whether a breadcrumb of an occurrence's scope belongs in its report. Default: each does. */
  showsBreadcrumb?: (crumb: Breadcrumb, occurrence: Occurrence) => boolean;
}

type Group = Pick<Report, 'fingerprint' | 'grouping'>;

/** An occurrence's error as a redacted report with its context and breadcrumbs, which has yet to be finished. */
export function prepareReport(occurrence: Occurrence, rules: ReportRules, cleaner: Cleaner): Prepared {
  const given = rules.notes?.();
  const outside = [given ?? scopes.global, ...scopesFrom(occurrence.home).reverse(), occurrence];
  const merged = outside.reduce(
    (all, { context }) => (context ? { ...all, ...context } : all),
    rules.context?.(occurrence) ?? {},
  );
  // First, so that a secret which the context names also leaves the messages.
  const context = cleanContext(merged, cleaner);
  const { error } = occurrence;
  const report = buildReport(rules.unwrap ? rules.unwrap(error) : error, cleaner, rules.readFrames, rules.identity);
  const left = (given ?? occurrence.home ?? scopes.global).breadcrumbs;
  const breadcrumbs = left.filter((crumb) => rules.showsBreadcrumb?.(crumb, occurrence) ?? true);
  if (Object.keys(context).length > 0) report.context = context;
  if (breadcrumbs.length > 0) report.breadcrumbs = breadcrumbs;
  // A breadcrumb was cleaned when it was left, by core's rules alone, and before the error had named its secrets.
  if (rules.createCleaner || hiddenCount(cleaner) > 0) cleanNotesAgain(report, cleaner);

  const earlier = occurrence.prepared;
  if (occurrence.fingerprint) Object.assign(report, chooseGroup(report, occurrence.fingerprint, cleaner));
  else if (earlier) Object.assign(report, groupOf(earlier.report));
  const prepared = describe(error, report);
  if (!report.fingerprint) prepared.first = earlier?.first ?? earlier?.report;
  return prepared;
}

/** Cleans a report's own context and its breadcrumbs once more, with all that `cleaner` knows by now. */
export function cleanNotesAgain(report: Pick<Report, 'context' | 'breadcrumbs'>, cleaner: Cleaner): void {
  report.context &&= cleanContext(report.context, cleaner);
  report.breadcrumbs &&= report.breadcrumbs.map((crumb) => {
    const data = crumb.data && cleanContext(crumb.data, cleaner);
    return { ...crumb, data, message: cleanText(crumb.message, cleaner) };
  });
}

/** The group that the app has chosen. */
export function chooseGroup(report: Report, parts: readonly unknown[], cleaner: Cleaner): Group {
  // A chosen fingerprint is the same in every release, and in the first a URL's query left no mark.
  const cleanParts = parts.map((part) => cleanText(String(part), cleaner).replaceAll(QUERY_MARK, ''));
  return groupReport(report, {}, cleanParts);
}

/** The group that a report has. */
export function groupOf({ fingerprint, grouping }: Report): Group {
  return { fingerprint, grouping };
}

/** Adds what is read off an error's report. */
export function describe(error: unknown, report: Report): Prepared {
  const { type, code } = report.layers[decidingIndex(report)]!;
  // A DOMException's number is a relic: its name is what tells an abort from a timeout.
  const isLegacy = typeof code === 'number' && /^(Abort|Timeout)Error$/.test(type);
  const errorType = String(isLegacy ? type : (code ?? type));
  return { report, kind: kindOf(error), type, errorType, message: summarizeReport(report) };
}

/** The `error.type` of an error that gets no report. */
export function errorTypeOf(error: unknown, identity?: ReportRules['identity']): string {
  return describe(error, buildReport(error, createCleaner(), undefined, identity)).errorType;
}

import type { Report } from '@tracefault/core';
import { type GroupingRules, groupReport } from '@tracefault/core/internal';
import type { Prepared } from '../occurrence/occurrence.ts';

/** How a report is finished. */
export interface FinishingRules extends GroupingRules {
  /** Maps a report's frames and adds their source lines, where they were read raw. */
  mapReport?: (report: Report) => Report;
}

/** Maps a report's frames and gives it its group, in place and once. It needs nothing of the thread that had the error. */
export function finish(prepared: Prepared, rules: FinishingRules): Prepared {
  if (prepared.isFinished) return prepared;
  const { mapReport = (report) => report } = rules;
  const report = mapReport(prepared.report);
  if (!report.fingerprint)
    Object.assign(report, groupReport(prepared.first ? mapReport(prepared.first) : report, rules));
  return Object.assign(prepared, { report, first: undefined, isFinished: true });
}

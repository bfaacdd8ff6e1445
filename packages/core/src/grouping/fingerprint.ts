import { checkOptions, oneOf } from '../config/options.ts';
import type { Report } from '../report/report.ts';
import { isObject } from '../value/read.ts';
import { type Group, groupReport } from './group.ts';
import { readSourceSite } from './source-site.ts';

/**
 * The group that a report belongs to: 16 hex digits. One bug is one group, across builds, machines and browsers. An
 * app's own choice wins. `grouping` is the version of the algorithm: by default the report's own, or else 2.
 *
 * @example
 * ```ts
 * fingerprint(serializeError(error), { grouping: 1 });
 * ```
 */
export function fingerprint(report: Report, options?: { grouping?: 1 | 2 }): string;
/** As the callback of `map`, it ignores the index. */
export function fingerprint(report: Report): string;
export function fingerprint(report: Report, options?: { grouping?: 1 | 2 } | number): string {
  const given = isObject(options) ? options : {};
  checkOptions('fingerprint', given, { grouping: oneOf(1, 2) });
  return regroup(report, given.grouping).fingerprint;
}

/** The group of a report that may have had one before. The app's choice stays, and by default so does the version. */
export function regroup(report: Report, grouping: number | undefined = report.grouping?.version): Group {
  const own = report.grouping?.source === 'app' ? report.grouping.parts : undefined;
  return groupReport(report, { grouping, readSite: readSourceSite }, own);
}

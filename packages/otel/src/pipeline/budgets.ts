import type { Report } from '@tracefault/core';
import { type GroupingRules, NO_CONNECTION, groupReport } from '@tracefault/core/internal';

/** How many unreachable hosts get a budget of their own. A crawler's others share one. */
const MOST_HOSTS = 50;

/** A reader groups more finely than a fingerprint: by where a package failed, and by a page's source once it is mapped. */
function placeOf({ layers }: Report): string {
  const own =
    layers.map(({ frames = [] }) => frames.filter(({ inApp }) => inApp)).findLast((frames) => frames[0]) ?? [];
  const deciding = [layers.at(-1)!.frames?.find(({ line }) => line), ...(own[0]?.source ? [] : own.slice(0, 3))];
  return deciding.map((frame) => frame && [frame.file, frame.line, frame.column]).join();
}

/** Names the budget that a report is sent from. Reports that a dashboard groups apart get different names. */
export function createBudgetNamer({ readSite }: GroupingRules): (report: Report) => string {
  const hosts = new Set<string>();
  return (report) => {
    if (report.grouping?.source === 'app') return report.fingerprint!;
    const { fingerprint, grouping } = report.grouping?.version === 2 ? report : groupReport(report, { readSite });
    if (!grouping!.parts[0]?.startsWith(NO_CONNECTION)) return report.fingerprint! + fingerprint + placeOf(report);
    if (hosts.size < MOST_HOSTS) hosts.add(fingerprint!);
    return hosts.has(fingerprint!) ? report.fingerprint! + fingerprint : NO_CONNECTION;
  };
}

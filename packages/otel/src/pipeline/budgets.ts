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

/** Names the budget of a report that has this group by the current version. */
type BudgetNamer = (report: Report, group: Pick<Report, 'fingerprint' | 'grouping'>) => string | undefined;

/** On a server, errors that cannot reach a host share its budget, wherever they arise. */
export function createHostBudgets(): BudgetNamer {
  const hosts = new Set<string>();
  return (report, { fingerprint, grouping }) => {
    if (!grouping!.parts[0]?.startsWith(NO_CONNECTION)) return undefined;
    if (hosts.size < MOST_HOSTS) hosts.add(fingerprint!);
    return hosts.has(fingerprint!) ? report.fingerprint! + fingerprint : NO_CONNECTION;
  };
}

/** Names the budget that a report is sent from. Reports that a dashboard groups apart get different names. */
export function budgetOf(report: Report, readSite: GroupingRules['readSite'], ofHosts?: BudgetNamer): string {
  if (report.grouping?.source === 'app') return report.fingerprint!;
  const group = report.grouping?.version === 2 ? report : groupReport(report, { readSite });
  return ofHosts?.(report, group) ?? report.fingerprint! + group.fingerprint + placeOf(report);
}

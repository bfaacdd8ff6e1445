import type { Alert } from '../store/issue.ts';
import type { MergedIssue } from './combine.ts';
import type { Merges } from './merges.ts';

/**
 * One alert for each merged issue. The others are kept due until that is sent, and are then `repeated`. `unsent` also
 * holds the alerts of environments that are not watched.
 */
export function firstAlerts(
  due: Alert[],
  unsent: Alert[],
  merges: Merges,
  merged: MergedIssue[],
): { first: Alert[]; repeated: string[] } {
  const repeated: string[] = [];
  const first = due.flatMap((alert) => {
    const issue = merged.find(({ id }) => id === merges.headOf(alert.issue.id));
    if (!issue?.merged) return alert;
    const isAlike = ({ change, issue: part }: Alert): boolean =>
      change === alert.change && merges.headOf(part.id) === issue.id;
    const concerned = issue.merged.filter(({ state }) => alert.change === 'new' || state === 'regressed');
    const isSent = new Set([...due, ...unsent].filter(isAlike).map(({ key }) => key)).size < concerned.length;
    if (isSent) repeated.push(alert.key);
    return due.find(isAlike) === alert && !isSent ? { ...alert, issue } : [];
  });
  return { first, repeated };
}

import type { Issue, IssueState, Spread } from '../store/issue.ts';

/** The issues that were merged, as one. */
export interface MergedIssue extends Issue {
  /** What it is made of, commonest first. Absent on an issue that is part of no merge. */
  merged?: Issue[];
}

/** A merge gives all its issues one state. They differ again by a regression, or when retention has begun one anew. */
const PRECEDENCE: readonly IssueState[] = ['regressed', 'open', 'resolved', 'muted'];

const sum = (counts: number[]): number => counts.reduce((all, count) => all + count, 0);

/** Issues as one with the id `id`. Its texts are its latest event's. */
export function combineIssues(id: string, members: Issue[]): MergedIssue {
  const latest = members.reduce((best, member) => (member.lastSeen > best.lastSeen ? member : best));
  return {
    ...latest,
    id,
    count: sum(members.map(({ count }) => count)),
    firstSeen: Math.min(...members.map(({ firstSeen }) => firstSeen)),
    state: PRECEDENCE.find((state) => members.some((member) => member.state === state))!,
    merged: members.toSorted((a, b) => b.count - a.count),
  };
}

/** Several series, added up. */
export function combineSeries(series: number[][]): number[] {
  return series[0]!.map((_, step) => sum(series.map((counts) => counts[step]!)));
}

/** The spreads of several issues as one's. Each shows only its commonest values, so the result may be a lower bound. */
export function combineSpreads(spreads: Spread[], isPartial: boolean): Spread[] {
  const byKey = new Map<string, Spread[]>();
  for (const spread of spreads)
    byKey.set(spread.of + spread.key, [...(byKey.get(spread.of + spread.key) ?? []), spread]);

  const combined = [...byKey.values()].map((alike): Spread => {
    const counts = new Map<string, number>();
    for (const { value, count } of alike.flatMap(({ values }) => values))
      counts.set(value, (counts.get(value) ?? 0) + count);
    const isCut = alike.length > 1 && alike.some(({ distinct, values }) => distinct > values.length);
    return {
      ...alike[0]!,
      total: sum(alike.map(({ total }) => total)),
      distinct: Math.max(counts.size, ...alike.map(({ distinct }) => distinct)),
      ...((isPartial || isCut || alike.some(({ capped }) => capped)) && { capped: true }),
      values: [...counts]
        .sort((a, b) => b[1] - a[1])
        .slice(0, 5)
        .map(([value, count]) => ({ value, count })),
    };
  });
  return combined.sort((a, b) => b.of.localeCompare(a.of) || b.total - a.total);
}

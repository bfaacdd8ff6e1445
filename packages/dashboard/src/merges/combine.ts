import type { Match, SearchedIssue } from '../store/filter.ts';
import type { Issue, IssueState, Spread } from '../store/issue.ts';
import { groupBy } from '../store/lists.ts';
import { stateAt } from '../store/rules/state.ts';

/** The issues that were merged, as one. */
export interface MergedIssue extends SearchedIssue {
  /** What it is made of, commonest first. Absent on an issue that is part of no merge. */
  merged?: Issue[];
}

/** A merge gives all its issues one state. They differ again by a regression, or when retention has begun one anew. */
const PRECEDENCE: readonly IssueState[] = ['regressed', 'open', 'resolved', 'muted'];

const sum = (counts: number[]): number => counts.reduce((all, count) => all + count, 0);

/** The matches of several issues as that of one with the id `id`. */
export function combineMatches(id: string, parts: Match[]): Match {
  return {
    id,
    count: sum(parts.map(({ count }) => count)),
    firstSeen: Math.min(...parts.map(({ firstSeen }) => firstSeen)),
    lastSeen: Math.max(...parts.map(({ lastSeen }) => lastSeen)),
  };
}

/** A mute for some events is used up by those of all parts. */
function combineStates(parts: Issue[], count: number): Pick<Issue, 'state' | 'condition'> {
  const state = PRECEDENCE.find((each) => parts.some((part) => part.state === each))!;
  const { condition } = parts.find((part) => part.state === state)!;
  if (condition?.forEvents === undefined) return { state, condition };
  const fromCount = sum(parts.map((part) => part.condition?.fromCount ?? part.count));
  return { condition: undefined, ...stateAt({ state, count, condition: { ...condition, fromCount } }, Date.now()) };
}

/** Some notes as one. */
export const joinNotes = (notes: (string | undefined)[]): string => [...new Set(notes)].filter(Boolean).join('\n\n');

/** Issues as one with the id `id`. What is not summed up is its latest event's. Its `users` are yet to be counted. */
export function combineIssues(id: string, parts: SearchedIssue[]): MergedIssue {
  const latest = parts.reduce((best, part) => (part.lastSeen > best.lastSeen ? part : best));
  const earliest = parts.reduce((best, part) => (part.firstSeen < best.firstSeen ? part : best));
  const merged = parts.toSorted((a, b) => b.count - a.count);
  const sums = combineMatches(id, parts);
  // In the order of age, which new events do not change under somebody who is editing.
  const notes = parts.toSorted((a, b) => a.firstSeen - b.firstSeen).map(({ note }) => note);
  return {
    ...latest,
    ...sums,
    ...combineStates(parts, sums.count),
    chosenAt: Math.max(...parts.map(({ chosenAt = 0 }) => chosenAt)) || undefined,
    countedOnly: sum(parts.map(({ countedOnly }) => countedOnly)),
    firstRelease: earliest.firstRelease,
    note: joinNotes(notes) || undefined,
    lacksWords: parts.every(({ lacksWords }) => lacksWords) || undefined,
    isExcluded: parts.some(({ isExcluded }) => isExcluded) || undefined,
    merged,
  };
}

/** Several series, added up. */
export function combineSeries(series: number[][]): number[] {
  return series[0]!.map((_, step) => sum(series.map((counts) => counts[step]!)));
}

/** The spreads of several issues as one's. Each shows only its commonest values, so the result may be a lower bound. */
export function combineSpreads(spreads: Spread[], isPartial: boolean): Spread[] {
  const byKey = groupBy(spreads, ({ key }) => key);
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
  return combined.sort((a, b) => b.total - a.total);
}

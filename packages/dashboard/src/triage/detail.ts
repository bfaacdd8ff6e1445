import { NotFound } from '@tracefault/core';
import { requireIssue } from '../merges/change.ts';
import type { MergedIssue } from '../merges/combine.ts';
import type { EventFilter } from '../store/filter.ts';
import type { Issue, Spread } from '../store/issue.ts';
import { HOUR } from '../store/limits.ts';
import type { StoredEvent } from '../store/records.ts';
import { contextSpreads, labelSpreads, tallyFacets } from '../store/rules/spreads.ts';
import type { Selected } from '../store/selection.ts';
import type { Store } from '../store/store.ts';
import { countUsers, type Matched } from './list.ts';
import { lookUp } from './look-up.ts';
import { isFiltered, type Filter } from './readings.ts';
import { selectIssues } from './select.ts';

/** Equal steps of time, of which the last holds the present, or the end of the filter. */
interface Steps {
  stepMs: number;
  buckets: number;
}

/** The lengths of time that a chart can show. */
export const RANGES = {
  '24h': { stepMs: HOUR, buckets: 24 },
  '7d': { stepMs: 6 * HOUR, buckets: 28 },
  '30d': { stepMs: 24 * HOUR, buckets: 30 },
} satisfies Record<string, Steps>;

type Releases = Pick<Issue, 'firstRelease' | 'lastRelease'>;

/** An issue with its figures, which follow a filter. */
export interface Detail extends MergedIssue {
  /** With a filter: null if nothing passes it. */
  matched?: (Matched & Releases) | null;
  series: { from: number; stepMs: number; counts: number[] };
  spread: Spread[];
  /** Set when the context's spreads are of only so many of the latest events that pass. */
  spreadOver?: number;
  /** What passes its events, if any passes. */
  passing?: EventFilter;
}

/** Under a filter the context is tallied on the spot, from at most this many events. */
const MOST_TALLIED = 2000;

/** An event that has to exist. */
export async function requireEvent(store: Store, id: string): Promise<StoredEvent> {
  const event = await store.getEvent(id);
  if (!event)
    throw new NotFound(
      `there is no event ${id}; it may have been only counted during a storm, have expired, or have been erased`,
    );
  return event;
}

/** What of an issue passes a filter: all of it without one, and nothing if the issue does not. An id passes its moment. */
export async function narrow(store: Store, issue: MergedIssue, filter: Filter): Promise<Selected | undefined> {
  if (!isFiltered(filter)) return { issue, matched: issue, events: {} };
  const times = (await lookUp(store, filter.q))?.events.flatMap(({ issueId, time }) =>
    issueId === issue.id ? time : [],
  );
  const found = times?.[0] === undefined ? undefined : { since: times[0], until: times.at(-1)! + 1 };
  return (await selectIssues(store, found ?? filter, [issue.id]))[0];
}

async function contextOf(
  store: Store,
  id: string,
  events: EventFilter | undefined,
): Promise<Pick<Detail, 'spread' | 'spreadOver'>> {
  if (!events) return { spread: await store.getSpread(id) };
  const facets = await store.listFacets([id], events, MOST_TALLIED);
  return { spread: contextSpreads(tallyFacets(facets)), spreadOver: facets.length };
}

/** The releases of the first and the latest occurrence that passes. */
async function releasesOf(
  store: Store,
  { issue, matched }: Selected,
  events: EventFilter | undefined,
): Promise<Releases> {
  if (!events) return { firstRelease: issue.firstRelease, lastRelease: issue.lastRelease };
  const releaseAt = async (time: number): Promise<string | undefined> =>
    (await store.countLabels([issue.id], { ...events, since: time, until: time + 1 }))[0]?.[1] || undefined;
  const [firstRelease, lastRelease] = await Promise.all([releaseAt(matched.firstSeen), releaseAt(matched.lastSeen)]);
  return { firstRelease, lastRelease };
}

/** Reads an issue. */
export async function readDetail(
  store: Store,
  id: string,
  filter: Filter,
  { stepMs, buckets }: Steps,
): Promise<Detail> {
  const issue = await requireIssue(store, id);
  const from = (Math.floor(Math.min(Date.now(), (filter.until ?? Infinity) - 1) / stepMs) + 1 - buckets) * stepMs;
  const selected = await narrow(store, issue, filter);
  if (!selected)
    return { ...issue, matched: null, series: { from, stepMs, counts: Array<number>(buckets).fill(0) }, spread: [] };

  const { count, firstSeen, lastSeen } = selected.matched;
  const events = count < issue.count ? selected.events : undefined;
  const [series, labels, context, users, releases] = await Promise.all([
    store.countOverTime([issue.id], from, stepMs, buckets, events),
    store.countLabels([issue.id], events),
    contextOf(store, issue.id, events),
    countUsers(store, [selected]),
    releasesOf(store, selected, events),
  ]);
  return {
    ...issue,
    matched: isFiltered(filter)
      ? { count, firstSeen, lastSeen, users: users.get(issue.id) ?? issue.users, ...releases }
      : undefined,
    series: { from, stepMs, counts: series[issue.id]! },
    spread: [...labelSpreads(labels), ...context.spread],
    spreadOver: context.spreadOver,
    passing: selected.events,
  };
}

import type { MergedIssue } from '../merges/combine.ts';
import { isNarrowing, knowsUsers, type Match } from '../store/filter.ts';
import type { IssueState, Place } from '../store/issue.ts';
import { HOUR } from '../store/limits.ts';
import type { StoredEvent } from '../store/records.ts';
import { TREND_HOURS, type Page, type PageQuery, type Selected } from '../store/selection.ts';
import type { Store } from '../store/store.ts';
import { lookUp, type Lookup } from './look-up.ts';
import { isBefore } from './places.ts';
import { isFiltered, type Filter } from './readings.ts';
import { byReason, selectIssues, selectPage, toPage } from './select.ts';

/** One page of the list. Among its `states`, `open` includes regressed issues. */
export interface ListQuery extends Filter, Omit<PageQuery, 'trendFrom'> {
  /** Only these issues are looked at. */
  ids?: readonly string[];
}

/** The occurrences of an issue that pass a filter. Counting their `users` is slow, so that is not always done. */
export type Matched = Omit<Match, 'id'> & { users?: number };

/** An issue in the list. `trend` is the last 24 hours, an hour each. */
export type Listed = MergedIssue & { matched?: Matched; trend: number[]; place: Place };

/** Some issues, and where the rest begin. */
export interface List {
  issues: Listed[];
  next?: Place;
  /** For the same filter, whatever the state. */
  states: Record<IssueState, number>;
  found?: Lookup;
}

/** A pasted id finds its events whatever else is asked. */
async function selectFound(store: Store, { events }: Lookup): Promise<Selected[]> {
  const issues = await store.getIssues([...new Set(events.map(({ issueId }) => issueId))]);
  const all = {};
  return issues.map((issue) => {
    const own = events.filter(({ issueId }) => issueId === issue.id);
    const matched = { id: issue.id, count: own.length, firstSeen: own[0]!.time, lastSeen: own.at(-1)!.time };
    return { issue, matched, events: all };
  });
}

function trendOf(events: StoredEvent[], id: string, from: number): number[] {
  const hours = events.flatMap(({ issueId, time }) => (issueId === id ? Math.floor((time - from) / HOUR) : []));
  return Array.from({ length: TREND_HOURS }, (_, hour) => hours.filter((each) => each === hour).length);
}

/** How many users the passing occurrences of each issue have. */
export function countUsers(store: Store, selected: readonly Selected[]): Promise<Map<string, number>> {
  const partial = selected.filter(
    ({ issue, matched, events }) => isNarrowing(events) && issue.users > 0 && matched.count < issue.count,
  );
  return byReason(partial, (ids, events) =>
    store.countUsers(
      ids.map((id) => [id]),
      events,
    ),
  );
}

/** The issues from which a page is made. The store leaves out most of those that cannot be on it. */
async function selectCandidates(
  store: Store,
  filter: Filter,
  query: PageQuery,
  ids?: readonly string[],
): Promise<Page> {
  if (ids) return toPage(await selectIssues(store, filter, ids));
  return selectPage(store, filter, ({ readings }) => {
    // A store does not know how many users pass a filter, so it has to give every issue.
    const isCounted = query.sort === 'users' && readings.some(({ events }) => isNarrowing(events));
    return isCounted ? { ...query, from: undefined, limit: 2 ** 31 } : { ...query, limit: query.limit + 1 };
  });
}

/** Lists issues. Their figures, their order and their trends follow the filter. */
export async function listIssues(store: Store, query: ListQuery, now = Date.now()): Promise<List> {
  const { states: asked, sort, limit, from, ids, ...filter } = query;
  const wanted = asked?.includes('open') ? [...asked, 'regressed' as const] : asked;
  const trendFrom = (Math.floor(now / HOUR) + 1 - TREND_HOURS) * HOUR;
  const found = await lookUp(store, filter.q);
  const { selected, states } = found
    ? toPage(await selectFound(store, found))
    : await selectCandidates(store, filter, { states: wanted, sort, limit, from, trendFrom }, ids);

  const shown = selected.filter(({ issue }) => !wanted || wanted.includes(issue.state));
  const users = sort === 'users' ? await countUsers(store, shown) : undefined;
  const placed = shown
    .map((each) => {
      const { id } = each.issue;
      return { each, id, value: sort === 'users' ? (users!.get(id) ?? each.issue.users) : each.matched[sort] };
    })
    .filter((place) => !from || isBefore(from, place))
    .sort((a, b) => (isBefore(a, b) ? -1 : 1));
  const page = placed.slice(0, limit);

  const counted = found ? [] : page.flatMap(({ each }) => (knowsUsers(each.events) ? each : []));
  const [pageUsers, trends] = await Promise.all([
    users ?? countUsers(store, counted),
    byReason(
      page.flatMap(({ each }) => (each.trend ? [] : each)),
      async (ids, events) => {
        if (found) return ids.map((id) => trendOf(found.events, id, trendFrom));
        const series = await store.countOverTime(ids, trendFrom, HOUR, TREND_HOURS, events);
        return ids.map((id) => series[id]!);
      },
    ),
  ]);
  const issues = page.map(({ id, value, each }): Listed => {
    const { count, firstSeen, lastSeen } = each.matched;
    const hasUsers = !!users || pageUsers.has(id);
    const matched = isFiltered(filter)
      ? { count, firstSeen, lastSeen, ...(hasUsers && { users: pageUsers.get(id) ?? each.issue.users }) }
      : undefined;
    return { ...each.issue, matched, trend: each.trend ?? trends.get(id)!, place: { value, id } };
  });
  return { issues, states, found, next: placed.length > limit ? issues.at(-1)!.place : undefined };
}

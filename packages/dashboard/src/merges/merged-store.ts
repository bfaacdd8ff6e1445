import type { Alert, Issue, IssueQuery, Page, Place } from '../store/issue.ts';
import type { StoredEvent } from '../store/records.ts';
import type { Store } from '../store/store.ts';
import { type MergedIssue, combineSeries, combineSpreads } from './combine.ts';
import { Merges } from './merges.ts';

/** Each part's spread costs a query, so that of a merged issue comes from its commonest parts. */
const SPREAD_PARTS = 20;

/** How many ids one question about counts names. */
const IDS_AT_ONCE = 1000;

const placeOf = (issue: Issue, { sort }: IssueQuery): Place => ({ value: issue[sort], id: issue.id });
const isAfter = (a: Place, b: Place): boolean => a.value < b.value || (a.value === b.value && a.id < b.id);

/** A page of the issues that stand alone, with the merged ones that fall within it. */
function interleave(alone: Page<Issue>, merged: MergedIssue[], query: IssueQuery): Page<Issue> {
  const { states, from, limit } = query;
  const shown = merged.filter(
    (issue) => (states?.includes(issue.state) ?? true) && (!from || isAfter(placeOf(issue, query), from)),
  );
  const all = [...alone.items, ...shown].sort((a, b) => (isAfter(placeOf(a, query), placeOf(b, query)) ? 1 : -1));
  const items = all.slice(0, limit);
  return alone.next || all.length > limit ? { items, next: placeOf(items.at(-1)!, query) } : { items };
}

/** One alert for each merged issue. The others are kept due until that is sent, and are then `repeated`. */
function firstAlerts(due: Alert[], merges: Merges, merged: MergedIssue[]): { first: Alert[]; repeated: string[] } {
  const repeated: string[] = [];
  const first = due.flatMap((alert) => {
    const issue = merged.find(({ id }) => id === merges.headOf(alert.issue.id));
    if (!issue) return alert;
    const alike = due.filter(
      ({ change, issue: part }) => change === alert.change && merges.headOf(part.id) === issue.id,
    );
    const concerned = issue.merged!.filter(({ state }) => alert.change === 'new' || state === 'regressed');
    const isSent = alike.length < concerned.length;
    if (isSent) repeated.push(alert.key);
    return alike[0] === alert && !isSent ? { ...alert, issue } : [];
  });
  return { first, repeated };
}

/** A store as people see it, in which issues that were merged are one, under the id of any of them. */
export function withMerges(store: Store): Store {
  const read = (): Promise<Merges> => Merges.of(store);
  const shownBy =
    (merges: Merges) =>
    (event: StoredEvent): StoredEvent => ({ ...event, issueId: merges.headOf(event.issueId) });

  return {
    ...store,
    async listIssues(query) {
      const [merges, alone] = await Promise.all([read(), store.listIssues({ ...query, merged: false })]);
      const { words, facets, service, environment, release } = query;
      return merges.isEmpty
        ? alone
        : interleave(alone, await merges.list({ words, facets, service, environment, release }), query);
    },
    async countIssues(filter) {
      const [merges, counts] = await Promise.all([read(), store.countIssues({ ...filter, merged: false })]);
      if (!merges.isEmpty) for (const { state } of await merges.list(filter)) counts[state]++;
      return counts;
    },
    getIssue: async (id) => (await read()).get(id),
    async countOverTime(ids, ...range) {
      const merges = await read();
      const parts = ids.flatMap((id) => merges.idsOf(id));
      const series: Record<string, number[]> = {};
      for (let at = 0; at < parts.length; at += IDS_AT_ONCE) {
        Object.assign(series, await store.countOverTime(parts.slice(at, at + IDS_AT_ONCE), ...range));
      }
      return Object.fromEntries(ids.map((id) => [id, combineSeries(merges.idsOf(id).map((part) => series[part]!))]));
    },
    async getSpread(id) {
      const merges = await read();
      if (merges.rowsOf(id).length === 0) return store.getSpread(id);
      const parts = (await merges.get(id))?.merged ?? [];
      const spreads = await Promise.all(parts.slice(0, SPREAD_PARTS).map((part) => store.getSpread(part.id)));
      return combineSpreads(spreads.flat(), parts.length > SPREAD_PARTS);
    },
    async setState(ids, state, at) {
      const merges = await read();
      await store.setState([...new Set(ids.flatMap((id) => merges.idsOf(id)))], state, at);
      // This choice is later than the states that undoing the merge would bring back.
      const outdated = ids.flatMap((id) => merges.rowsOf(id)).filter(({ before }) => before);
      if (outdated.length > 0) await store.putMerges(outdated.map(({ issueId, into }) => ({ issueId, into })));
    },
    async listEvents(issueId, query) {
      const merges = await read();
      const ids = [issueId].flat().flatMap((id) => merges.idsOf(id));
      return (await store.listEvents(ids, query)).map(shownBy(merges));
    },
    async getEvent(id) {
      const [merges, event] = await Promise.all([read(), store.getEvent(id)]);
      return event && shownBy(merges)(event);
    },
    async getTrace(traceId) {
      const [merges, { spans, events }] = await Promise.all([read(), store.getTrace(traceId)]);
      return { spans, events: events.map(shownBy(merges)) };
    },
    async listDueAlerts(...query) {
      const due = await store.listDueAlerts(...query);
      const merges = due.length > 0 ? await read() : undefined;
      if (!merges || merges.isEmpty) return due;
      const merged = await merges.list();
      // Asked again, or a part that has regressed in between would seem to have been announced.
      const { first, repeated } = firstAlerts(await store.listDueAlerts(...query), merges, merged);
      if (repeated.length > 0) await store.markAlerted(repeated);
      return first;
    },
  };
}

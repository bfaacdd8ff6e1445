import type { WordFilter } from '../store/filter.ts';
import type { Merge } from '../store/issue.ts';
import { askInChunks } from '../store/lists.ts';
import type { StoredEvent } from '../store/records.ts';
import type { Store } from '../store/store.ts';
import { firstAlerts } from './alerts.ts';
import { type MergedIssue, combineIssues, combineMatches, combineSeries, combineSpreads } from './combine.ts';
import { Merges } from './merges.ts';

/** Each part's spread costs a query, so that of a merged issue comes from its commonest parts. */
const SPREAD_PARTS = 20;

const shownBy =
  (merges: Merges) =>
  (event: StoredEvent): StoredEvent => ({ ...event, issueId: merges.headOf(event.issueId) });

/** Those of some issues that exist, with the merged ones as one. */
export async function getMerged(
  store: Store,
  merges: Merges,
  ids: readonly string[],
  words?: WordFilter,
): Promise<MergedIssue[]> {
  const heads = [...new Set(ids.filter((id) => merges.has(id)).map((id) => merges.headOf(id)))];
  // A user can have met several parts of a merged issue.
  const [parts, counts] = await Promise.all([
    store.getIssues(merges.idsOf(...ids), words),
    store.countUsers(heads.map((id) => merges.idsOf(id))),
  ]);
  const users = new Map(heads.map((id, index) => [id, counts[index]!]));
  return merges.fold(parts, (id, own) => ({ ...combineIssues(id, own), users: users.get(id)! }));
}

/**
 * A store as people see it, in which issues that were merged are one, under the id of any of them. It reads the merges
 * once, so make one for each request.
 */
export function withMerges(store: Store): Store {
  let known: Promise<Merges> | undefined;
  const read = (): Promise<Merges> => (known ??= Merges.of(store));
  async function putMerges(changed: readonly Merge[]): Promise<void> {
    if (changed.length === 0) return;
    await store.putMerges(changed);
    known = undefined;
  }

  return {
    ...store,
    listMerges: async () => (await read()).rows,
    putMerges,

    getIssues: async (ids, words) => getMerged(store, await read(), ids, words),
    getIssue: async (id) => (await getMerged(store, await read(), [id]))[0],

    async matchIssues(filter, ids) {
      const merges = await read();
      const matches = ids
        ? await askInChunks(merges.idsOf(...ids), (some) => store.matchIssues(filter, some))
        : await store.matchIssues(filter);
      return merges.fold(matches, combineMatches);
    },
    async countOverTime(ids, ...range) {
      const merges = await read();
      const count = (some: string[]): Promise<[string, number[]][]> =>
        store.countOverTime(some, ...range).then(Object.entries);
      const series = new Map(await askInChunks(merges.idsOf(...ids), count));
      return Object.fromEntries(
        ids.map((id) => [id, combineSeries(merges.idsOf(id).map((part) => series.get(part)!))]),
      );
    },
    countLabels: async (ids, filter) => store.countLabels((await read()).idsOf(...ids), filter),
    listFacets: async (ids, ...query) => store.listFacets((await read()).idsOf(...ids), ...query),
    async countUsers(groups, filter) {
      const merges = await read();
      return store.countUsers(
        groups.map((ids) => merges.idsOf(...ids)),
        filter,
      );
    },
    async getSpread(id) {
      const merges = await read();
      if (!merges.has(id)) return store.getSpread(id);
      const parts = (await getMerged(store, merges, [id]))[0]?.merged ?? [];
      const spreads = await Promise.all(parts.slice(0, SPREAD_PARTS).map((part) => store.getSpread(part.id)));
      return combineSpreads(spreads.flat(), parts.length > SPREAD_PARTS);
    },
    async setStates(states) {
      const merges = await read();
      const counting = states.filter(({ id, condition }) => merges.has(id) && condition?.forEvents);
      const parts = await store.getIssues(merges.idsOf(...counting.map(({ id }) => id)));
      const counts = new Map(parts.map(({ id, count }) => [id, { fromCount: count }]));
      await store.setStates(
        states.flatMap(({ id, condition, ...chosen }) =>
          merges
            .idsOf(id)
            .map((part) => ({ ...chosen, id: part, condition: condition && { ...condition, ...counts.get(part) } })),
        ),
      );
      // This choice is later than the states that undoing the merge would bring back.
      const outdated = states.flatMap(({ id }) => merges.rowsOf(id)).filter(({ before }) => before);
      await putMerges(outdated.map(({ issueId, into, ownNote }) => ({ issueId, into, ownNote })));
    },
    async setNote(id, note) {
      const merges = await read();
      if (!merges.has(id)) return store.setNote(id, note);
      const parts = await store.getIssues(merges.idsOf(id));
      // Each part's own note is put aside first, for when the merge is undone.
      const noteOf = ({ issueId }: Merge): string => parts.find((part) => part.id === issueId)?.note ?? '';
      await putMerges(
        merges.rowsOf(id).flatMap((row) => (row.ownNote === undefined ? { ...row, ownNote: noteOf(row) } : [])),
      );
      const oldest = Math.min(...parts.map(({ firstSeen }) => firstSeen));
      const holder = parts.find(({ firstSeen }) => firstSeen === oldest);
      if (holder) await store.setNote(holder.id, note);
      for (const part of parts) if (part !== holder && part.note) await store.setNote(part.id, '');
    },
    async erase(what) {
      if (!('issueIds' in what)) return store.erase(what);
      const merges = await read();
      const erased = await store.erase({ issueIds: merges.idsOf(...what.issueIds) });
      const undone = what.issueIds.flatMap((id) => merges.rowsOf(id)).map(({ issueId }) => ({ issueId, into: '' }));
      await putMerges(undone);
      return { ...erased, issues: Math.min(erased.issues, what.issueIds.length) };
    },
    async listEvents(issueId, query) {
      const merges = await read();
      return (await store.listEvents(merges.idsOf(...[issueId].flat()), query)).map(shownBy(merges));
    },
    async getEvent(id) {
      const [merges, event] = await Promise.all([read(), store.getEvent(id)]);
      return event && shownBy(merges)(event);
    },
    async getTrace(...query) {
      const [merges, trace] = await Promise.all([read(), store.getTrace(...query)]);
      return { ...trace, events: trace.events.map(shownBy(merges)) };
    },
    listTraceEvents: async (traceIds) => (await store.listTraceEvents(traceIds)).map(shownBy(await read())),
    async listDueAlerts(limit, skipped, environments) {
      const due = await store.listDueAlerts(limit, skipped, environments);
      const merges = due.length > 0 ? await read() : undefined;
      const ids = due.map(({ issue }) => issue.id).filter((id) => merges?.has(id));
      if (!merges || ids.length === 0) return due;
      const merged = await getMerged(store, merges, ids);
      // Asked again, or a part that has regressed in between would seem to have been announced.
      const unsent = await store.listDueAlerts(limit, skipped);
      const { first, repeated } = firstAlerts(due, unsent, merges, merged);
      if (repeated.length > 0) await store.markAlerted(repeated);
      return first;
    },
  };
}

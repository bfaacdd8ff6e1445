import type { Store } from '../store.ts';
import { claimAlert, findAlerted, listDueAlerts, markAlerted } from './alerts.ts';
import type { Database, DatabaseOptions } from './database/database.ts';
import { openDatabase } from './database/open.ts';
import { erase } from './erase/erase.ts';
import { findKeys, listMerges, putMerges } from './grouping.ts';
import { getMap, putMap } from './maps.ts';
import { countLabels, countOverTime, countUsers, listChoices, listReleases, matchIssues } from './read/aggregates.ts';
import {
  findSpans,
  getEvent,
  getTrace,
  listEvents,
  listEventsAwaiting,
  listEventsWanting,
  listFacets,
} from './read/events.ts';
import { countNewIssues, findIssues, getIssues, listOutlines } from './read/issues.ts';
import { getSpread } from './read/spreads.ts';
import { expire } from './retention/expire.ts';
import { append } from './write/append.ts';
import { setNote, setStates } from './write/state.ts';

/** Rows that nothing reads, enough to reach each shard of a small cluster. */
const PROBES = Array.from({ length: 32 }, (_, n) => ({ name: `probe:${n}` }));

/** Opens the store in the ClickHouse database that `url` names. Any number of processes can share it. */
export async function openClickHouseStore(url: string, options: DatabaseOptions = {}): Promise<Store> {
  const db = await openDatabase(url, options);
  const bound =
    <Args extends unknown[], Result>(operation: (db: Database, ...args: Args) => Result) =>
    (...args: Args): Result =>
      operation(db, ...args);
  return {
    // Each insert makes a part that has to be merged.
    pace: { expireMs: 60_000, spikesMs: 15_000, appendMs: 250 },
    append: bound(append),
    findKeys: bound(findKeys),
    listOutlines: bound(listOutlines),
    getIssues: bound(getIssues),
    getIssue: async (id) => (await getIssues(db, [id]))[0],
    matchIssues: bound(matchIssues),
    findIssues: bound(findIssues),
    countNewIssues: bound(countNewIssues),
    countOverTime: bound(countOverTime),
    countLabels: bound(countLabels),
    countUsers: bound(countUsers),
    listFacets: bound(listFacets),
    listReleases: bound(listReleases),
    getSpread: bound(getSpread),
    listChoices: bound(listChoices),
    setStates: bound(setStates),
    setNote: bound(setNote),
    erase: bound(erase),
    listMerges: bound(listMerges),
    putMerges: bound(putMerges),

    listEvents: bound(listEvents),
    getEvent: bound(getEvent),
    getTrace: bound(getTrace),
    findSpans: bound(findSpans),
    listEventsAwaiting: bound(listEventsAwaiting),

    putMap: bound(putMap),
    getMap: bound(getMap),
    listEventsWanting: bound(listEventsWanting),

    listDueAlerts: bound(listDueAlerts),
    findAlerted: bound(findAlerted),
    claimAlert: bound(claimAlert),
    markAlerted: bound(markAlerted),

    expire: (retention, now) => expire(db.upkeep, retention, now),
    async ping() {
      await getIssues(db, [''], db.timeoutMs / 4);
    },
    probeWrite: () => db.insert('marks', PROBES, db.timeoutMs / 4),
    close: () => db.close(),
  };
}

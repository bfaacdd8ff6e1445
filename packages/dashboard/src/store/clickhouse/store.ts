import type { Store } from '../store.ts';
import { claimAlert, findAlerted, listDueAlerts, markAlerted } from './alerts.ts';
import type { DatabaseOptions } from './database/database.ts';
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
  return {
    // Each insert makes a part that has to be merged.
    pace: { expireMs: 60_000, spikesMs: 15_000, appendMs: 250 },
    append: (batch) => append(db, batch),
    findKeys: (keys) => findKeys(db, keys),
    listOutlines: (filter) => listOutlines(db, filter),
    getIssues: (ids) => getIssues(db, ids),
    getIssue: async (id) => (await getIssues(db, [id]))[0],
    matchIssues: (...query) => matchIssues(db, ...query),
    findIssues: (ids) => findIssues(db, ids),
    countNewIssues: (since) => countNewIssues(db, since),
    countOverTime: (...query) => countOverTime(db, ...query),
    countLabels: (...query) => countLabels(db, ...query),
    countUsers: (...query) => countUsers(db, ...query),
    listFacets: (...query) => listFacets(db, ...query),
    listReleases: (service) => listReleases(db, service),
    getSpread: (id) => getSpread(db, id),
    listChoices: () => listChoices(db),
    setStates: (states) => setStates(db, states),
    setNote: (id, note) => setNote(db, id, note),
    erase: (what) => erase(db, what),
    listMerges: () => listMerges(db),
    putMerges: (merges) => putMerges(db, merges),

    listEvents: (...query) => listEvents(db, ...query),
    getEvent: (id) => getEvent(db, id),
    getTrace: (traceId) => getTrace(db, traceId),
    findSpans: (keys) => findSpans(db, keys),
    listEventsAwaiting: (keys) => listEventsAwaiting(db, keys),

    putMap: (map) => putMap(db, map),
    getMap: (key) => getMap(db, key),
    listEventsWanting: (...query) => listEventsWanting(db, ...query),

    listDueAlerts: (...query) => listDueAlerts(db, ...query),
    findAlerted: (keys) => findAlerted(db, keys),
    claimAlert: (key, untilMs) => claimAlert(db, key, untilMs),
    markAlerted: (keys) => markAlerted(db, keys),

    expire: (retention, now) => expire(db.upkeep, retention, now),
    async ping() {
      await getIssues(db, [''], db.timeoutMs / 4);
    },
    probeWrite: () => db.insert('marks', PROBES, db.timeoutMs / 4),
    close: () => db.close(),
  };
}

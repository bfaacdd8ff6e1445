import type { Store } from '../store.ts';
import { claimAlert, listDueAlerts, markAlerted } from './alerts.ts';
import type { DatabaseOptions } from './database/database.ts';
import { openDatabase } from './database/open.ts';
import { chunks, escape, micros } from './database/values.ts';
import { findKeys, listMerges, putMerges } from './grouping.ts';
import { getMap, putMap } from './maps.ts';
import { countOverTime, listChoices } from './read/aggregates.ts';
import { getEvent, getTrace, listEvents, listEventsWanting } from './read/events.ts';
import { countIssues, countNewIssues, findIssues, getIssue, listIssues } from './read/issues.ts';
import { getSpread } from './read/spreads.ts';
import { expire } from './retention/expire.ts';
import { append } from './write/append.ts';

const SET_STATE = `
  INSERT INTO states (issue, chosen, chosen_at)
  SELECT DISTINCT issue, {state:String}, {at:Int64} FROM touches WHERE issue IN {ids:Array(String)}`;

/** Rows that nothing reads, enough to reach each shard of a small cluster. */
const PROBES = Array.from({ length: 32 }, (_, n) => ({ name: `probe:${n}` }));

/** Opens the store in the ClickHouse database that `url` names. Any number of processes can share it. */
export async function openClickHouseStore(url: string, options: DatabaseOptions = {}): Promise<Store> {
  const db = await openDatabase(url, options);
  return {
    // Each insert makes a part that has to be merged.
    pace: { expireMs: 60_000, appendMs: 250 },
    append: (batch) => append(db, batch),
    findKeys: (keys) => findKeys(db, keys),
    listIssues: (query) => listIssues(db, query),
    countIssues: (filter) => countIssues(db, filter),
    getIssue: (id) => getIssue(db, id),
    findIssues: (ids) => findIssues(db, ids),
    countNewIssues: (since) => countNewIssues(db, since),
    countOverTime: (...query) => countOverTime(db, ...query),
    getSpread: (id) => getSpread(db, id),
    listChoices: () => listChoices(db),
    async setState(all, state, at) {
      for (const ids of chunks(all.map(escape))) await db.run(SET_STATE, { ids, state, at: micros(at) });
    },
    listMerges: () => listMerges(db),
    putMerges: (merges) => putMerges(db, merges),

    listEvents: (...query) => listEvents(db, ...query),
    getEvent: (id) => getEvent(db, id),
    getTrace: (traceId) => getTrace(db, traceId),

    putMap: (map) => putMap(db, map),
    getMap: (key) => getMap(db, key),
    listEventsWanting: (...query) => listEventsWanting(db, ...query),

    listDueAlerts: (...query) => listDueAlerts(db, ...query),
    claimAlert: (key, untilMs) => claimAlert(db, key, untilMs),
    markAlerted: (keys) => markAlerted(db, keys),

    expire: (retention, now) => expire(db.upkeep, retention, now),
    async ping() {
      await getIssue(db, '', db.timeoutMs / 4);
    },
    probeWrite: () => db.insert('marks', PROBES, db.timeoutMs / 4),
    close: () => db.close(),
  };
}

import { bindAll } from '../operations.ts';
import type { Store } from '../store.ts';
import { endSession, hasSessionEnded, keepIngestKey } from './access.ts';
import { claimAlert, findAlerted, listDueAlerts, markAlerted } from './alerts.ts';
import { parseAddress } from './database/address.ts';
import { Database, type DatabaseOptions } from './database/database.ts';
import { openDatabase } from './database/open.ts';
import { erase } from './erase/erase.ts';
import { findHolders } from './erase/holders.ts';
import { findKeys, listMerges, putMerges } from './grouping.ts';
import { getMap, putMap } from './maps.ts';
import { countLabels, countOverTime, countUsers, listChoices, listReleases, matchIssues } from './read/aggregates.ts';
import { getEvent, getTrace, listEvents, listEventsWanting, listFacets, listTraceEvents } from './read/events.ts';
import { countNewIssues, findIssues, getIssues } from './read/issues.ts';
import { pageIssues } from './read/page.ts';
import { getSpread } from './read/spreads.ts';
import { expire } from './retention/expire.ts';
import { findSpans } from './spans.ts';
import { append } from './write/join-spans.ts';
import { setNote, setStates } from './write/state.ts';

/** Rows that nothing reads, enough to reach each shard of a small cluster. */
const PROBES = Array.from({ length: 32 }, (_, n) => ({ name: `probe:${n}` }));

const OPERATIONS = {
  ...{ append, setStates, setNote, putMerges, putMap, findHolders, erase, expire },
  ...{ pageIssues, getIssues, matchIssues, findIssues, countNewIssues, findKeys, listMerges },
  ...{ countOverTime, countLabels, countUsers, getSpread, listFacets, listReleases, listChoices },
  ...{ listEvents, getEvent, getTrace, listTraceEvents, findSpans, getMap, listEventsWanting },
  ...{ listDueAlerts, findAlerted, claimAlert, markAlerted, keepIngestKey, endSession, hasSessionEnded },
};

function createStore(db: Database): Store {
  return {
    // Each insert makes a part that has to be merged.
    pace: { expireMs: 60_000, spikesMs: 15_000, appendMs: 250, appends: 1 },
    ...bindAll(OPERATIONS, (call: (db: Database) => unknown) => Promise.resolve(call(db))),
    getIssue: async (id) => (await getIssues(db, [id]))[0],
    // ClickHouse deletes the parts that it has rewritten by itself.
    scrub: () => Promise.resolve(),
    ping: () => db.run(`SELECT 1 FROM touches WHERE issue = ''`, {}, db.timeoutMs / 4),
    probeWrite: () => db.insert('marks', PROBES, db.timeoutMs / 4),
    close: () => db.close(),
  };
}

/** Opens the store in the ClickHouse database that `url` names. Any number of processes can share it. */
export async function openClickHouseStore(url: string, options: DatabaseOptions = {}): Promise<Store> {
  return createStore(await openDatabase(url, options));
}

/** Uses a store that this process has opened before. */
export function joinClickHouseStore(url: string, options: DatabaseOptions): Store {
  return createStore(new Database(parseAddress(url), options));
}

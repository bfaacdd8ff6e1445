import { StoreFailed } from '../errors.ts';
import { bindAll } from '../operations.ts';
import type { Store } from '../store.ts';
import { hasSessionEnded } from './access.ts';
import { findAlerted, listDueAlerts } from './alerts.ts';
import type { Connection } from './database/connection.ts';
import { explain } from './database/failure.ts';
import { getEvent, listEventsWanting } from './events.ts';
import { findKeys, listMerges } from './grouping.ts';
import { getMap } from './maps.ts';
import {
  countLabels,
  countOverTime,
  countUsers,
  getSpread,
  listChoices,
  listReleases,
  matchIssues,
} from './read/aggregates.ts';
import { listEvents, listFacets } from './read/events.ts';
import { findHolders } from './read/holders.ts';
import { countNewIssues, findIssues, getIssue, getIssues } from './read/issues.ts';
import { pageIssues } from './read/page.ts';
import { findSpans, getTrace, listTraceEvents } from './traces.ts';

/** Each of these sees the store at one moment. */
const READS = {
  ...{ pageIssues, getIssues, getIssue, matchIssues, findIssues, countNewIssues, findKeys, listMerges },
  ...{ countOverTime, countLabels, countUsers, getSpread, listFacets, listReleases, listChoices },
  ...{ listEvents, getEvent, getTrace, listTraceEvents, findSpans, getMap, listEventsWanting },
  ...{ listDueAlerts, findAlerted, hasSessionEnded },
  ping: (db: Connection): void => void db.row('SELECT 1 FROM issues LIMIT 1'),
};

/** The calls of a store that only read. */
export type Reads = Pick<Store, keyof typeof READS | 'findHolders'>;

/** Does work on a connection, and rejects with an `Unavailable` if that fails. */
export async function attempt<Result>(db: Connection, location: string, work: () => Result): Promise<Awaited<Result>> {
  if (db.isClosed) throw new StoreFailed({ problem: `the database ${location} is closed` });
  try {
    return await work();
  } catch (error) {
    throw explain(error, location);
  }
}

/** Answers reads on the calling thread. */
export function createReads(db: Connection, location: string): Reads {
  const reads = bindAll(READS, (read: (db: Connection) => unknown) =>
    attempt(db, location, () => db.transaction(() => read(db), 'DEFERRED')),
  );
  return { ...reads, findHolders: (pair) => attempt(db, location, () => findHolders(db, pair)) };
}

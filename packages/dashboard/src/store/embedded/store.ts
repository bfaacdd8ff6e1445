import { resolve } from 'node:path';
import { StoreFailed } from '../errors.ts';
import type { Store } from '../store.ts';
import { claimAlert, listDueAlerts, markAlerted } from './alerts.ts';
import type { Connection } from './database/connection.ts';
import { explain } from './database/failure.ts';
import { openDatabase } from './database/open.ts';
import { Reserve } from './database/reserve.ts';
import { getEvent, listEvents, listEventsWanting } from './events.ts';
import { findKeys, listMerges, putMerges } from './grouping.ts';
import { getMap, putMap } from './maps.ts';
import { countOverTime, getSpread, listChoices } from './read/aggregates.ts';
import { countIssues, countNewIssues, findIssues, getIssue, listIssues } from './read/issues.ts';
import { Schedule } from './retention/schedule.ts';
import { getTrace } from './traces.ts';
import { append } from './write/append.ts';
import { setState } from './write/state.ts';

type Operation<Args extends unknown[], Result> = (db: Connection, ...args: Args) => Result;

/** Runs synchronous work, and turns what it throws into a rejection. */
const promised = <T>(work: () => T): Promise<T> => new Promise((done) => done(work()));

function createStore(location: string): Store {
  const db = openDatabase(location);
  const reserve = new Reserve(db, location);
  const schedule = new Schedule(db, reserve);
  let isOpen = true;

  function attempt<T>(work: () => T): T {
    if (!isOpen) throw new StoreFailed({ problem: `the database ${location} is closed` });
    try {
      return work();
    } catch (error) {
      throw explain(error, location);
    }
  }
  const read =
    <Args extends unknown[], Result>(operation: Operation<Args, Result>) =>
    (...args: Args): Promise<Result> =>
      promised(() => attempt(() => operation(db, ...args)));
  const write = <Args extends unknown[], Result>(
    operation: Operation<Args, Result>,
  ): ((...args: Args) => Promise<Result>) => read((_, ...args: Args) => reserve.grow(() => operation(db, ...args)));

  return {
    pace: { expireMs: 5000, appendMs: 0 },
    async append(batch) {
      await attempt(() => schedule.overdue());
      await write(append)(batch, Date.now());
    },
    findKeys: read(findKeys),
    listIssues: read(listIssues),
    countIssues: read(countIssues),
    getIssue: read(getIssue),
    findIssues: read(findIssues),
    countNewIssues: read(countNewIssues),
    countOverTime: read(countOverTime),
    getSpread: read(getSpread),
    listChoices: read(listChoices),
    setState: write(setState),
    listMerges: read(listMerges),
    putMerges: write(putMerges),
    listEvents: read(listEvents),
    getEvent: read(getEvent),
    getTrace: read(getTrace),
    putMap: write(putMap),
    getMap: read(getMap),
    listEventsWanting: read(listEventsWanting),
    listDueAlerts: read(listDueAlerts),
    claimAlert: write((_, key: string, untilMs: number) => claimAlert(db, key, untilMs, Date.now())),
    markAlerted: write(markAlerted),
    ping: read(() => void db.row('SELECT 1 FROM issues LIMIT 1')),
    probeWrite: read(() => reserve.probe()),

    async expire(retention, now) {
      await attempt(() => schedule.run(retention, now)).catch((error: unknown) => {
        throw explain(error, location);
      });
    },

    close: () =>
      promised(() => {
        if (!isOpen) return;
        isOpen = false;
        schedule.stop();
        try {
          db.checkpoint();
        } catch {
          // The disk is full. Everything is safe in the log, which the next start reads.
        }
        db.close();
      }),
  };
}

/** Opens the store in `tracefault.db` in a folder, and creates both if need be. */
export function openEmbeddedStore(dir: string): Promise<Store> {
  return promised(() => createStore(resolve(dir, 'tracefault.db')));
}

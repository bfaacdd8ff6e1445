import { resolve } from 'node:path';
import { StoreFailed } from '../errors.ts';
import type { Erased, Erasure } from '../erasure.ts';
import type { Store } from '../store.ts';
import { claimAlert, findAlerted, listDueAlerts, markAlerted } from './alerts.ts';
import type { Connection } from './database/connection.ts';
import { explain } from './database/failure.ts';
import { openDatabase } from './database/open.ts';
import { Reserve } from './database/reserve.ts';
import { erase } from './erase/erase.ts';
import { isRewriteDue, rewrite } from './erase/rewrite.ts';
import { getEvent, listEventsWanting } from './events.ts';
import { findKeys, listMerges, putMerges } from './grouping.ts';
import { getMap, putMap } from './maps.ts';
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
import { countNewIssues, findIssues, getIssue, getIssues, listOutlines } from './read/issues.ts';
import { Run } from './retention/run.ts';
import { Schedule } from './retention/schedule.ts';
import { findSpans, getTrace, listEventsAwaiting } from './traces.ts';
import { append } from './write/append.ts';
import { setNote, setStates } from './write/state.ts';

type Operation<Args extends unknown[], Result> = (db: Connection, ...args: Args) => Result;

/** Runs synchronous work, and turns what it throws into a rejection. */
const promised = <T>(work: () => T): Promise<T> => new Promise((done) => done(work()));

function createStore(location: string): Store {
  const db = openDatabase(location);
  const reserve = new Reserve(db, location);
  const schedule = new Schedule(db, reserve);
  let isOpen = true;
  let wasCutShort = isRewriteDue(db);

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
  const write =
    <Args extends unknown[], Result>(operation: Operation<Args, Result>) =>
    async (...args: Args): Promise<Result> => {
      while (schedule.exclusive) await schedule.exclusive;
      return attempt(() => reserve.grow(() => operation(db, ...args)));
    };
  const explained = async <Result>(work: () => Promise<Result>): Promise<Result> =>
    attempt(work).catch((error: unknown) => Promise.reject(explain(error, location)));

  async function eraseAlone(what: Erasure): Promise<Erased> {
    const erased = await schedule.inTurns(erase(new Run(db, reserve, Date.now()), what));
    if (!erased) throw new Error('it was closed before all was erased');
    await rewrite(db, location);
    return erased;
  }

  return {
    pace: { expireMs: 5000, spikesMs: 3000, appendMs: 0 },
    async append(batch) {
      await attempt(() => schedule.overdue());
      await write(append)(batch, Date.now());
    },
    findKeys: read(findKeys),
    listOutlines: read(listOutlines),
    getIssues: read(getIssues),
    matchIssues: read(matchIssues),
    getIssue: read(getIssue),
    findIssues: read(findIssues),
    countNewIssues: read(countNewIssues),
    countOverTime: read(countOverTime),
    countLabels: read(countLabels),
    countUsers: read(countUsers),
    getSpread: read(getSpread),
    listFacets: read(listFacets),
    listReleases: read(listReleases),
    listChoices: read(listChoices),
    setStates: write(setStates),
    setNote: write(setNote),
    erase: (what) => explained(() => schedule.runAlone(() => eraseAlone(what))),
    listMerges: read(listMerges),
    putMerges: write(putMerges),
    listEvents: read(listEvents),
    getEvent: read(getEvent),
    getTrace: read(getTrace),
    findSpans: read(findSpans),
    listEventsAwaiting: read(listEventsAwaiting),
    putMap: write(putMap),
    getMap: read(getMap),
    listEventsWanting: read(listEventsWanting),
    listDueAlerts: read(listDueAlerts),
    findAlerted: read(findAlerted),
    claimAlert: write((_, key: string, untilMs: number) => claimAlert(db, key, untilMs, Date.now())),
    markAlerted: write(markAlerted),
    ping: read(() => void db.row('SELECT 1 FROM issues LIMIT 1')),
    // An erasure is writing, and a probe that waited for it would get the server restarted.
    probeWrite: read(() => (schedule.exclusive ? undefined : reserve.probe())),
    async expire(retention, now) {
      await explained(() => schedule.run(retention, now));
      if (!wasCutShort) return;
      // Once, since a rewrite that fails holds up senders each time.
      wasCutShort = false;
      await explained(() => schedule.runAlone(() => rewrite(db, location)));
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

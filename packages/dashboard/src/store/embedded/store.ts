// One thread owns the database, and is the only one to write it. Any other reads by itself, and sends it its writes.
import { resolve } from 'node:path';
import { safely } from '@tracefault/core/internal';
import { bindAll } from '../operations.ts';
import type { Store } from '../store.ts';
import { endSession, putIngestKey, readIngestKey } from './access.ts';
import { claimAlert, markAlerted } from './alerts.ts';
import type { Connection } from './database/connection.ts';
import { lockFolder, openBesideOwner, openDatabase } from './database/open.ts';
import { Reserve } from './database/reserve.ts';
import { erase } from './erase/erase.ts';
import { emptyLog, isScrubDue, zeroUnused } from './erase/scrub.ts';
import { putMerges } from './grouping.ts';
import { packMap, putMap, type PackedMap } from './maps.ts';
import { attempt, createReads, type Reads } from './reads.ts';
import { Run, type Work } from './retention/run.ts';
import { Schedule } from './retention/schedule.ts';
import { reindex } from './write/amend.ts';
import { append } from './write/append.ts';
import { prepare, type Prepared } from './write/prepare.ts';
import { setNote, setStates } from './write/state.ts';

/** What only the owner of the database can do. */
export interface Writer extends Omit<Store, keyof Reads | 'pace' | 'append' | 'putMap'> {
  commit(batch: Prepared): Promise<void>;
  commitMap(map: PackedMap): Promise<void>;
}

const PACE = { expireMs: 5000, spikesMs: 3000, appendMs: 0, appends: 2 };
/** For how long a start indexes the events of an earlier release. Retention does the rest. */
const REINDEX_AT_START_MS = 2000;

const WRITES = { setStates, setNote, putMerges, claimAlert, markAlerted, endSession, commitMap: putMap };

function createWriter(db: Connection, location: string, unlock: () => void): Writer {
  const reserve = new Reserve(db, location);
  const schedule = new Schedule(db, reserve);
  let wasCutShort = isScrubDue(db);

  const write = <Result>(work: (db: Connection) => Result): Promise<Awaited<Result>> =>
    attempt(db, location, () => reserve.grow(() => work(db)));

  async function inSteps<Result>(work: (run: Run) => Work<Result>): Promise<Result> {
    const result = await schedule.inTurns(work(new Run(db, reserve, Date.now())));
    if (db.isClosed) throw new Error('it was closed before all was erased');
    return result as Result;
  }

  const scrub = (): Promise<void> =>
    attempt(db, location, () =>
      schedule.runAlone(async () => {
        await inSteps((run) => zeroUnused(run, location));
        await emptyLog(db, location);
      }),
    );

  return {
    ...bindAll(WRITES, write<unknown>),
    async commit(batch) {
      await attempt(db, location, () => schedule.overdue());
      await write(() => append(db, batch, Date.now()));
    },
    // A key that is there needs no room on the disk.
    keepIngestKey: async (key) => readIngestKey(db) ?? write(() => putIngestKey(db, key)),
    erase: (what) => attempt(db, location, () => schedule.runAlone(() => inSteps((run) => erase(run, what)))),
    scrub,
    probeWrite: () => attempt(db, location, () => reserve.probe()),
    async expire(retention, now) {
      await attempt(db, location, () => schedule.run(retention, now));
      if (!wasCutShort) return;
      wasCutShort = false;
      await scrub();
    },
    close() {
      if (db.isClosed) return Promise.resolve();
      schedule.stop();
      // On a full disk this fails. Everything is then safe in the log, which the next start reads.
      safely(() => db.checkpoint());
      db.close();
      unlock();
      return Promise.resolve();
    },
  };
}

/** The calls that the caller's thread prepares. */
function preparing(writer: Writer): Pick<Store, 'pace' | 'append' | 'putMap'> {
  return {
    pace: PACE,
    append: async (batch) => writer.commit(prepare(batch)),
    putMap: async (map) => writer.commitMap(packMap(map)),
  };
}

const locationIn = (dir: string): string => resolve(dir, 'tracefault.db');

/** Opens the store in `tracefault.db` in a folder as its owner, and creates both if need be. */
export async function openEmbeddedStore(dir: string): Promise<Store & Writer> {
  const location = locationIn(dir);
  const unlock = lockFolder(location);
  let db: Connection;
  try {
    db = openDatabase(location);
  } catch (error) {
    unlock();
    throw error;
  }
  const writer = createWriter(db, location, unlock);
  const until = Date.now() + REINDEX_AT_START_MS;
  // If that fails, as on a full disk, retention says so.
  await attempt(db, location, () => {
    while (Date.now() < until && db.transaction(() => reindex(db, 500)));
  }).catch(() => undefined);
  return { ...createReads(db, location), ...writer, ...preparing(writer) };
}

/** Joins the store that another thread owns, and that is open. */
export function joinEmbeddedStore(dir: string, owner: Writer): Store {
  const location = locationIn(dir);
  const db = openBesideOwner(location);
  const { setStates, setNote, putMerges, claimAlert, markAlerted, endSession, keepIngestKey } = owner;
  const { erase, scrub, expire, probeWrite } = owner;
  return {
    ...createReads(db, location),
    ...preparing(owner),
    ...{ setStates, setNote, putMerges, claimAlert, markAlerted, endSession, keepIngestKey },
    ...{ erase, scrub, expire, probeWrite },
    close: () => Promise.resolve(db.close()),
  };
}

import { accessSync, closeSync, constants, existsSync, mkdirSync, openSync, readSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Invalid } from '@tracefault/core';
import { MIGRATIONS } from '../../../upgrade/embedded/migrations.ts';
import { CorruptDatabase, FolderInUse, FolderUnwritable, NewerDatabase } from '../../errors.ts';
import { Connection } from './connection.ts';
import { explain, isLocked, mayBeFull } from './failure.ts';
import { releaseReserve } from './reserve.ts';

/** Marks a SQLite file as tracefault's: "tflt". */
const APPLICATION_ID = 0x74666c74;

// auto_vacuum only takes on an empty file, so it comes first. FULL syncs the log at every commit.
const SETTINGS = `
  PRAGMA auto_vacuum = INCREMENTAL;
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL;
  PRAGMA foreign_keys = ON;
  PRAGMA cache_size = -16384;
  PRAGMA temp_store = MEMORY;
`;

function checkingFolder<Result>(dir: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw new FolderUnwritable({ dir, reason: (error as NodeJS.ErrnoException).code || String(error) });
  }
}

/** Makes the file if need be, for its owner only, and reads its header. */
function readHeader(location: string): Buffer {
  const file = checkingFolder(dirname(location), () => openSync(location, 'a+', 0o600));
  const header = Buffer.alloc(100);
  const length = readSync(file, header, 0, header.length, 0);
  closeSync(file);
  return header.subarray(0, length);
}

/** Finds the schema's version without a connection that can write, since merely closing one changes the file. */
function readVersion(location: string): number {
  const header = readHeader(location);
  if (header.length === 0) return 0;
  if (header.length < 100 || header.toString('latin1', 0, 15) !== 'SQLite format 3') {
    throw new CorruptDatabase({ location });
  }
  const version = header.readUInt32BE(60);
  if (version > 0 && header.readUInt32BE(68) !== APPLICATION_ID) throw new CorruptDatabase({ location });

  // After a crash, the last migration may be in the log alone.
  const log = `${location}-wal`;
  if (version > MIGRATIONS.length || !existsSync(log) || statSync(log).size === 0) return version;
  try {
    const reader = new Connection(`${pathToFileURL(location).href}?mode=ro`);
    const logged = reader.number('PRAGMA user_version');
    reader.close();
    return logged;
  } catch (error) {
    throw explain(error, location);
  }
}

function migrate(db: Connection): void {
  db.transaction(() => {
    for (const migration of MIGRATIONS.slice(db.number('PRAGMA user_version'))) migration(db);
    db.script(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${MIGRATIONS.length}`);
  });
  db.checkpoint();
}

/** Opens or creates the database file, and brings its schema up to date. */
export function openDatabase(location: string): Connection {
  try {
    return open(location);
  } catch (error) {
    // Even opening takes a little room.
    if (!mayBeFull((error as Error).cause)) throw error;
    releaseReserve(location);
    return open(location);
  }
}

function open(location: string): Connection {
  const found = readVersion(location);
  if (found > MIGRATIONS.length) throw new NewerDatabase({ location, found, known: MIGRATIONS.length });
  let db: Connection | undefined;
  try {
    db = new Connection(location);
    db.script(SETTINGS);
    db.limitLog();
    if (found < MIGRATIONS.length) migrate(db);
    // Reads the schema, so that damage to it is found now.
    db.row('SELECT 1 FROM issues LIMIT 1');
    return db;
  } catch (error) {
    db?.close();
    throw explain(error, location);
  }
}

/** Keeps other dashboards out of a database's folder, until the result is called or the process ends in any way. */
export function lockFolder(location: string): () => void {
  const dir = dirname(location);
  checkingFolder(dir, () => mkdirSync(dir, { recursive: true, mode: 0o700 }));
  checkingFolder(dir, () => accessSync(dir, constants.W_OK));
  // SQLite has the portable file lock that Node lacks. This file stays empty.
  const lock = checkingFolder(dir, () => new Connection(`${location}-lock`));
  try {
    // A dashboard that is being replaced gets a moment to end.
    lock.script('PRAGMA busy_timeout = 2000; PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    throw isLocked(error) ? new FolderInUse({ dir }) : explain(error, location);
  }
  return () => {
    lock.script('ROLLBACK');
    lock.close();
  };
}

/** Opens a database that is there, without the right to write. A dashboard may be using it. */
export function openForReading(location: string): Connection {
  if (!existsSync(location)) throw new Invalid(`there is no ${location}; give --data the folder that serve has used`);
  // Even a reader creates a log beside a database that has none, unless it is told that nobody writes.
  const mode = existsSync(`${location}-wal`) ? 'mode=ro' : 'immutable=1&mode=ro';
  try {
    const db = new Connection(`${pathToFileURL(location).href}?${mode}`);
    if (db.number('PRAGMA application_id') === APPLICATION_ID) return db;
  } catch (error) {
    throw explain(error, location);
  }
  throw new CorruptDatabase({ location });
}

/** Opens a database for reading that another thread has open for writing. */
export function openBesideOwner(location: string): Connection {
  try {
    const db = new Connection(`${pathToFileURL(location).href}?mode=ro`);
    db.script('PRAGMA temp_store = MEMORY; PRAGMA cache_size = -8192');
    return db;
  } catch (error) {
    throw explain(error, location);
  }
}

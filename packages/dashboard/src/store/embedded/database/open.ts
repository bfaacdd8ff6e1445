import { accessSync, closeSync, constants, existsSync, mkdirSync, openSync, readSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Invalid } from '@tracefault/core';
import { CorruptDatabase, FolderUnwritable, NewerDatabase } from '../../errors.ts';
import { Connection } from './connection.ts';
import { explain, mayBeFull } from './failure.ts';
import { APPLICATION_ID, MIGRATIONS } from './migrations.ts';
import { releaseReserve } from './reserve.ts';

// auto_vacuum only takes on an empty file, so it comes first. FULL syncs the log at every commit.
const SETTINGS = `
  PRAGMA auto_vacuum = INCREMENTAL;
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL;
  PRAGMA foreign_keys = ON;
  PRAGMA cache_size = -16384;
  PRAGMA temp_store = MEMORY;
`;

/** Makes the folder and the file if need be, for their owner only, and reads the file's header. */
function readHeader(location: string): Buffer {
  const dir = dirname(location);
  try {
    mkdirSync(dir, { recursive: true, mode: 0o700 });
    accessSync(dir, constants.W_OK);
    const file = openSync(location, 'a+', 0o600);
    const header = Buffer.alloc(100);
    const length = readSync(file, header, 0, header.length, 0);
    closeSync(file);
    return header.subarray(0, length);
  } catch (error) {
    throw new FolderUnwritable({ dir, reason: (error as NodeJS.ErrnoException).code ?? String(error) });
  }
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
    // Read again under the lock, as another process may have been first.
    const pending = MIGRATIONS.slice(db.number('PRAGMA user_version'));
    if (pending.length === 0) return;
    for (const migration of pending) {
      if (typeof migration === 'string') db.script(migration);
      else migration(db);
    }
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

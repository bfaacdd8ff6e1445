import type { Connection } from './database/connection.ts';

/** The ingest key that is kept, if any. */
export function readIngestKey(db: Connection): string | undefined {
  return db.row<[string]>(`SELECT value FROM settings WHERE name = 'ingest key'`)?.[0];
}

/** Keeps an ingest key, and gives it. */
export function putIngestKey(db: Connection, key: string): string {
  db.run(`INSERT INTO settings VALUES ('ingest key', ?)`, key);
  return key;
}

/** Answers `Store.endSession`. */
export function endSession(db: Connection, id: string, until: number): void {
  db.run('DELETE FROM ended_sessions WHERE until < ?', Date.now());
  db.run('INSERT OR IGNORE INTO ended_sessions VALUES (?, ?)', id, until);
}

/** Answers `Store.hasSessionEnded`. */
export function hasSessionEnded(db: Connection, id: string): boolean {
  return db.number('SELECT count(*) FROM ended_sessions WHERE id = ?', id) > 0;
}

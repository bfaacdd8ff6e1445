import { setTimeout } from 'node:timers/promises';
import { AsyncDatabase } from '../database/driver.ts';
import { NotYetErased } from '../../errors.ts';
import type { Connection } from '../database/connection.ts';
import { mayBeFull } from '../database/failure.ts';

/** How long a reader in another process, such as a backup, is waited for. */
const READER_WAIT_MS = 10_000;

/** Notes that rows are about to be erased. */
export function noteRewriteDue(db: Connection): void {
  db.run(`INSERT OR IGNORE INTO chores VALUES ('rewrite')`);
}

/** Whether the file may still hold what was erased. */
export function isRewriteDue(db: Connection): boolean {
  return db.number(`SELECT count(*) FROM chores WHERE name = 'rewrite'`) > 0;
}

/**
 * Writes the database anew from its rows. Even with `secure_delete`, SQLite leaves copies of a row in the pages that it
 * has moved out of, and in its log. The work is done on another thread, so that reads go on.
 */
export async function rewrite(db: Connection, location: string): Promise<void> {
  const other = new AsyncDatabase(location, {});
  try {
    await other.exec('PRAGMA temp_store = FILE; PRAGMA busy_timeout = 5000; VACUUM');
  } catch (cause) {
    const reason = mayBeFull(cause) ? 'rewriting it needs twice its size of free disk' : 'it could not be rewritten';
    throw new NotYetErased({ location, reason }, { cause });
  } finally {
    other.close();
  }
  for (const giveUpAt = Date.now() + READER_WAIT_MS; !db.checkpoint(); await setTimeout(100)) {
    if (Date.now() > giveUpAt) throw new NotYetErased({ location, reason: 'another process is reading it' });
  }
  db.run(`DELETE FROM chores WHERE name = 'rewrite'`);
}

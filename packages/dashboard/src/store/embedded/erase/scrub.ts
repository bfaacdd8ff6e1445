// Even with `secure_delete`, SQLite leaves copies of a row in the pages that it has moved out of, and in its log. VACUUM
// would rid the file of them, but holds up every sender meanwhile. So each page has its unused bytes zeroed in place.
import { setTimeout } from 'node:timers/promises';
import { NotYetErased } from '../../errors.ts';
import type { Connection } from '../database/connection.ts';
import type { Run, Work } from '../retention/run.ts';
import { shrinkFile } from '../retention/steps.ts';
import { Pages } from './pages.ts';
import { WrittenPages } from './written-pages.ts';

/** How long a reader, such as a backup or a slow search, is waited for. */
const READER_WAIT_MS = 30_000;

/** Notes that rows are about to be erased. */
export function noteScrubDue(db: Connection): void {
  db.run(`INSERT OR IGNORE INTO chores VALUES ('rewrite')`);
}

/** Whether the files may still hold what was erased. */
export function isScrubDue(db: Connection): boolean {
  return db.number(`SELECT count(*) FROM chores WHERE name = 'rewrite'`) > 0;
}

function* zeroPages(run: Run, location: string): Work {
  const { db } = run;
  const end = db.number('PRAGMA page_count');
  const written = new WrittenPages(db, location);
  try {
    // To make room for a sender's row, SQLite gives pages each other's numbers, and may move one to where it is done.
    let moved: number[] = [];
    for (let done = 0; done < end;) {
      written.trimLog();
      done = yield* run.step((most) => {
        const pages = new Pages(db);
        const last = Math.min(done + most, end);
        moved = moved.concat(written.take().filter((page) => page <= done || page > end));
        for (const page of moved) pages.zeroUnused(page);
        for (let page = done + 1; page <= last; page++) pages.zeroUnused(page);
        return last;
      });
      moved = [];
    }
  } finally {
    written.stop();
  }
}

/** Zeroes what the database does not use. No page may be moved meanwhile, so retention has to wait. */
export function* zeroUnused(run: Run, location: string): Work {
  const { db } = run;
  if (db.number('PRAGMA auto_vacuum') === 0) throw new NotYetErased({ location, reason: 'its auto_vacuum is off' });
  // A page that senders free meanwhile is zeroed by SQLite itself.
  db.script('PRAGMA secure_delete = ON');
  try {
    yield* run.repeat((most) => shrinkFile(db, most));
    yield* zeroPages(run, location);
  } finally {
    db.script('PRAGMA secure_delete = OFF');
  }
}

/** Empties the log, which holds earlier versions of the pages, and thereby ends a scrub. */
export async function emptyLog(db: Connection, location: string): Promise<void> {
  for (const giveUpAt = Date.now() + READER_WAIT_MS; !db.checkpoint(); await setTimeout(20)) {
    if (Date.now() > giveUpAt) throw new NotYetErased({ location, reason: 'another process is reading it' });
  }
  db.run(`DELETE FROM chores WHERE name = 'rewrite'`);
}

import type { Upkeep } from '../database/database.ts';
import { localName } from '../database/ddl.ts';
import { chunks } from '../database/values.ts';

/** As many ids as one parameter holds. */
export const MOST_IDS = 5000;

const LISTED = 'issue IN {ids:Array(String)}';

// `touches` comes last, so that the next run finds an issue whose removal was cut short.
const ROWS_OF_ISSUES = {
  events: LISTED,
  records: LISTED,
  occurrences: LISTED,
  remains: LISTED,
  hours: LISTED,
  states: LISTED,
  alerted: `splitByChar(':', key)[2] IN {ids:Array(String)}`,
  touches: LISTED,
};

// What has come in the meantime begins the issue anew.
const TOUCH_AGAIN = `INSERT INTO touches SELECT issue, hour, 1, max(time) FROM occurrences WHERE ${LISTED} GROUP BY issue, hour`;

/** Deletes issues, by their stored ids, with all that they have but their spans. */
export async function removeIssues(db: Upkeep, all: readonly string[]): Promise<void> {
  for (const ids of chunks(all, MOST_IDS)) {
    for (const [table, rows] of Object.entries(ROWS_OF_ISSUES)) await db.alter(table, `DELETE WHERE ${rows}`, { ids });
    await db.run(TOUCH_AGAIN, { ids });
  }
}

/** Deletes the kept spans whose trace has no event any more. A trace lies on one shard, which can thus tell by itself. */
export function removeLoneSpans(db: Upkeep): Promise<void> {
  const traces = `SELECT trace FROM \`${db.name}\`.${localName('events', db.cluster)} WHERE stage < 2`;
  return db.alter('spans', `DELETE WHERE stage > 0 AND trace NOT IN (${traces})`);
}

/** Deletes the issues whose last event is from before a time. */
export async function removeSilent(db: Upkeep, before: number): Promise<void> {
  const sql = 'SELECT issue FROM touches GROUP BY issue HAVING max(newest) < {before:Int64}';
  const ids = (await db.rows<{ issue: string }>(sql, { before })).map(({ issue }) => issue);
  await removeIssues(db, ids);
  if (ids.length > 0) await removeLoneSpans(db);
}

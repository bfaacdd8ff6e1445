import { localName } from '../../../upgrade/clickhouse/ddl.ts';
import type { Upkeep } from '../database/database.ts';
import { TOMBSTONE_RANK } from '../database/values.ts';

/** As many ids as one parameter holds. */
export const MOST_IDS = 5000;

const LISTED = 'issue IN {ids:Array(String)}';
const EARLIER = `${LISTED} AND received < {clock:Int64}`;
const ROWS_OF_ISSUES = {
  events: EARLIER,
  records: `${LISTED} AND rank < ${TOMBSTONE_RANK} AND received < toDateTime(intDiv({clock:Int64}, 1000000))`,
  occurrences: EARLIER,
  remains: LISTED,
  hours: LISTED,
  states: LISTED,
  notes: LISTED,
  users: LISTED,
  issue_keys: LISTED,
  alerted: `splitByChar(':', key)[2] IN {ids:Array(String)}`,
  touches: LISTED,
};

/** Marks every hour of some issues as changed. */
export const TOUCH_AGAIN = `INSERT INTO touches SELECT issue, hour, 1, max(time) FROM occurrences WHERE ${LISTED} GROUP BY issue, hour`;

const MARK = 'remove:';
const MARKED = `
  SELECT value AS clock, groupUniqArray(${MOST_IDS})(substring(name, ${MARK.length + 1})) AS ids
  FROM marks WHERE startsWith(name, '${MARK}') GROUP BY value LIMIT 1`;
const UNMARKED = `startsWith(name, '${MARK}') AND value <= {clock:Int64} AND substring(name, ${MARK.length + 1}) IN {ids:Array(String)}`;

/** Marks issues, by their stored ids, for `removeMarked`. It takes many statements, and a mark outlives a restart. */
export function markForRemoval(db: Upkeep, ids: readonly string[], clock: number): Promise<void> {
  return db.insert(
    'marks',
    ids.map((id) => ({ name: MARK + id, value: clock })),
  );
}

/** Marks the issues whose last event is from before a time. */
export async function markSilent(db: Upkeep, before: number, clock: number): Promise<void> {
  const sql = 'SELECT issue FROM touches GROUP BY issue HAVING max(newest) < {before:Int64}';
  const ids = (await db.rows<{ issue: string }>(sql, { before })).map(({ issue }) => issue);
  await markForRemoval(db, ids, clock);
}

/** Deletes the marked issues, with all that they had at the time. */
export async function removeMarked(db: Upkeep): Promise<void> {
  for (;;) {
    const [marked] = await db.rows<{ clock: number; ids: string[] }>(MARKED);
    if (!marked) return;
    for (const [table, rows] of Object.entries(ROWS_OF_ISSUES)) await db.alter(table, `DELETE WHERE ${rows}`, marked);
    // What has come in the meantime begins the issue anew.
    await db.run(TOUCH_AGAIN, marked);
    await removeLoneSpans(db);
    await db.alter('marks', `DELETE WHERE ${UNMARKED}`, marked);
  }
}

/** Deletes the kept spans whose trace has no event any more. A trace lies on one shard, which can thus tell by itself. */
export function removeLoneSpans(db: Upkeep): Promise<void> {
  const traces = `SELECT trace FROM \`${db.name}\`.${localName('events', db.cluster)} WHERE stage < 2`;
  return db.alter('spans', `DELETE WHERE stage > 0 AND trace NOT IN (${traces})`);
}

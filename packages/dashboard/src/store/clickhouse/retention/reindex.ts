// An earlier release has found its events by less. Those that gain are written again, under the same keys.
import type { StoredEvent } from '../../records.ts';
import { userOf } from '../../rules/users.ts';
import type { Database } from '../database/database.ts';
import { readMarks, writeMarks } from '../database/marks.ts';
import { writeOccurrences } from '../write/append.ts';
import { INDEX_VERSION, toEventRow, toOccurrence } from '../write/rows.ts';

/** Finds an object within attributes, which release 0.2 did not look into. */
const NESTED = String.raw`"(?:context|attributes|spanAttributes)":\{(?:"(?:[^"\\]|\\.)*"|[^{}"])*\{`;

/** Passes the rows of `events` that lack terms. */
export const UNINDEXED = `(indexed = 0 OR indexed < ${INDEX_VERSION} AND match(body, {nested:String}))`;

/** The parameter of that. */
export const UNINDEXED_PARAMS = { nested: NESTED };

// Of rows with one key and one stage, the one that was inserted last wins.
const NEXT = `
  SELECT issue, time, body, stage, lasting, received, user_hash FROM events FINAL
  WHERE (issue, time) >= ({issue:String}, {time:Int64}) AND stage < 2 AND ${UNINDEXED} ORDER BY issue, time LIMIT 1000`;

/** Indexes earlier events, until all are done or `forMs` have passed. */
export async function reindex(db: Database, forMs: number): Promise<void> {
  if ((await readMarks(db.upkeep)).indexed >= INDEX_VERSION) return;
  const endsAt = Date.now() + forMs;
  for (let from = { issue: '', time: 0 }; Date.now() < endsAt;) {
    type Row = typeof from & { body: string; user_hash: number };
    const rows = await db.upkeep.rows<Row>(NEXT, { ...from, ...UNINDEXED_PARAMS });
    if (rows.length === 0) return writeMarks(db.upkeep, { indexed: INDEX_VERSION });
    const events = rows.map(({ body }) => JSON.parse(body) as StoredEvent);
    const gainsUser = (event: StoredEvent, index: number): boolean => (userOf(event) ?? 0) !== rows[index]!.user_hash;
    await writeOccurrences(db, events.filter(gainsUser).map(toOccurrence));
    await db.upkeep.insert(
      'events',
      rows.map((row, index) => ({ ...row, ...toEventRow(events[index]!) })),
    );
    from = { issue: rows.at(-1)!.issue, time: rows.at(-1)!.time };
  }
}

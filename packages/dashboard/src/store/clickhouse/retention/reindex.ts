// The events from before the third schema can be found only by their context. Each is written again with all its terms.
import type { StoredEvent } from '../../records.ts';
import type { Upkeep } from '../database/database.ts';
import { readMarks, writeMarks } from '../database/marks.ts';
import { toEventRow } from '../write/rows.ts';

// Of rows with one key and one stage, the one that was inserted last wins.
const UNINDEXED = `
  SELECT issue, body, stage, lasting, received FROM events WHERE stage < 2 AND (issue, time, id, rank, stage) IN (
    SELECT issue, time, id, rank, stage FROM events FINAL WHERE issue >= {from:String} AND NOT indexed AND stage < 2
    ORDER BY issue LIMIT 1000
  ) ORDER BY issue`;

/** Indexes earlier events, until all are done or `forMs` have passed. */
export async function reindex(db: Upkeep, forMs: number): Promise<void> {
  if ((await readMarks(db)).indexed) return;
  const endsAt = Date.now() + forMs;
  for (let from = ''; Date.now() < endsAt;) {
    const rows = await db.rows<{ issue: string; body: string }>(UNINDEXED, { from });
    if (rows.length === 0) return writeMarks(db, { indexed: 1 });
    await db.insert(
      'events',
      rows.map((row) => ({ ...toEventRow(JSON.parse(row.body) as StoredEvent), ...row })),
    );
    from = rows.at(-1)!.issue;
  }
}

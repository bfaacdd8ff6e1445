import { LIMITS } from '../../limits.ts';
import type { Upkeep } from '../database/database.ts';
import { readMarks } from '../database/marks.ts';
import { spreadsOf } from '../read/spreads.ts';
import { summaries } from '../read/summaries.ts';

const EXPIRED = 'hour < {before:Int32}';

const HEADINGS = `
  SELECT issue, max(last) AS seen, argMax(latest, last) AS texts FROM (
    SELECT issue, last, latest, 0 AS fresh FROM remains FINAL
    UNION ALL SELECT issue, last, latest, 1 FROM (${summaries(EXPIRED, ['total', 'last', 'latest'])}) WHERE latest.2 != ''
  ) GROUP BY issue HAVING max(fresh)`;

// One value more than is shown, to tell that there were more.
const SPREADS = `
  SELECT issue, groupArray((kind, key, uses, arraySlice(commonest, 1, ${LIMITS.spreadValues + 1}))) AS folded
  FROM (${spreadsOf('true', EXPIRED)}) GROUP BY issue`;

const FOLD = `
  INSERT INTO remains (issue, until, last, latest, spreads)
  SELECT issue, {before:Int32}, seen, texts, folded
  FROM (${HEADINGS}) AS headings LEFT JOIN (${SPREADS}) AS tallied USING (issue)`;

const BLANKS = {
  occurrences: `heading = '', searchable = [], tallies = [] WHERE (heading != '' OR notEmpty(tallies))`,
  hours: `latest = (latest.1, '', []), spreads = [] WHERE (latest.2 != '' OR notEmpty(spreads))`,
};

/**
 * Erases the messages and context values of the hours before `before`, and leaves their counts. Each issue first gets
 * its latest heading and its commonest values put into `remains`.
 */
export async function blankTexts(db: Upkeep, before: number): Promise<void> {
  // What arrives from now on may miss the fold, and so waits for the next.
  const { clock } = await readMarks(db);
  await db.run(FOLD, { before });
  for (const [table, change] of Object.entries(BLANKS)) {
    // A mutation is stored as text and run by each replica, so its numbers are written out.
    const expired = `hour < ${before} AND received < ${clock}`;
    await db.alter(table, `UPDATE ${change} AND ${expired}`);
  }
}
